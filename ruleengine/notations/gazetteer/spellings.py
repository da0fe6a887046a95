"""Finds the listed word that is nearest to a misspelt one, through an index of deletions (Bocek and others 2007)."""

from __future__ import annotations

import math
from collections.abc import Sequence

from ruleengine.algorithms.edit_distance import EditCosts
from ruleengine.model.memo import Memo

SHORTEST = 5  # One edit turns too many shorter words into others.
MOST_EDITS = 2
_LONGEST = 60


def _may_differ(word: str) -> bool:
    return SHORTEST <= len(word) <= _LONGEST and not any(map(str.isdigit, word))


def _deletions(word: str, count: int) -> set[str]:
    found = {word}
    for _ in range(count):
        found |= {shorter[:at] + shorter[at + 1 :] for shorter in found for at in range(len(shorter))}
    return found


class NearSpellings:
    def __init__(self, words: Sequence[str], costs: EditCosts, within: float) -> None:
        cheapest = min([1.0, *(rule.cost for rule in costs.rules)])
        self._edits = MOST_EDITS if cheapest <= 0 else min(MOST_EDITS, math.floor(within / cheapest + 1e-9))
        self._words, self._costs, self._within = words, costs, within
        self._nearest: Memo[str, int] = Memo()
        self._index: dict[str, list[int]] = {}
        for number, word in enumerate(words):
            for key in _deletions(word, self._edits) if _may_differ(word) else ():
                self._index.setdefault(key, []).append(number)

    def nearest(self, typed: str) -> int:
        """The number of the listed word, or -1. Of two as near, the one listed first."""
        number = self._nearest.get(typed)
        if number is None:
            keys = _deletions(typed, self._edits) if _may_differ(typed) else ()
            rivals, number = sorted({rival for key in keys for rival in self._index.get(key, ())}), -1
            if rivals:
                costs = self._costs.of_letters([text for at in rivals for text in (typed, self._words[at])]).distances()
                number = rivals[int(costs.argmin())] if costs.min() <= self._within + 1e-9 else -1
            self._nearest.keep(typed, number)
        return number
