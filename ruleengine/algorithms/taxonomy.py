"""How alike two words are by their places in a thesaurus.

Path length is from Rada and others (1989), the other measures from Wu and Palmer (1994) and Lin (1998).
"""

from __future__ import annotations

import math
from functools import cached_property
from itertools import product
from typing import NamedTuple

import numpy as np

from ruleengine.model.arrays import Floats
from ruleengine.model.thesaurus import UPWARD, Link, Thesaurus, path_to

MEASURES = ("path", "wu-palmer", "lin")


class Meeting(NamedTuple):
    """Two synsets, the synset above both at which they are most alike, and the links from each up to it."""

    score: float
    first: int
    second: int
    common: int
    paths: tuple[list[Link], list[Link]]
    working: str


def _steps(path: list[Link]) -> int:
    return sum(link.relation != "synonym" for link in path)


class Taxonomy:
    def __init__(self, thesaurus: Thesaurus) -> None:
        self.thesaurus = thesaurus
        self._above: dict[int, dict[int, list[Link]]] = {}

    def above(self, synset: int) -> dict[int, list[Link]]:
        """The synset and all that it is a kind of, each with a shortest path to it."""
        if synset not in self._above:
            closure = self.thesaurus.closure([synset])
            self._above[synset] = {other: path_to(other, closure) for other in closure}
        return self._above[synset]

    def depth(self, synset: int) -> int:
        """A synset with nothing above it has depth 1."""
        return 1 + max(map(_steps, self.above(synset).values()))

    @cached_property
    def information(self) -> Floats:
        """-log P(synset), where a synset occurs whenever one below it does, and once more."""
        from ruleengine.algorithms.vectors.weighting import tally

        size = len(self.thesaurus.names)
        own = np.bincount(self.thesaurus.sense_synset, self.thesaurus.sense_count, size) + 1
        everything = np.arange(size)
        reach = tally(everything, everything, (size, size)).astype(bool)
        step, newest = tally(*self.thesaurus.edges(UPWARD), (size, size)).astype(bool), reach
        while newest.nnz:
            newest = (newest @ step) > reach
            reach = reach + newest
        kinds = np.frombuffer(self.thesaurus.parts_of_speech.encode(), np.uint8)
        totals = np.bincount(kinds, own, 256)
        unstated = ord("-")
        among = np.where(kinds == unstated, own.sum(), totals[kinds] + totals[unstated])
        information: Floats = np.log(np.maximum(among / (own @ reach), 1))
        return information

    def _meeting(self, first: int, second: int, common: int, measure: str) -> Meeting:
        paths = self.above(first)[common], self.above(second)[common]
        a, b = map(_steps, paths)
        if measure == "path":
            score, working = 1 / (1 + a + b), f"1 / (1 + {a} + {b} links)"
        elif measure == "wu-palmer":
            depth = self.depth(common)
            score, working = 2 * depth / (2 * depth + a + b), f"2 × depth {depth} / ({depth + a} + {depth + b})"
        else:
            shared, *own = self.information[[common, first, second]].tolist()
            score = 2 * shared / sum(own) if a + b and sum(own) else float(not a + b)
            working = f"2 × information {shared:.4g} / ({own[0]:.4g} + {own[1]:.4g})"
        return Meeting(score, first, second, common, paths, working)

    def closest(self, firsts: list[int], seconds: list[int], measure: str) -> Meeting | None:
        """Of all pairs of these synsets, the most alike. None if no pair has anything above it in common."""
        meetings = (
            self._meeting(first, second, common, measure)
            for first, second in product(firsts, seconds)
            for common in self.above(first)
            if common in self.above(second)
        )
        return max(meetings, key=lambda meeting: math.floor(meeting.score * 1e12), default=None)
