"""Array tools for the chart."""

from collections.abc import Sequence
from itertools import chain
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from ruleengine.algorithms.parsing.semirings import Semiring
from ruleengine.model.arrays import Ints

Values: TypeAlias = NDArray[Any]


def spread(starts: Ints, counts: Ints) -> tuple[Ints, Ints]:
    """Every position of every range, with the number of its range."""
    owners = np.repeat(np.arange(len(counts)), counts)
    return owners, np.arange(len(owners)) + (starts - np.cumsum(counts) + counts)[owners]


def run_starts(ordered: Ints) -> Ints:
    """Where each run of equal numbers begins."""
    changes = np.ones(len(ordered), dtype=bool)
    changes[1:] = ordered[1:] != ordered[:-1]
    return np.flatnonzero(changes)


def add_by_key(semiring: Semiring, keys: Ints, values: Values, space: int) -> tuple[Ints, Values]:
    """The distinct keys, which lie below `space`, in order, each with the sum of its values."""
    if not len(keys):
        return keys, values
    if space > 16 * len(keys):
        order = np.argsort(keys)
        keys = keys[order]
        starts = run_starts(keys)
        return keys[starts], semiring.array_plus.reduceat(values[order], starts)
    sums: Values = np.full(space, semiring.zero, dtype=semiring.dtype)
    semiring.array_plus.at(sums, keys, values)
    present = np.zeros(space, dtype=bool)
    present[keys] = True
    keys = np.flatnonzero(present)
    return keys, sums[keys]


class Lists:
    """A list of numbers for each number."""

    def __init__(self, lists: Sequence[Sequence[int]]) -> None:
        self.counts: Ints = np.fromiter(map(len, lists), np.int64, len(lists))
        self.starts: Ints = np.cumsum(self.counts) - self.counts
        self.members: Ints = np.fromiter(chain.from_iterable(lists), np.int64)

    def expand(self, rows: Ints) -> tuple[Ints, Ints]:
        """The members of these rows' lists, each with its position in `rows`."""
        owners, positions = spread(self.starts[rows], self.counts[rows])
        return owners, self.members[positions]


class Buffer:
    """An array that grows at its end."""

    def __init__(self, dtype: type = np.int64) -> None:
        self._store: Values = np.empty(1024, dtype=dtype)
        self.size = 0

    @property
    def array(self) -> Values:
        return self._store[: self.size]

    def extend(self, values: Values) -> None:
        end = self.size + len(values)
        if end > len(self._store):
            larger = np.empty(2 * end, dtype=self._store.dtype)
            larger[: self.size] = self.array
            self._store = larger
        self._store[self.size : end] = values
        self.size = end
