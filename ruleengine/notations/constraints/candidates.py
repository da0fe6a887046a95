"""The candidates of a batch as flat arrays, and which of them are still alive."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain, compress
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import Condition, leaves
from ruleengine.matching.lattice import Lattice
from ruleengine.model import attributes
from ruleengine.model.arrays import Bools, Ints, bounds_of, densify, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.readings import Cohort

# The attribute under which a pattern refers to cohort tests, by their numbers.
COHORT_TEST = "cohort test"

_MOST_KEPT_TESTS = 512


class CohortTest(NamedTuple):
    """Some candidate passes the condition: if `sure` all do, and if `unsure` not all. `negated` denies the whole."""

    condition: Condition
    sure: bool = False
    unsure: bool = False
    negated: bool = False


class CandidateRows:
    """One row a candidate: the word as it would be if it showed that candidate."""

    def __init__(self, batch: Batch, column: str) -> None:
        self._batch, self._column = batch, column
        self.cohorts = batch.candidates(column).compact()
        sizes = np.fromiter(map(len, self.cohorts.values), np.intp, len(self.cohorts.values))
        self.sizes = sizes[self.cohorts.codes]
        self.bounds = bounds_of(self.sizes)
        self.owners = np.arange(len(batch)).repeat(self.sizes)
        self._readings = list(chain.from_iterable(self.cohorts.values))
        self._reading_of = ranges(bounds_of(sizes)[self.cohorts.codes], self.sizes)
        self._columns: dict[str, Column[str]] = {}

    def __len__(self) -> int:
        return len(self.owners)

    def of_words(self, words: Ints) -> Ints:
        return ranges(self.bounds[words], self.sizes[words])

    def attribute(self, name: str) -> Column[str]:
        if name not in self._columns:
            self._columns[name] = attributes.normalised(self._attribute(name))
        return self._columns[name]

    def _attribute(self, name: str) -> Column[str]:
        batch = self._batch
        if self._column == "chunk":
            return self._own("xpos") if name == "chunk" else batch.attribute(name).take(self.owners)
        if name == "tag":
            return self.attribute("xpos").otherwise(self.attribute("upos"))
        if name in ("xpos", "upos"):
            # A tag that the word shows may come from one candidate, and says nothing about the others.
            listed = self.cohorts.test(lambda cohort: any(reading.tag(name) for reading in cohort))
            return self._own(name).where(listed[self.owners], batch.column(name).take(self.owners))
        if name in ("lemma", "feats"):
            stored = self._own(name).otherwise(batch.beneath.get(name, batch.column(name)).take(self.owners))
            return stored.otherwise(self.attribute("word")) if name == "lemma" else stored
        if attributes.is_feature(name):
            return attributes.feature(self.attribute("feats"), name)
        return batch.attribute(name).take(self.owners)

    def _own(self, field: str) -> Column[str]:
        return Column.gathered(self._reading_of, map(attrgetter(field), self._readings))


class Candidates:
    """A lattice made from these keeps its masks, so it is good only until the next pruning."""

    def __init__(self, batch: Batch, column: str, tests: Sequence[CohortTest]) -> None:
        self.rows = rows = CandidateRows(batch, column)
        self.alive, self.left = np.ones(len(rows), bool), rows.sizes.copy()
        self.slots = np.arange(len(batch)) + batch.sentence_of
        self._tests, self._is_end = tests, Lattice.of_words(batch).is_end
        self._passing: dict[Condition, Ints] = {}

    def passing(self, condition: Condition) -> Ints:
        """The living candidates that pass."""
        if condition not in self._passing:
            if len(self._passing) >= _MOST_KEPT_TESTS:
                self._passing.clear()
            self._passing[condition] = np.flatnonzero(condition.mask(self.rows))
        passing = self._passing[condition]
        living: Ints = passing[self.alive[passing]]
        return living

    def tally(self, condition: Condition) -> tuple[Ints, Ints]:
        """The words that have a living candidate that passes, and how many each has."""
        owners = self.rows.owners[self.passing(condition)]
        firsts = np.flatnonzero(np.diff(owners, prepend=-1))
        return owners[firsts], np.diff(firsts, append=len(owners))

    def lattice(self) -> Lattice:
        return Lattice(self._is_end, self._slots_passing)

    def _slots_passing(self, condition: Condition) -> Bools:
        mask = np.zeros(len(self._is_end), bool)
        for number in chain.from_iterable(leaf.strings for leaf in leaves(condition)):
            mask |= self._cohort_mask(self._tests[int(number)])
        return mask

    def _cohort_mask(self, test: CohortTest) -> Bools:
        if test.sure or test.unsure:
            words, counts = self.tally(test.condition)
            sure = counts == self.left[words]
            words = words[(sure | (not test.sure)) & ~(sure & test.unsure)]
        else:
            words = self.rows.owners[self.passing(test.condition)]
        mask = np.zeros(len(self._is_end), bool)
        mask[self.slots[words]] = True
        return ~(mask | self._is_end) if test.negated else mask

    def prune(self, words: Ints, condition: Condition, keep: bool) -> None:
        """Leaves these words the candidates that pass, or without `keep` those that fail."""
        theirs = self.rows.of_words(words)
        passes = np.zeros(len(self.alive), bool)
        passes[self.passing(condition)] = True
        self.alive[theirs] &= passes[theirs] == keep
        self.left[words] = np.add.reduceat(self.alive[theirs], bounds_of(self.rows.sizes[words])[:-1], dtype=np.intp)

    def cohort(self, word: int) -> Cohort:
        start, end = self.rows.bounds[word : word + 2]
        return tuple(compress(self.rows.cohorts[word], self.alive[start:end].tolist()))

    def survivors(self, words: Ints) -> Column[Cohort]:
        """What is left to these words. Each distinct outcome is built once."""
        starts, sizes = self.rows.bounds[words], self.rows.sizes[words]
        kinds, outcomes = densify(self.rows.cohorts.codes[words], len(self.rows.cohorts.values))
        for rank in range(int(sizes.max(initial=0))):
            lives = (rank < sizes) & self.alive.take(starts + rank, mode="clip")
            kinds, outcomes = densify(2 * outcomes + lives, 2 * len(kinds))
        examples = np.empty(len(kinds), np.intp)
        examples[outcomes] = words
        return Column.gathered(outcomes, map(self.cohort, examples.tolist()))
