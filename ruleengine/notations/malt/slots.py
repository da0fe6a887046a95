"""What rules read from a configuration (`s0.left.rel`)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.kernels.transitions import Slots
from ruleengine.model.arrays import Ints
from ruleengine.notations.malt.transitions import CHANGING, LINKS, Configurations

NONE = "<none>"
DISTANCE = "distance"
DEPENDENTS = "dependents"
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
        if path[-1:] == ["misc"]:
            attribute = f"{path.pop()}.{attribute}"
        return Slot(tuple(path), attribute)


def route_of(path: Path) -> Path:
    """`s2.head` is `s0`, twice down the stack, then the head."""
    side, depth = path[0][0], int(path[0][1:])
    return (side + "0", *["below" if side == "s" else "next"] * depth, *path[1:])


class SlotReader:
    """Reads the codes of some slots. A count's code is the number plus one, up to `ceiling`; `<none>` is 0."""

    def __init__(self, slots: Sequence[Slot], attributes: Sequence[str], ceiling: int) -> None:
        routes = [route_of(slot.path or ("s0",)) for slot in slots]
        prefixes = {route[:end] for route in routes for end in range(2, len(route) + 1)}
        ordered = [("s0",), ("i0",), *sorted(prefixes, key=lambda route: (len(route), route))]
        self._places = {route: number for number, route in enumerate(ordered)}
        names = [DISTANCE, *CHANGING, *attributes]
        self.kernel = Slots(
            np.array([0, 0, *(self._places[route[:-1]] for route in ordered[2:])]),
            np.array([0, 0, *(LINKS.index(route[-1]) for route in ordered[2:])]),
            np.array([self._places[route] for route in routes], np.int64),
            np.array([names.index(slot.attribute) - 1 for slot in slots], np.int64),
            ceiling,
        )

    def place_of(self, path: Path) -> int:
        return self._places[route_of(path)]

    def read(self, state: Configurations) -> Ints:
        """A row of codes a slot, with a column a sentence in progress."""
        return self.kernel.read_each(state.kernel, state.top, state.front)
