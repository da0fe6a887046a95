"""A pattern with its contexts, and its leftmost-longest matches."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import Condition
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.program import Instruction, Path, assemble, path_of
from ruleengine.matching.reach import reach, streamlined
from ruleengine.matching.resolver import Resolver
from ruleengine.matching.steps import Step, compile_steps
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.diagnostics import Span
from ruleengine.syntax.nodes import Pattern, Surroundings

_RARE = 0.4  # items a sentence


class Environment(NamedTuple):
    """A compiled `if LEFT _ RIGHT`, or `unless` when negated."""

    left: Step
    right: Step
    negated: bool
    span: Span


@dataclass(frozen=True, eq=False)
class Matcher:
    """Plain data, so a stage may keep one. All positions are gaps of the lattice."""

    body: Step
    environments: tuple[Environment, ...] = ()

    @staticmethod
    def compile(
        pattern: Pattern,
        contexts: Iterable[Surroundings],
        resolver: Resolver,
        span: Span,
        macros: Mapping[str, Step] | None = None,
    ) -> Matcher:
        def steps(node: Pattern) -> Step:
            return compile_steps(node, resolver, span, macros)

        return Matcher(
            steps(pattern), tuple(Environment(steps(c.left), steps(c.right), c.negated, c.span) for c in contexts)
        )

    @cached_property
    def program(self) -> Sequence[Instruction]:
        return assemble(self.body)

    @cached_property
    def _body(self) -> Step:
        return streamlined(self.body)

    @cached_property
    def _required(self) -> list[Condition]:
        return list(dict.fromkeys(self._body.required()))

    @cached_property
    def _required_around(self) -> list[Condition]:
        sides = (side for each in self.environments if not each.negated for side in (each.left, each.right))
        return list(dict.fromkeys(test for side in sides for test in streamlined(side).required()))

    @cached_property
    def _sides(self) -> list[tuple[Step, Step]]:
        return [(streamlined(side.left).mirrored(), streamlined(side.right)) for side in self.environments]

    @cached_property
    def capture_names(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(step.name for step in self.body.walk() if step.kind == "capture"))

    @cached_property
    def alternatives(self) -> tuple[Span, ...]:
        return tuple(dict.fromkeys(step.span for step in self.body.walk() if step.kind == "option" and step.span))

    def sides(self, lattice: Lattice) -> list[tuple[Bools, Bools]]:
        """For each context, the gaps at which its left side can end, and those at which its right side can start."""
        anywhere = np.ones(len(lattice), bool)
        return [
            (reach(left, lattice.mirrored, anywhere)[::-1], reach(right, lattice, anywhere))
            for left, right in self._sides
        ]

    def longest(self, lattice: Lattice, contexts: bool = True) -> tuple[Ints, Ints]:
        """Every gap from which a match starts, and where the longest from there ends. These may overlap."""
        # Most rules name a word or tag that few sentences hold, and then only those sentences are looked at.
        for condition in self._required + self._required_around * contexts:
            mask = lattice.mask(condition)
            if np.count_nonzero(mask) < _RARE * len(lattice.last_gaps):
                slots, edges = np.flatnonzero(mask), lattice.edges(condition)
                slots = slots if edges is None else np.concatenate([slots, edges[0]])
                if len(slots) >= _RARE * len(lattice.last_gaps):
                    continue
                if not len(slots):
                    return slots, slots
                part, gaps = lattice.around(slots)
                starts, ends = self._longest(part, contexts)
                return gaps[starts], gaps[ends]
        return self._longest(lattice, contexts)

    def _longest(self, lattice: Lattice, contexts: bool) -> tuple[Ints, Ints]:
        ends = reach(self._body, lattice, lattice.numbered)
        if contexts and self.environments and (ends > lattice.numbered).any():
            ends = self._in_context(lattice, ends > lattice.numbered)
        starts = np.flatnonzero(ends > lattice.numbered)
        return starts, ends[starts].astype(np.intp) - 1

    def _in_context(self, lattice: Lattice, may_start: Bools) -> Ints:
        may_end, exceptions = np.ones(len(lattice), bool), []
        for environment, (left, right) in zip(self.environments, self.sides(lattice), strict=True):
            if environment.negated:
                exceptions.append((left, right))
            else:
                may_start, may_end = may_start & left, may_end & right
        # An `unless` ties the start to the end: starts after its left side may not end before its right side.
        cases = [(may_start, may_end)]
        for left, right in exceptions:
            split = [case for start, end in cases for case in ((start & left, end & ~right), (start & ~left, end))]
            cases = [case for case in split if case[0].any()]
        ends = np.zeros_like(lattice.numbered)
        for start, end in cases:
            ends += reach(self._body, lattice, lattice.numbered * end) * start
        return ends

    def find(self, lattice: Lattice) -> tuple[Ints, Ints]:
        """The matches of one pass: leftmost, then longest, never overlapping."""
        return leftmost(*self.longest(lattice))

    def path(self, lattice: Lattice, start: int, end: int) -> Path:
        """The captures and alternatives of a match. A capture that matched nothing is left out."""
        return path_of(self.program, lattice, start, end)


def leftmost(starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """Of matches sorted by start, those that a scan from the left takes."""
    if len(starts) < 2:
        return starts, ends
    # A match that nothing before it overlaps is taken. If those cover the rest, as they mostly do, no scan is needed.
    covered = np.maximum.accumulate(ends)
    free = np.flatnonzero(np.concatenate([[True], starts[1:] >= covered[:-1]]))
    if np.array_equal(ends[free], covered[np.append(free[1:], len(starts)) - 1]):
        return starts[free], ends[free]
    following, taken, match = np.searchsorted(starts, ends).tolist(), [], 0
    while match < len(following):
        taken.append(match)
        match = following[match]
    return starts[taken], ends[taken]
