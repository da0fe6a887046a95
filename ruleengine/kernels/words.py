# cython: infer_types=True
"""A word as tree rules see it, token tests as functions of one word, and an index of rules by what words have."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any, NamedTuple

import cython
import numpy as np

from ruleengine.kernels.support import filled, grown
from ruleengine.model import attributes
from ruleengine.model.column import Column
from ruleengine.model.features import format_features, parse_features
from ruleengine.model.memo import memoized
from ruleengine.model.text import nfc
from ruleengine.model.typography import PLAIN, TYPOGRAPHIC, Typography, fold

if not cython.compiled:
    from ruleengine.kernels.support import ConstInt64s, Int64s

TRANSLATED = "translated"  # the feature of every word that a rule wrote
LEXICAL = frozenset({"word", "lower", "lemma", "stem"})
# A translation does not store these; an untranslated word has those of its source word.
INHERITED = ("stem", "chunk", "candidates", "deps", "misc")
COLUMNS = ("form", "lemma", "upos", "xpos", "rel", "feats")

_TAGS = ("upos", "xpos", "rel", "tag", "label")
_FEATURE = cython.declare(cython.int, -1)
_SPELLING = cython.declare(cython.int, -2)
_OF_SOURCE = cython.declare(cython.int, -3)


class Fields(NamedTuple):
    form: str = ""
    lemma: str = ""
    upos: str = ""
    xpos: str = ""
    rel: str = ""
    feats: str = ""
    sealed: bool = False  # no test of the word itself may match it again
    inherited: tuple[str, ...] = ()


@cython.final
@cython.cclass
class Attribute:
    name: str
    kind: cython.int  # or its place in _TAGS
    lexical: cython.bint

    def __init__(self, name: str) -> None:
        self.name, self.lexical = name, name in LEXICAL
        if name in _TAGS:
            self.kind = _TAGS.index(name)
        elif name == "lemma" or attributes.function_of_word(name):
            self.kind = _SPELLING
        else:
            self.kind = _OF_SOURCE if is_inherited(name) and name != "misc" else _FEATURE


_attribute = lru_cache(maxsize=1024)(Attribute)


def is_inherited(name: str) -> bool:
    return name in INHERITED or attributes.is_carried(name)


@memoized
def _features(bundle: str) -> dict[str, str]:
    return {name: nfc(value) for name, value in parse_features(bundle).items()}


@cython.final
@cython.cclass
@dataclass(init=False, repr=False, eq=False)
class Word:
    """Equal words of a batch share one instance, which its `Words` gives."""

    fields: Fields
    rules: dict[object, tuple[int, ...]]  # for other indexes to note what they have under this word
    number: cython.int
    sealed: cython.bint
    tags: tuple[str, ...]
    features: dict[str, str]
    spellings: dict[str, str]  # shared by the words with this form and lemma, and filled on request
    # What it becomes when a stage reads it: the number of a word that is not sealed, and of one that may be.
    opened: cython.int
    closed: cython.int
    index: object  # the last to ask, and its answer
    filed: tuple[int, ...]

    def __init__(self, fields: Any, spellings: dict[str, str] | None = None) -> None:
        _, _, upos, xpos, rel, feats, sealed, _ = fields
        self.fields, self.sealed, self.features, self.rules = fields, sealed, _features(feats), {}
        self.spellings = {} if spellings is None else spellings
        self.tags = (upos, xpos, rel, xpos or upos, "")
        if not (upos.isascii() and xpos.isascii() and rel.isascii()):
            self.tags = tuple(map(nfc, self.tags))
        self.number, self.opened, self.closed, self.index = -1, -1, -1, None

    def __getitem__(self, name: str) -> str:
        return self.seen(_attribute(name))

    def value(self, name: str) -> str:
        """The attribute, even of a sealed word."""
        return self.read(_attribute(name))

    @cython.cfunc
    @cython.inline
    def seen(self, attribute: Attribute) -> str:
        return "" if self.sealed and attribute.lexical else self.read(attribute)

    @cython.cfunc
    def read(self, attribute: Attribute) -> str:
        name = attribute.name
        if attribute.kind >= 0:
            return self.tags[attribute.kind]
        if attribute.kind == _FEATURE:
            return self.features.get(name, "")
        if attribute.kind == _OF_SOURCE:
            return _of_source(self.fields, name)
        value = self.spellings.get(name)
        if value is None:
            form, lemma = self.fields[:2]
            value = attributes.of_word(lemma or form, "word") if name == "lemma" else attributes.of_word(form, name)
            self.spellings[name] = value
        return value


def _of_source(fields: Fields, name: str) -> str:
    inherited = dict(zip(INHERITED, fields.inherited, strict=False))
    if not attributes.is_carried(name):
        return inherited.get(name, "")
    misc = _features(inherited.get("misc", ""))
    carried = inherited.get("deps") if name == "deps" else misc.get(name.removeprefix(attributes.MISC))
    return carried or _features(fields.feats).get(name, "")


def changes_of(settings: Iterable[Any], bindings: Mapping[str, Any]) -> tuple[tuple[str, str], ...]:
    changes = []
    for attribute, value, is_variable in settings:
        if not is_variable or value in bindings:
            changes.append((attribute, bindings[value] if is_variable else value))
    return tuple(changes)


def edited(fields: Fields, changes: tuple[tuple[str, str], ...]) -> Fields:
    """With these attributes set. Setting `word` writes a new word: it sets the lemma too, and seals it."""
    form, lemma, upos, xpos, rel, feats, sealed, inherited = fields
    features = []
    for name, value in changes:
        if name == "word":
            form, lemma, sealed, inherited = value, value, True, ()
            features.append((TRANSLATED, "yes"))
        elif name == "lemma":
            lemma = value
        elif name == "rel":
            rel = value
        elif name == "tag" and value in (upos, xpos):
            pass
        elif name == "upos" or (name == "tag" and upos and not xpos):
            upos = value
        elif name in ("xpos", "tag"):
            xpos = value
        else:
            features.append((name, value))
    return tuple.__new__(Fields, (form, lemma, upos, xpos, rel, _with(feats, tuple(features)), sealed, inherited))


@memoized
def _with(bundle: str, features: tuple[tuple[str, str], ...]) -> str:
    return format_features({**parse_features(bundle), **dict(features)})


@cython.final
@cython.cclass
class Words:
    """The distinct words of one batch, for all the stages that translate it."""

    by_fields: dict[Any, Word]
    listed: list[Word]
    edits: dict[Any, Word]
    spellings: dict[tuple[str, str], dict[str, str]]
    marked: list[dict[str, str]]  # the spellings that another typography may change
    typography: Any
    # For the first `coded` words, the code of each column, and whether it counts as untranslated.
    values: list[dict[str, int]]
    codes: Int64s
    coded: cython.int

    def __init__(self) -> None:
        self.by_fields, self.listed, self.spellings, self.marked, self.typography = {}, [], {}, [], PLAIN
        self.values, self.codes, self.coded, self.edits = [{} for _ in COLUMNS], filled(0, 0, np.int64), 0, {}

    def __getitem__(self, fields: Any) -> Word:
        return self.word(fields)

    @cython.cfunc
    def word(self, fields: Any) -> Word:
        word = self.by_fields.get(fields)
        if word is None:
            key = fields[0], fields[1]
            spellings = self.spellings.get(key)
            if spellings is None:
                spellings = self.spellings[key] = {}
                letters = key[0] + key[1]
                if not letters.isalnum() or (not letters.isascii() and TYPOGRAPHIC.search(letters)):
                    self.marked.append(spellings)
            word = self.by_fields[fields] = Word(fields, spellings)
            word.number = len(self.listed)
            self.listed.append(word)
        return word

    def edited(self, word: Word, changes: tuple[tuple[str, str], ...]) -> Word:
        new = self.edits.get((word, changes))
        if new is None:
            new = self.edits[word, changes] = self.word(edited(word.fields, changes))
        return new

    def spell_as(self, typography: Typography) -> None:
        """Begins a stage. Forgets the edits of the one before, and what it saw otherwise."""
        self.edits.clear()
        if typography != self.typography:
            every = typography.respells_letters or self.typography.respells_letters
            for spellings in self.spellings.values() if every else self.marked:
                spellings.clear()
            self.typography = typography

    def as_read(self, numbers: ConstInt64s, seal: cython.bint) -> list[Word]:
        """The words that a stage left, for the next. `seal` seals those that rules wrote."""
        words = []
        for at in range(len(numbers)):
            word: Word = self.listed[numbers[at]]
            if (word.closed if seal else word.opened) < 0:
                sealed = seal and word.features.get(TRANSLATED) == "yes"
                same = sealed == word.sealed and not word.fields[7]
                read = word if same else self.word(tuple.__new__(Fields, (*word.fields[:6], sealed, ())))
                word.closed, word.opened = (read.number, word.opened) if seal else (word.closed, read.number)
            words.append(self.listed[word.closed if seal else word.opened])
        return words

    def columns(self, words: list[Word]) -> tuple[Any, list[Column[str]], int]:
        """The words' numbers, their COLUMNS, and how many of them have letters and were written by no rule."""
        if 7 * len(self.listed) > len(self.codes):
            self.codes = grown(self.codes, 14 * len(self.listed))
        word: Word
        for number in range(self.coded, len(self.listed)):
            word = self.listed[number]
            for column in range(6):
                values = self.values[column]
                self.codes[7 * number + column] = values.setdefault(str(word.fields[column]), len(values))
            untranslated = word.features.get(TRANSLATED) != "yes" and any(map(str.isalpha, fold(word.fields[0])))
            self.codes[7 * number + 6] = untranslated
        self.coded = len(self.listed)
        numbers: Int64s = filled(len(words), 0, np.int64)
        for at, word in enumerate(words):
            numbers[at] = word.number
        *codes, untranslated = np.asarray(self.codes).reshape(-1, 7)[np.asarray(numbers)].T.copy()
        columns = [Column(row, list(values)) for row, values in zip(codes, self.values, strict=True)]
        return np.asarray(numbers), columns, int(np.sum(untranslated))


