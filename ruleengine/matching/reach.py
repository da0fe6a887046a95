"""Runs a pattern backwards over every gap at once.

`reach(step, lattice, after)` gives, for each gap, the largest value of `after` at any gap where a match from it
can end, and 0 if there is none. With gap numbers as values that is the longest match; with booleans, whether one
exists. Each node costs a few array operations, whatever the input.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ruleengine.matching.conditions import Condition
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.program import assemble, sweep
from ruleengine.matching.steps import Step, around, single_condition
from ruleengine.model.arrays import Bools, Ints

Values = NDArray[Any]
# A repeat within a round: the identity of its item, and which visit to it, since counted repeats come back.
Place = tuple[int, int]

# A repeat of several items is iterated to a fixed point; past this many rounds a sweep keeps the time linear.
_ROUNDS = 48


def streamlined(step: Step) -> Step:
    """The same language in fewer nodes: no captures, and choices between single items as one test."""
    if (condition := single_condition(step)) is not None:
        return Step("test", condition=condition)
    if step.kind in ("option", "capture"):
        return streamlined(step.parts[0])
    return around(step, *map(streamlined, step.parts))


class _Reach:
    def __init__(self, lattice: Lattice) -> None:
        self.lattice = lattice
        self.whole_rounds = 0  # those that settle the repeats inside them, and so multiply with nesting

    def through(self, step: Step, after: Values) -> Values:
        if step.kind == "test":
            return self.test(step.condition, after)
        if step.kind == "repeat":
            return self.repeat(step, after)
        if step.kind == "choice":
            best = np.zeros_like(after)
            for part in step.parts:
                np.maximum(best, self.through(part, after), out=best)
            return best
        if step.kind == "...":
            stops = np.flatnonzero((after > 0) | self.lattice.is_end)
            return np.repeat(after[stops], np.diff(stops, prepend=-1))
        if step.kind in ("<s>", "</s>"):
            after = after * (self.lattice.is_start if step.kind == "<s>" else self.lattice.is_end)
        for part in reversed(step.parts):
            after = self.through(part, after)
        return after

    def test(self, condition: Condition, after: Values) -> Values:
        before = np.empty_like(after)
        before[-1:] = 0
        np.multiply(after[1:], self.lattice.mask(condition)[:-1], out=before[:-1])
        if (edges := self.lattice.edges(condition)) is not None:
            np.maximum.at(before, edges[0], after[edges[1]])
        return before

    def repeat(self, step: Step, after: Values) -> Values:
        item = step.parts[0]
        if step.most is not None:
            rest = after
            for _ in range(step.most - step.least):
                after = np.maximum(rest, self.through(item, after))
        elif item.kind == "test" and self.lattice.edges(item.condition) is None:
            after = _over_runs(self.lattice.mask(item.condition), after)
        else:
            after = self.fixed_point(item, after)
        for _ in range(step.least):
            after = self.through(item, after)
        return after

    def fixed_point(self, item: Step, after: Values) -> Values:
        """Rounds go on only in the sentences that still change."""
        best, lattice, gaps = after.copy(), self.lattice, np.arange(len(after))
        # Where `...` stops depends on all that follows it, so what follows cannot be worked out bit by bit.
        stepwise, inner = all(step.kind != "..." for step in item.walk()), dict[Place, Values]()
        values = after
        for _ in range(1 + _ROUNDS):
            this = _Round(lattice, inner)
            if stepwise:
                values = this.fixed_point(item, values)
            else:
                self.whole_rounds += 1
                values = this.widened(values, self.through(item, values))
            unsettled, inner = gaps[this.changed], this.values
            if not len(unsettled) or (not stepwise and self.whole_rounds >= _ROUNDS):
                break
            if stepwise and 2 * len(unsettled) < len(lattice.last_gaps):
                best[gaps] = values
                lattice, kept = lattice.around(np.flatnonzero(this.changed))
                gaps, values, inner = gaps[kept], values[kept], {place: old[kept] for place, old in inner.items()}
        best[gaps] = values
        if len(unsettled):
            self._sweep(item, after, best, unsettled)
        return best

    def _sweep(self, item: Step, after: Values, best: Values, unsettled: Ints) -> None:
        program = assemble(around(Step("repeat"), item))
        for sentence in np.unique(self.lattice.sentence_at(unsettled)).tolist():
            first, last = int(self.lattice.first_gaps[sentence]), int(self.lattice.last_gaps[sentence])
            best[first : last + 1] = sweep(program, self.lattice, after[first : last + 1].tolist(), first)


class _Round(_Reach):
    """Each repeat takes one step from where the round before left it, so nesting does not multiply the rounds."""

    def __init__(self, lattice: Lattice, earlier: Mapping[Place, Values]) -> None:
        super().__init__(lattice)
        self._earlier, self._visits = earlier, Counter[int]()
        self.values: dict[Place, Values] = {}
        self.changed = np.zeros(len(lattice), bool)

    def fixed_point(self, item: Step, after: Values) -> Values:
        self._visits[id(item)] += 1
        place = id(item), self._visits[id(item)]
        if place in self._earlier:
            after = np.maximum(after, self._earlier[place])
        self.values[place] = self.widened(after, self.through(item, after))
        return self.values[place]

    def widened(self, old: Values, new: Values) -> Values:
        self.changed |= new > old
        wider: Values = np.maximum(old, new)
        return wider


def _over_runs(passes: Bools, after: Values) -> Values:
    """A repeat of one test: the running maximum, from the right, within each run of items that pass."""
    slots = np.flatnonzero(passes)[::-1]
    if not len(slots):
        return after
    # Lifting each run above the one before it lets a single running maximum serve them all.
    lift = np.zeros(len(slots), np.int64)
    np.cumsum(slots[:-1] - slots[1:] != 1, out=lift[1:])
    lift <<= 32
    best = after.copy()
    best[slots] = np.maximum(after[slots], np.maximum.accumulate(after[slots + 1] + lift) - lift)
    return best


def reach(step: Step, lattice: Lattice, after: Values) -> Values:
    return _Reach(lattice).through(step, after)
