"""A compiled constraint, and one application of it."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import Condition
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.patterns import Matcher
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.diagnostics import Span
from ruleengine.notations.constraints.agreement import Binding, Variable, bindings, bound, loosened
from ruleengine.notations.constraints.candidates import Candidates


class Constraint(NamedTuple):
    selects: bool
    target: Condition
    contexts: Matcher
    span: Span
    target_span: Span
    variables: tuple[Variable, ...] = ()
    features: tuple[tuple[str, str, bool], ...] = ()  # that `change` gives: name, value, and whether that is a variable

    def possible(self, candidates: Candidates) -> Bools:
        """The candidates, living or not, that pass the target, for some value of the variables."""
        return candidates.passing(loosened(self.target) if self.variables else self.target)

    def matches(self, candidates: Candidates, words: Ints) -> Iterator[tuple[Binding, Ints]]:
        """For each value of the variables, these words' living candidates that pass the target in its context."""
        rows, targets = candidates.rows, np.zeros(len(candidates.rows), bool)
        theirs = rows.of_words(words)
        theirs = theirs[candidates.alive[theirs] & self.possible(candidates)[theirs]]
        targets[theirs] = True
        for binding in bindings(self.variables, rows, targets, self.span) if len(theirs) else ():
            passing = theirs[candidates.passing(bound(self.target, binding))[theirs]]
            if len(passing):
                found = self.in_context(np.unique(rows.owners[passing]), candidates, candidates.lattice(binding))
                yield binding, passing[np.isin(rows.owners[passing], found)]

    def agreeing(self, candidates: Candidates, words: Ints) -> Bools:
        passes = np.zeros(len(candidates.rows), bool)
        for _, chosen in self.matches(candidates, words):
            passes[chosen] = True
        return passes

    def decisions(self, candidates: Candidates, lattice: Lattice) -> tuple[Ints, Bools]:
        """The words to prune, and the candidates that pass."""
        if not self.variables:
            words = candidates.divided_by(self.target)
            return self.in_context(words, candidates, lattice) if len(words) else words, self.possible(candidates)
        left = candidates.left
        passes = self.agreeing(candidates, np.flatnonzero(left > 1))
        counts = np.bincount(candidates.rows.owners[passes], minlength=len(left))
        return np.flatnonzero((counts > 0) & (counts < left)), passes

    def in_context(self, words: Ints, candidates: Candidates, lattice: Lattice) -> Ints:
        for environment, (left, right) in zip(self.contexts.environments, self.contexts.sides(lattice), strict=True):
            slots = candidates.slots[words]
            words = words[(left[slots] & right[slots + 1]) != environment.negated]
        return words


class Turn(NamedTuple):
    """A rule that is about to prune `words` (perhaps none) of the sentences still in play."""

    round: int
    constraint: Constraint
    words: Ints
    passes: Bools  # by candidate
    candidates: Candidates
    lattice: Lattice
    batch_words: Ints  # where each word in play stands in the whole batch
