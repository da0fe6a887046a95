"""The candidates of a batch as flat arrays, and which of them are still alive."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import chain, compress
from operator import attrgetter, or_
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import Condition, leaves
from ruleengine.matching.lattice import Lattice
from ruleengine.model import attributes
from ruleengine.model.arrays import Bools, Ints, bounds_of, densify, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.memo import Memo
from ruleengine.model.readings import Cohort
from ruleengine.notations.constraints.agreement import Binding, bound

# The attribute under which a pattern refers to cohort tests, by their numbers.
COHORT_TEST = "cohort test"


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
            stored = self._own(name).otherwise(batch.underlying.get(name, batch.column(name)).take(self.owners))
            return stored.otherwise(self.attribute("word")) if name == "lemma" else stored
        if attributes.is_feature(name):
            return attributes.feature(self.attribute("feats"), name)
        return batch.attribute(name).take(self.owners)

    def _own(self, field: str) -> Column[str]:
        return Column.gathered(self._reading_of, map(attrgetter(field), self._readings))


@dataclass
class _Tally:
    passes: Bools  # by candidate, living or not
    counts: Ints  # by slot: the living candidates that pass
    prunings: int  # how many of them the counts know of


class Candidates:
    """Words stand in the slots of a lattice. That keeps its masks, so it is good only until the next pruning."""

    def __init__(self, batch: Batch, column: str, tests: Sequence[CohortTest], alive: Bools | None = None) -> None:
        self.rows = CandidateRows(batch, column)
        self.alive = np.ones(len(self.rows), bool) if alive is None else alive
        self.slots = np.arange(len(batch)) + batch.sentence_of
        self._tests, self._is_end = tests, Lattice.of_words(batch).is_end
        self._slot_of, self._word_at = self.slots[self.rows.owners], np.cumsum(~self._is_end) - 1
        self._left = self._counted(self.alive)
        self._tallies: Memo[Condition, _Tally] = Memo()
        self._pruned: list[Ints] = []

    def _counted(self, candidates: Bools) -> Ints:
        return np.bincount(self._slot_of[candidates], minlength=len(self._is_end)).astype(np.int32)

    @property
    def left(self) -> Ints:
        """How many candidates each word has."""
        return self._left.take(self.slots)

    def _tally(self, condition: Condition) -> _Tally:
        tally = self._tallies.get(condition)
        if tally is None:
            passes = condition.mask(self.rows)
            tally = _Tally(passes, self._counted(passes & self.alive), len(self._pruned))
            self._tallies.keep(condition, tally, passes.nbytes + tally.counts.nbytes)
        elif tally.prunings < len(self._pruned):
            dead, tally.prunings = np.concatenate(self._pruned[tally.prunings :]), len(self._pruned)
            np.subtract.at(tally.counts, self._slot_of[dead[tally.passes[dead]]], np.int32(1))
        return tally

    def passing(self, condition: Condition) -> Bools:
        """Which candidates pass, living or not."""
        return self._tally(condition).passes

    def divided_by(self, condition: Condition) -> Ints:
        """The words of which some candidates pass, but not all."""
        counts = self._tally(condition).counts
        return self._word_at.take(np.flatnonzero((counts > 0) & (counts < self._left)))

    def lattice(self, binding: Binding | None = None) -> Lattice:
        return Lattice(self._is_end, partial(self._slots_passing, binding))

    def _slots_passing(self, binding: Binding | None, condition: Condition) -> Bools:
        tests = [self._tests[int(number)] for leaf in leaves(condition) for number in leaf.strings]
        if binding:
            tests = [test._replace(condition=bound(test.condition, binding)) for test in tests]
        return reduce(or_, map(self._cohort_mask, tests))

    def _cohort_mask(self, test: CohortTest) -> Bools:
        counts = self._tally(test.condition).counts
        mask = counts > 0
        if test.sure:
            mask &= counts == self._left
        if test.unsure:
            mask &= counts < self._left
        return ~(mask | self._is_end) if test.negated else mask

    def prune(self, words: Ints, passes: Bools, keep: bool) -> None:
        """Leaves these words the candidates that pass, or without `keep` those that fail."""
        theirs = self.rows.of_words(words)
        self.remove(theirs[self.alive[theirs] & (passes[theirs] != keep)])

    def remove(self, dead: Ints) -> None:
        self.alive[dead] = False
        np.subtract.at(self._left, self._slot_of[dead], np.int32(1))
        self._pruned.append(dead)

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
