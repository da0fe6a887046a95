"""Prunes candidates. Karlsson (1990), "Constraint grammar as a framework for parsing running text"."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby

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
from ruleengine.notations.constraints.changing import changed_cohorts, store
from ruleengine.notations.constraints.rules import Constraint, Turn


@dataclass(frozen=True, eq=False)
class ConstraintsStage(Stage):
    column: str
    constraints: tuple[Constraint, ...]
    cohort_tests: tuple[CohortTest, ...]

    def rules(self) -> Iterable[Span]:
        return (constraint.span for constraint in self.constraints)

    @cached_property
    def _groups(self) -> list[tuple[Constraint, ...]]:
        """Each `change` stands alone, and divides the rules that prune."""
        groups = groupby(self.constraints, lambda rule: rule.span if rule.features else None)
        return [tuple(group) for _, group in groups]

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        for group in self._groups:
            self._run(group, batch, trace)

    def _run(self, group: tuple[Constraint, ...], batch: Batch, trace: Trace | None) -> None:
        candidates, account = Candidates(batch, self.column, self.cohort_tests), None
        if trace is not None:
            from ruleengine.notations.constraints.explaining import Account

            account = Account(batch.copy(), self.column, trace)
        if group[0].features:
            cohorts = changed_cohorts(group[0], candidates)
            store(batch, self.column, cohorts)
            if account:
                account.note_changes(group[0].span, candidates.rows.cohorts, cohorts)
        else:
            for turn in self._turns(group, batch, candidates):
                if account:
                    account.note(turn)
            self._show_survivors(batch, candidates)
        if account:
            account.close(batch)

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.constraints.explaining import missed_changes, near_misses

        for group in self._groups:
            if any(constraint.span == rule for constraint in group):
                candidates = Candidates(batch, self.column, self.cohort_tests)
                if group[0].features:
                    return missed_changes(group[0], batch, candidates)
                return near_misses(rule, batch, self._turns(group, batch, candidates))
            self._run(group, batch, None)
        return ()

    def _turns(self, group: tuple[Constraint, ...], batch: Batch, whole: Candidates) -> Iterator[Turn]:
        """Runs the rules until nothing changes. Once most sentences have settled, the rest go on by themselves."""
        candidates, words, round_number = whole, np.arange(len(batch)), 0
        while True:
            round_number += 1
            before, lattice = candidates.left, candidates.lattice()
            for constraint in group:
                found, passes = constraint.decisions(candidates, lattice)
                yield Turn(round_number, constraint, found, passes, candidates, lattice, words)
                if len(found):
                    candidates.prune(found, passes, constraint.selects)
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
