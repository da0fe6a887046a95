"""A compiled constraint, and one application of it."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.matching.conditions import Condition
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.patterns import Matcher
from ruleengine.model.arrays import Ints
from ruleengine.model.diagnostics import Span
from ruleengine.notations.constraints.candidates import Candidates


class Constraint(NamedTuple):
    selects: bool
    target: Condition
    contexts: Matcher
    span: Span
    target_span: Span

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
    candidates: Candidates
    lattice: Lattice
    batch_words: Ints  # where each word in play stands in the whole batch
