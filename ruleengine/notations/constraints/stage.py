"""Prunes candidates. Karlsson (1990), "Constraint grammar as a framework for parsing running text"."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ruleengine.model import slicing
from ruleengine.model.arrays import ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Stage
from ruleengine.model.tagging import show_first
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.constraints.candidates import Candidates, CohortTest
from ruleengine.notations.constraints.rules import Constraint, Turn


@dataclass(frozen=True, eq=False)
class ConstraintsStage(Stage):
    column: str
    constraints: tuple[Constraint, ...]
    cohort_tests: tuple[CohortTest, ...]

    def rules(self) -> Iterable[Span]:
        return (constraint.span for constraint in self.constraints)

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        candidates = Candidates(batch, self.column, self.cohort_tests)
        turns = self._turns(batch, candidates)
        if trace is None:
            for _ in turns:
                pass
            self._show_survivors(batch, candidates)
        else:
            from ruleengine.notations.constraints.explaining import Account

            account = Account(batch.copy(), self.column, trace)
            for turn in turns:
                account.note(turn)
            self._show_survivors(batch, candidates)
            account.close(batch)

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.constraints.explaining import near_misses

        return near_misses(rule, batch, self._turns(batch, Candidates(batch, self.column, self.cohort_tests)))

    def _turns(self, batch: Batch, whole: Candidates) -> Iterator[Turn]:
        """Runs the rules until nothing changes. Once most sentences have settled, the rest go on by themselves."""
        candidates, words, round_number = whole, np.arange(len(batch)), 0
        while True:
            round_number += 1
            before, lattice = candidates.left, candidates.lattice()
            for constraint in self.constraints:
                found = candidates.divided_by(constraint.target)
                if len(found):
                    found = constraint.in_context(found, candidates, lattice)
                yield Turn(round_number, constraint, found, candidates, lattice, words)
                if len(found):
                    candidates.prune(found, constraint.target, constraint.selects)
                    lattice = candidates.lattice()
            if candidates is not whole:
                theirs = whole.rows.of_words(words)
                whole.remove(theirs[whole.alive[theirs] & ~candidates.alive])
            unsettled = np.unique(batch.sentence_of[words[candidates.left != before]])
            if not len(unsettled):
                return
            if 2 * batch.lengths[unsettled].sum() < len(words):
                words = ranges(batch.bounds[unsettled], batch.lengths[unsettled])
                alive = whole.alive[whole.rows.of_words(words)]
                candidates = Candidates(slicing.select(batch, unsettled), self.column, self.cohort_tests, alive)

    def _show_survivors(self, batch: Batch, candidates: Candidates) -> None:
        pruned = candidates.left < candidates.rows.sizes
        if not pruned.any():
            return
        key = "chunk" if self.column == "chunk" else "word"
        survivors = candidates.survivors(np.flatnonzero(pruned))
        spread = Column(survivors.codes[np.maximum(pruned.cumsum() - 1, 0)], survivors.values)
        batch.cohorts[key] = spread.where(pruned, batch.cohorts[key])
        show_first(batch, spread, self.column, pruned)