@cython.final
@cython.cclass
class Test:
    """A value of an attribute, or else every or some of its parts; `negated` turns the answer round."""

    attribute: Attribute | None
    strings: frozenset[str]
    accepts: Callable[[str], bool] | None  # for values other than `strings`
    answers: dict[str, bool]
    parts: tuple[Test, ...]
    every: cython.bint
    negated: cython.bint

    def __init__(self, parts: Iterable[Test] = (), every: bool = True, negated: bool = False) -> None:
        self.attribute, self.parts, self.every, self.negated = None, tuple(parts), every, negated

    @staticmethod
    def of_value(name: str, strings: frozenset[str], accepts: Callable[[str], bool] | None) -> Test:
        test = Test()
        test.attribute, test.strings, test.accepts, test.answers = _attribute(name), strings, accepts, {}
        return test

    def __call__(self, word: Word) -> bool:
        return self.passes(word)

    @cython.cfunc
    def passes(self, word: Word) -> cython.bint:
        if self.attribute is None:
            part: Test
            for part in self.parts:
                if part.passes(word) != self.every:
                    return self.every == self.negated
            return self.every != self.negated
        value = word.seen(self.attribute)
        if self.accepts is None:
            return value in self.strings
        answer = self.answers.get(value)
        if answer is None:
            if len(self.answers) > 1024:
                self.answers.clear()
            answer = self.answers[value] = self.accepts(value)
        return answer


