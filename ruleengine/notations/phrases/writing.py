"""Turns the chosen phrases into the words of a translation, with their capitals and spaces."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.kernels.words import COLUMNS, TRANSLATED
from ruleengine.model.arrays import bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.text import lower
from ruleengine.model.typography import fold
from ruleengine.syntax.trees import JOINS_LEFT, JOINS_RIGHT

_STOPS = frozenset(".!?")
_FIXED_SPACE = "\u00a0"


class Step(NamedTuple):
    """One phrase of a translation, and the words of the sentence behind it."""

    start: int
    end: int
    words: Sequence[str] | None  # None if the word passes through


def spacing_key(word: str) -> str:
    """The two halves of a pair of quotation marks stay apart."""
    return lower(fold(word)) if len(word) > 1 else lower(word)


def _cased(source: Sequence[str], steps: Iterable[Step]) -> Iterable[Step]:
    """A line in capitals keeps them, and so does a further sentence within it. The view sees to the first."""
    shouts = "".join(source).isupper() and sum(len(word) > 1 and word.isupper() for word in source) > 1
    opens = False
    for step in steps:
        if step.words and shouts:
            step = step._replace(words=[word.upper() for word in step.words])
        words = list(source[step.start : step.end] if step.words is None else step.words)
        has_capital = any(
            at and source[at][0].isupper() and _STOPS.issuperset(source[at - 1]) for at in range(step.start, step.end)
        )
        for at, word in enumerate(words):
            if opens and word.islower() and (has_capital or (not at and source[step.start][0].isupper())):
                words[at] = word[0].title() + word[1:]
            opens = _STOPS.issuperset(word) or (opens and not word[0].isalnum())
        yield step if step.words is None else step._replace(words=words)


def written(
    layer: Batch, translations: Iterable[Iterable[Step]], spacing: Mapping[str, tuple[str, str]], capitalize: bool
) -> Batch:
    """`layer` holds the words that were translated. One that passes through keeps all that it had."""
    forms, behind, is_new, lengths = list[str](), list[int](), list[bool](), list[int]()
    for sentence, steps in enumerate(translations):
        source, first, before = layer.words_of(sentence), int(layer.bounds[sentence]), len(forms)
        for start, end, words in _cased(source, steps) if capitalize else steps:
            own = source[start:end] if words is None else words
            forms += own
            behind += (first + start + at * (end - start) // len(own) for at in range(len(own)))
            is_new += [words is not None] * len(own)
        lengths.append(len(forms) - before)
    rows, new, form = np.array(behind, np.intp), np.array(is_new, bool), Column.of(forms)
    marks = form.map(lambda word: spacing.get(spacing_key(word), ("", "")))
    result = Batch(form.combine(marks, _spaced), bounds_of(lengths), layer.origins)
    for name in COLUMNS[1:]:
        blank = Column.filled(len(rows), f"{TRANSLATED}=yes" if name == "feats" else "")
        result.columns[name] = blank.where(new, layer.column(name).take(rows))
    joins = JOINS_LEFT * marks.test(lambda own: own[0] == "+") | JOINS_RIGHT * marks.test(lambda own: own[1] == "+")
    result.numbers = {"source": layer.number("source")[rows], "joins": joins | layer.number("joins")[rows] * ~new}
    result.given = layer.given - {"deps"}
    return result


def _spaced(word: str, marks: tuple[str, str]) -> str:
    return _FIXED_SPACE * (marks[0] == "_") + word + _FIXED_SPACE * (marks[1] == "_")
