"""The weights of the vote learner: their updates, their average, and pruning them to a readable number."""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ruleengine.learning.parser.features import Features
from ruleengine.model.hashing import KeyTable
from ruleengine.notations.malt.keys import Keys
from ruleengine.notations.malt.transitions import MOVES, Ints, Mask

Floats = NDArray[np.float32]

_RATE = np.float32(0.06)
# About how many characters it takes to write a vote for a move, a vote for a relation, and a clause beside its slot.
_MOVE_LENGTH, _RELATION_LENGTH, _CLAUSE_LENGTH = 11.5, 19, 12
_LEAST_PRICE = 3e-5  # The least worth for which a character is spent, however much room there is.


class Weights:
    """One flat array: four moves for every key, then all actions for the keys of labelling templates.

    Row 0 is that of no key, and stays zero.
    """

    def __init__(self, features: Features, keys: Keys, labelling: int) -> None:
        self.features, self.table, self._labelling = features, KeyTable.of(keys), labelling
        self.moves, self.relations = features.treebank.actions()
        self._template_of = features.templates.template_of(self.table.keys)
        self._wide_start = len(self.table.keys) * len(MOVES)
        size = self._wide_start + int((self._template_of < labelling).sum()) * len(self.moves)
        self._values = np.zeros(size, np.float32)
        self._updates = np.ones(size, np.float32)
        self._dated_changes = np.zeros(size, np.float32)  # From these the average follows, with no work at each step.
        self._steps = 0
        self._free: Mask | None = None

    def split(self, flat: NDArray[Any]) -> tuple[NDArray[Any], NDArray[Any]]:
        return flat[: self._wide_start].reshape(-1, len(MOVES)), flat[self._wide_start :].reshape(-1, len(self.moves))

    def scores(self, rows: Ints) -> Floats:
        by_move, by_action = self.split(self._values)
        scores: Floats = by_action.take(rows[: self._labelling], 0).sum(0)
        scores += by_move.take(rows, 0).sum(0).take(self.moves, 1)
        return scores

    def update(self, rows: Ints, right: Ints, wrong: Ints) -> None:
        """Moves weight from the wrong action to the right one, in each column of rows."""
        self._steps += 1
        differ = self.moves[right] != self.moves[wrong]
        wide, narrow = rows[: self._labelling], rows[:, differ]

        def places(actions: Ints) -> Ints:
            of_actions = (wide * len(self.moves) + (actions + self._wide_start))[wide > 0]
            both = np.concatenate([of_actions, (narrow * len(MOVES) + self.moves[actions[differ]])[narrow > 0]])
            return both if self._free is None else both[self._free[both]]

        raised = places(right)
        changed = np.concatenate([raised, places(wrong)])
        np.add.at(self._updates, changed, np.float32(1))
        changes = _RATE / np.sqrt(self._updates[changed])
        changes[len(raised) :] *= -1
        np.add.at(self._values, changed, changes)
        np.add.at(self._dated_changes, changed, changes * np.float32(self._steps))

    def average(self) -> Floats:
        return self._values - self._dated_changes / np.float32(max(self._steps, 1))

    def restart_average(self) -> None:
        self._dated_changes[:], self._steps = 0, 0

    def pruned(self, most_rules: int) -> Weights:
        """The averaged weights that are worth the characters they take, at a price that leaves so many rules.

        A weight's worth estimates the loss from dropping it, as in LeCun, Denker and Solla (1989), "Optimal brain
        damage", with AdaGrad's scale for the curvature. Further training changes only the weights that are kept.
        """
        average = self.average()
        places = np.flatnonzero(average)
        worth = average[places] ** 2 * np.sqrt(self._updates[places])
        is_wide = places >= self._wide_start
        rows = np.where(is_wide, (places - self._wide_start) // len(self.moves), places // len(MOVES))
        lengths = np.where(is_wide, _RELATION_LENGTH, _MOVE_LENGTH)
        left_sides = [5 + sum(len(str(slot)) + _CLAUSE_LENGTH for slot in each) for each in self.features.slots_of]
        left_side = np.array(left_sides)[self._template_of]

        def worthwhile(price: float) -> Mask:
            surplus = np.bincount(rows, np.maximum(worth - price * lengths, 0), len(left_side))
            pays: Mask = surplus > price * left_side
            return pays

        low, high = _LEAST_PRICE, 1e3
        for _ in range(24):
            middle = (low * high) ** 0.5
            low, high = (middle, high) if worthwhile(middle).sum() > most_rules else (low, middle)
        free = np.zeros(len(average), bool)
        free[places[worth > high * lengths]] = True
        return self._only(worthwhile(high), average * free, free)

    def _only(self, kept: Mask, values: Floats, free: Mask) -> Weights:
        kept[0] = True
        places = np.concatenate(
            [kept.repeat(len(MOVES)), kept[self._template_of < self._labelling].repeat(len(self.moves))]
        )
        smaller = Weights(self.features, self.table.keys[kept][1:], self._labelling)
        smaller._values, smaller._updates, smaller._free = values[places], self._updates[places], free[places]
        return smaller
