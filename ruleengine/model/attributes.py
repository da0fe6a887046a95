"""The attributes that rules can ask of a word, and how the derived ones are computed."""

from __future__ import annotations

import re
from collections.abc import Callable
from functools import lru_cache, partial
from typing import Protocol

import numpy as np

from ruleengine.model import text
from ruleengine.model.arrays import Ints
from ruleengine.model.column import Column
from ruleengine.model.features import parse_features
from ruleengine.model.memo import memoized
from ruleengine.model.typography import Typography, marked_values, typography_in_force

STORED = ("lemma", "stem", "upos", "xpos", "rel")
NAMED = ("word", "lower", "shape", "tag", "chunk", "candidates", "label", *STORED)
GIVEN = ("sense", "antecedent")  # columns of their own, which tests read as they do features

MISC = "misc."  # before the name of an entry of CoNLL-U's MISC

_AFFIX = re.compile(r"(prefix|suffix)([1-9][0-9]{0,3})")
_shape = memoized(text.shape)


class Rows(Protocol):
    """Anything that token tests can be asked of: the words of a batch, its phrases, or a list of readings."""

    def __len__(self) -> int: ...

    def attribute(self, name: str) -> Column[str]:
        """Each row's value, which is "" where the attribute is absent."""


def is_feature(name: str) -> bool:
    return not (name in NAMED or _AFFIX.fullmatch(name) or name.startswith("candidates ") or is_carried(name))


def is_carried(name: str) -> bool:
    """Whether it reads CoNLL-U's DEPS or MISC. Where those are silent, a feature of the same name still counts."""
    return name == "deps" or name.startswith(MISC)


def members(name: str, value: str) -> list[str]:
    """The values that a word has at once: candidates, the `Int,Rel` of a UD feature, and the arcs in DEPS."""
    if name == "deps":
        return [member for arc in value.split("|") for member in (arc, arc.partition(":")[2])]
    if name.startswith("candidates"):
        return value.split("|")
    return [value, *value.split(",")] if "," in value and has_members(name) else [value]


def has_members(name: str) -> bool:
    return name[:1].isupper() or name == "deps" or name.startswith("candidates")


@lru_cache(maxsize=256)
def function_of_word(name: str) -> Callable[[str], str] | None:
    """How to compute this attribute from the word alone, if it can be."""
    if affix := _AFFIX.fullmatch(name):
        cut = partial(text.prefix if affix[1] == "prefix" else text.suffix, length=int(affix[2]))
        return lambda word: cut(text.lower(word))
    functions: dict[str, Callable[[str], str]] = {"word": str, "lower": text.lower, "shape": text.shape}
    return functions.get(name)


def normalised(column: Column[str]) -> Column[str]:
    return column.derive("nfc", lambda: column if text.is_nfc("\n".join(column.values)) else column.map(text.nfc))


def respelled(words: Column[str]) -> Column[str]:
    """Words or lemmas as the running stage compares them."""
    return typography_in_force().column(normalised(words))


def of_word(form: str, name: str) -> str:
    """An attribute that `function_of_word` knows, of one word, as the running stage compares it."""
    function, typography = function_of_word(name), typography_in_force()
    assert function
    return _in_typography(typography, function, text.nfc(form))


def _in_typography(typography: Typography, function: Callable[[str], str], word: str) -> str:
    if typography.is_plain:
        return function(typography.respell(word))
    typed = function(word)
    return typed if typed in typography.words else typography.respell(function(typography.respell(word)))


def from_form(form: Column[str], name: str, bounds: Ints | None = None) -> Column[str]:
    """An attribute that `function_of_word` knows, kept on the column of forms for later stages."""
    typography, form = typography_in_force(), normalised(form)
    if name == "word":
        return typography.column(form) if bounds is None else typography.sentences(form, bounds)
    if typography.is_plain:
        return _derived(typography.column(form), name)
    return form.derive((name, typography), lambda: Column.gathered(form.codes, _of_each(form, name, typography)))


def _of_each(form: Column[str], name: str, typography: Typography) -> list[str]:
    """For each distinct word. Most have only ASCII letters and digits, and their values serve every typography."""
    if typography.respells_letters:
        return [of_word(word, name) for word in form.values]
    values = _derived(form.derive("types", lambda: Column(np.arange(len(form.values)), form.values)), name).tolist()
    for code in marked_values(form):
        values[code] = of_word(form.values[code], name)
    return values


def _derived(words: Column[str], name: str) -> Column[str]:
    return words.derive(name, lambda: _derive(words, name))


def _derive(words: Column[str], name: str) -> Column[str]:
    affix = _AFFIX.fullmatch(name)
    if name == "lower":
        lowered = [word.lower() if word.isascii() else text.lower(word) for word in words.values]
        return Column(words.codes, words.values) if lowered == words.values else Column.gathered(words.codes, lowered)
    if not affix:
        return words.map(_shape)
    lower, length = _derived(words, "lower"), int(affix[2])
    cut, part = (text.prefix, slice(length)) if affix[1] == "prefix" else (text.suffix, slice(-length, None))
    return Column.gathered(lower.codes, [word[part] if word.isascii() else cut(word, length) for word in lower.values])


def feature(feats: Column[str], name: str) -> Column[str]:
    return feats.derive(
        ("feature", name), lambda: feats.map(lambda bundle: text.nfc(parse_features(bundle).get(name, "")))
    )
