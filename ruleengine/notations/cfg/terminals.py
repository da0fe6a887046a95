"""Which terminals match each word of a batch. Words are found through an index, so a long word list costs nothing."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.parsing.forest import Leaf
from ruleengine.matching.conditions import AllOf, AnyOf, Condition, Is, leaves
from ruleengine.matching.logic.covering import keys_of
from ruleengine.matching.rows import PhraseRows, row
from ruleengine.model import attributes
from ruleengine.model.arrays import Ints, bounds_of, distinct_pairs, ranges
from ruleengine.model.attributes import Rows
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.phrases import Phrase
from ruleengine.model.readings import NO_READING, Reading

_TAGS = ("xpos", "upos", "tag")


class Terminal(NamedTuple):
    """A token test, and the attributes that it passes on through variables."""

    condition: Condition
    linked: tuple[str, ...] = ()


class Source(NamedTuple):
    """What a leaf stands for: a candidate of a word with the tag that matched, or a phrase and those inside it."""

    tag: str = ""
    reading: Reading = NO_READING
    phrases: tuple[Phrase, ...] = ()


Word = dict[Leaf, Source]


class _Readings:
    """Words of a batch, each seen as one of its candidates; NO_READING stands for what the word shows."""

    def __init__(self, batch: Batch, words: Ints, readings: Column[Reading]) -> None:
        self.batch, self.words, self.readings = batch, words, readings
        self._columns: dict[str, Column[str]] = {}

    def __len__(self) -> int:
        return len(self.words)

    def attribute(self, name: str) -> Column[str]:
        if name not in self._columns:
            self._columns[name] = self._attribute(name)
        return self._columns[name]

    def _attribute(self, name: str) -> Column[str]:
        shown = self.batch.attribute(name).take(self.words)
        if not (name in _TAGS or name == "lemma" or attributes.is_feature(name)):
            return shown
        stored = "xpos" if name == "tag" else "feats" if attributes.is_feature(name) else name
        own = self.readings.map(lambda reading: reading.tag() if name == "tag" else getattr(reading, stored))
        if stored in self.batch.underlying:
            underneath = self.batch.underlying[stored].take(self.words)
            own = own.otherwise(underneath)
            own = own.otherwise(self.batch.column("form").take(self.words)) if name == "lemma" else own
        else:
            own = own.otherwise(self.batch.column("feats").take(self.words) if stored == "feats" else shown)
        own = attributes.feature(own, name) if stored == "feats" else attributes.normalised(own)
        own = attributes.respelled(own) if name == "lemma" else own
        return shown.where(self.readings.equals(NO_READING), own)


def _triggers(condition: Condition) -> frozenset[tuple[str, str]] | None:
    """Values of which whatever passes must have one. A word narrows the search more than a tag does."""
    options = keys_of(condition)
    return min(options, key=lambda keys: not any(name in ("word", "lower", "lemma") for name, _ in keys), default=None)


def positive_tests(condition: Condition) -> Iterator[Is]:
    if isinstance(condition, Is):
        yield condition
    elif isinstance(condition, AllOf | AnyOf):
        for part in condition.parts:
            yield from positive_tests(part)


def _tells_candidates_apart(terminal: Terminal) -> bool:
    """False if the terminal, where it matched no tag, tested the word alone: that is no reason to change its tag."""
    tests = list(leaves(terminal.condition))
    of_word = (attributes.function_of_word(test.attribute) or test.attribute in (*_TAGS, "label") for test in tests)
    return bool(terminal.linked) or not all(of_word) or tests != list(positive_tests(terminal.condition))


class TerminalIndex:
    def __init__(self, terminals: Sequence[Terminal], first: int) -> None:
        self.terminals, self.first = terminals, first
        self.triggered: dict[str, dict[str, list[int]]] = {}
        self.general: list[int] = []
        asked: set[str] = set()
        for number, (condition, linked) in enumerate(terminals):
            asked.update(linked, (test.attribute for test in leaves(condition)))
            triggers = _triggers(condition)
            if triggers is None:
                self.general.append(number)
            for name, value in triggers or ():
                self.triggered.setdefault(name, {}).setdefault(value, []).append(number)
        self.asked = sorted(asked)

    def words(self, batch: Batch, candidates: bool) -> list[Word]:
        """For each word, its leaves, each with the likeliest candidate that gives it. Like words share one."""
        if candidates and "word" in batch.cohorts:
            cohorts = batch.candidates().map(lambda cohort: cohort or (NO_READING,))
        else:
            cohorts = Column.filled(len(batch), (NO_READING,))
        kinds = cohorts.codes
        for column in (*map(batch.attribute, self.asked), *batch.underlying.values()):
            kinds = distinct_pairs(kinds, int(kinds.max(initial=0)) + 1, column.codes, len(column.values))[2]
        _, examples, kinds = np.unique(kinds, return_index=True, return_inverse=True)
        sizes = np.array([len(cohort) for cohort in cohorts.values], dtype=np.intp)
        chosen = cohorts.codes[examples]
        readings = Column.of(reading for cohort in cohorts.values for reading in cohort)
        readings = readings.take(ranges(bounds_of(sizes)[chosen], sizes[chosen]))
        owners = np.repeat(np.arange(len(examples)), sizes[chosen])
        rows = _Readings(batch, examples[owners], readings)
        distinct: list[Word] = [{} for _ in examples]
        for index, leaf, tag in self._matches(rows):
            picks = tag or _tells_candidates_apart(self.terminals[leaf.terminal - self.first])
            distinct[owners[index]].setdefault(leaf, Source(tag, readings[index] if picks else NO_READING))
        return [distinct[kind] for kind in kinds.tolist()]

    def add_phrases(self, words: list[Word], batch: Batch, labels: frozenset[str]) -> None:
        """Lets terminals that name a label match the phrases of earlier stages."""
        table = batch.phrases
        wanted = np.flatnonzero(table.label.test(labels.__contains__) & (table.end > table.start))
        rows = PhraseRows(table.label.take(wanted), table.feats.take(wanted))
        for index, leaf, _ in self._matches(rows):
            tests = positive_tests(self.terminals[leaf.terminal - self.first].condition)
            if not any(test.attribute == "label" and test.accepts(rows.attribute("label")[index]) for test in tests):
                continue
            sentence, start = int(table.sentence[wanted[index]]), int(table.start[wanted[index]])
            top, *rest = batch.phrases_of(sentence)[wanted[index] - np.searchsorted(table.sentence, sentence) :]
            inner = next((place for place, phrase in enumerate(rest) if phrase.depth <= top.depth), len(rest))
            phrases = tuple(phrase._replace(depth=phrase.depth - top.depth) for phrase in (top, *rest[:inner]))
            words[start] = {leaf._replace(length=top.end - top.start): Source(phrases=phrases), **words[start]}

    def _matches(self, rows: Rows) -> Iterator[tuple[int, Leaf, str]]:
        """Each row with each terminal that it passes, in the order of both, and the tag that matched."""
        pairs = {(int(i), n) for n in self.general for i in np.flatnonzero(self.terminals[n].condition.mask(rows))}
        for name, index in self.triggered.items():
            for place, value in enumerate(rows.attribute(name).tolist()):
                suspects = index.get(value, ())
                pairs.update((place, n) for n in suspects if self.terminals[n].condition.holds(row(rows, place)))
        for place, number in sorted(pairs):
            (condition, linked), value_of = self.terminals[number], row(rows, place)
            tests = (test for test in positive_tests(condition) if test.attribute in _TAGS and test.holds(value_of))
            features = tuple((name, value) for name in linked if (value := value_of(name)))
            yield place, Leaf(self.first + number, 1, features), next((value_of(test.attribute) for test in tests), "")
