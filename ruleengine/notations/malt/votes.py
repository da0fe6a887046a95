"""The right sides of the rules: the actions that they vote for, and those that they forbid."""

from __future__ import annotations

from dataclasses import dataclass

from ruleengine.model.arrays import Ints
from ruleengine.notations.malt.transitions import LEFT_ARC, MOVES


@dataclass(frozen=True, eq=False)
class Votes:
    """Action 0 is `shift`. Rule `n` casts the votes `starts[n]` to `starts[n + 1]`, the heaviest first.

    A vote's target is an action, or past the actions one of the four moves, whatever its relation. Weights are whole
    multiples of `unit`. The rules `bans[ban_starts[n]:ban_starts[n + 1]]` forbid action `n` where they match.
    """

    relations: list[str]
    action_moves: Ints
    action_relations: Ints
    starts: Ints
    targets: Ints
    weights: Ints
    unit: float
    ban_starts: Ints
    bans: Ints

    def name(self, action: int) -> str:
        move = self.action_moves[action]
        return f"{MOVES[move]}({self.relations[self.action_relations[action]]})" if move >= LEFT_ARC else MOVES[move]


@dataclass(frozen=True, eq=False)
class SummedVotes:
    """The votes behind each key of the index, added up beforehand: a row a key.

    Most templates only vote for moves. Those that also vote for relations have the first keys, and wide rows too.
    """

    by_move: Ints
    by_action: Ints
