"""The right sides of the rules, and how an action is chosen from those that match."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ruleengine.model.arrays import Bools, Ints, ranges
from ruleengine.notations.malt.transitions import LEFT_ARC, MOVES

_LANES_AT_ONCE = 128  # So that the rows being added stay in the processor's cache.


@dataclass(frozen=True, eq=False)
class Ballot:
    """Action 0 is `shift`. Rule `n` casts the votes `starts[n]` to `starts[n + 1]`, the heaviest first.

    A vote's target is an action, or past the actions one of the four moves, whatever its relation. Weights are whole
    multiples of `unit`.
    """

    relations: list[str]
    action_moves: Ints
    action_relations: Ints
    starts: Ints
    targets: Ints
    weights: Ints
    unit: float

    def name(self, action: int) -> str:
        move = self.action_moves[action]
        return f"{MOVES[move]}({self.relations[self.action_relations[action]]})" if move >= LEFT_ARC else MOVES[move]

    def votes(self, rules: Ints) -> tuple[Ints, Ints]:
        """The votes of these rules, and for each the position of its rule among them."""
        first = self.starts[rules]
        counts = self.starts[rules + 1] - first
        return ranges(first, counts), np.arange(len(rules)).repeat(counts)

    def first_legal(self, rules: Ints, lanes: Ints, legal: Bools) -> tuple[Ints, Ints]:
        """In each lane, the action of the first matching rule that has a legal one, and that rule (-1 for none)."""
        votes, owners = self.votes(rules)
        allowed = legal[lanes[owners], self.action_moves[self.targets[votes]]]
        first = np.full(len(legal), len(self.targets))
        np.minimum.at(first, lanes[owners[allowed]], votes[allowed])
        decided = first < len(self.targets)
        actions = np.zeros(len(legal), np.intp)
        actions[decided] = self.targets[first[decided]]
        return actions, np.where(decided, np.searchsorted(self.starts, first, "right") - 1, -1)

    def totals(self, rules: Ints, rows: Ints, count: int) -> Ints:
        """The sum of the votes for each target, in `count` rows; each rule's votes go to its row."""
        votes, owners = self.votes(rules)
        totals = np.zeros((count, len(self.action_moves) + len(MOVES)), np.int64)
        np.add.at(
            totals.ravel(), rows[owners] * totals.shape[1] + self.targets[votes], self.weights[votes].astype(np.int64)
        )
        return totals

    def sums(self, rules: Ints, lanes: Ints, count: int) -> Ints:
        """A row a lane, with the sum for each action."""
        totals, actions = self.totals(rules, lanes, count), len(self.action_moves)
        return totals[:, :actions] + totals[:, actions:].take(self.action_moves, 1)

    def support(self, rules: Ints, actions: Ints) -> Ints:
        """The weight that each rule gives to the action beside it."""
        votes, owners = self.votes(rules)
        targets, wanted = self.targets[votes], actions[owners]
        fits = (targets == wanted) | (targets == len(self.action_moves) + self.action_moves[wanted])
        support = np.zeros(len(rules), np.int64)
        np.add.at(support, owners[fits], self.weights[votes[fits]].astype(np.int64))
        return support

    def best_legal(self, sums: Ints, legal: Bools) -> Ints:
        best: Ints = np.where(legal.take(self.action_moves, 1), sums, np.iinfo(sums.dtype).min).argmax(1)
        return best


@dataclass(frozen=True, eq=False)
class Tally:
    """The votes behind each key of the index, added up beforehand, in the narrowest type that no sum can overflow.

    Most templates only vote for moves. The first `labelling` also vote for relations, and only they have wide rows.
    """

    by_move: Ints
    by_action: Ints
    labelling: int

    def sums(self, found: Ints, action_moves: Ints) -> Ints:
        kind = self.by_move.dtype
        sums: Ints = np.add.reduce(self.by_move.take(found, 0), 0, kind).take(action_moves, 1)
        for start in range(0, len(sums) if self.labelling else 0, _LANES_AT_ONCE):
            lanes = slice(start, start + _LANES_AT_ONCE)
            sums[lanes] += np.add.reduce(self.by_action.take(found[: self.labelling, lanes], 0), 0, kind)
        return sums