@cython.cclass
@dataclass(init=False, repr=False, eq=False)
class Index:
    """Finds the rules that a word could set off. `unfiled` are those that any word could."""

    unfiled: tuple[int, ...]
    filed: list[tuple[Attribute, dict[str, list[int]], bool]]
    mark: object

    def __init__(self, filed: Mapping[str, dict[str, list[int]]], unfiled: Sequence[int]) -> None:
        self.filed = [(_attribute(name), rules, attributes.has_members(name)) for name, rules in filed.items()]
        self.unfiled, self.mark = tuple(unfiled), object()

    @cython.ccall
    def filed_under(self, word: Word) -> tuple[int, ...]:
        """In order, without the rules in `unfiled`."""
        if word.index is not self.mark:
            found: list[int] = []
            attribute: Attribute
            rules: dict[str, list[int]]
            for attribute, rules, has_members in self.filed:
                value = word.seen(attribute)
                if value in rules:
                    found += rules[value]
                if has_members and value and ("," in value or attribute.kind == _OF_SOURCE):
                    found += [
                        rule for member in attributes.members(attribute.name, value) for rule in rules.get(member, ())
                    ]
            word.index, word.filed = self.mark, tuple(sorted(set(found)) if len(found) > 1 else found)
        return word.filed

    def candidates(self, words: Iterable[Word]) -> set[int]:
        found = set(self.unfiled)
        for word in words:
            for rule in self.filed_under(word):
                found.add(rule)
        return found
