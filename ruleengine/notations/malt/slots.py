"""What rules read from a configuration (`s0.left.rel`), and how all of it is read in a few array operations."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ruleengine.notations.malt.transitions import CHANGING, LINKS, Configurations, Ints

NONE = "<none>"
DISTANCE = "distance"
COUNTS = (DISTANCE, "lefts", "rights")
STEPS = LINKS[:-2]

Path = tuple[str, ...]


class Slot(NamedTuple):
    """An attribute of the word at the end of a path such as `("s0", "left")`; `distance` has an empty path."""

    path: Path
    attribute: str

    def __str__(self) -> str:
        return ".".join((*self.path, self.attribute))

    @staticmethod
    def named(name: str) -> Slot:
        *path, attribute = name.split(".")
        return Slot(tuple(path), attribute)


class Places:
    """Finds the word at each of some paths, following all the links of one depth together."""

    def __init__(self, paths: Sequence[Path]) -> None:
        routes = [route_of(path) for path in paths]
        prefixes = {route[:end] for route in routes for end in range(2, len(route) + 1)}
        ordered = [("s0",), ("i0",), *sorted(prefixes, key=lambda route: (len(route), route))]
        row = {route: number for number, route in enumerate(ordered)}
        self.rows = np.array([row[route] for route in routes], np.intp)
        self._count = len(ordered)
        self._levels: list[tuple[slice, Ints, Ints]] = []
        for depth in range(2, len(ordered[-1]) + 1):
            level = [route for route in ordered if len(route) == depth]
            parents = np.array([row[route[:-1]] for route in level], np.intp)
            links = np.array([[LINKS.index(route[-1])] for route in level], np.intp)
            self._levels.append((slice(row[level[0]], row[level[-1]] + 1), parents, links))

    def words(self, state: Configurations) -> Ints:
        """A row of words a path, with a column a sentence in progress."""
        words = np.empty((self._count, len(state.top)), np.intp)
        words[0], words[1] = state.top, state.front
        for rows, parents, links in self._levels:
            words[rows] = state.links.take(words.take(parents, 0) + links * state.links.shape[1])
        return words.take(self.rows, 0)


def route_of(path: Path) -> Path:
    """`s2.head` is `s0`, twice down the stack, then the head."""
    side, depth = path[0][0], int(path[0][1:])
    return (side + "0", *["below" if side == "s" else "next"] * depth, *path[1:])


class SlotReader:
    """Reads the codes of some slots. A count's code is the number plus one, up to `ceiling`; `<none>` is 0."""

    def __init__(self, slots: Sequence[Slot], attributes: Sequence[str], ceiling: int) -> None:
        names = [*CHANGING, *attributes]
        self._places = Places([slot.path or ("s0",) for slot in slots])
        columns = [0 if slot.attribute == DISTANCE else names.index(slot.attribute) for slot in slots]
        self._columns = np.array(columns, np.intp).reshape(-1, 1)
        self._counts = np.flatnonzero([slot.attribute in COUNTS for slot in slots])
        self._distances = np.flatnonzero([slot.attribute == DISTANCE for slot in slots])
        self._ceiling = ceiling

    def read(self, state: Configurations) -> NDArray[np.int32]:
        """A row of codes a slot, with a column a sentence in progress."""
        words = self._places.words(state)
        codes = state.columns.take(words + self._columns * state.columns.shape[1])
        if len(self._counts):
            codes[self._distances] = state.front - state.top
            there = words.take(self._counts, 0) != 0
            codes[self._counts] = (np.minimum(codes.take(self._counts, 0), self._ceiling) + 1) * there
        return codes
