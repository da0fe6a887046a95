"""A hash table that numbers integer keys, read and filled an array at a time."""

from __future__ import annotations

from dataclasses import dataclass
from itertools import count
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ruleengine.model.arrays import Ints

Keys = NDArray[Any]  # of any integer type

GOLDEN = 0x9E3779B97F4A7C15
_CROWDED = -1


@dataclass(eq=False)
class KeyTable:
    """Numbers keys from 1, so that 0 stands for an absent one. Keys that would share a cell go to the next level.

    There are four to eight cells a key, so most are found at the first look. It is plain data: a stage may hold one.
    """

    stored: Keys  # by number, with room to grow
    size: int
    levels: list[NDArray[np.int32]]

    @staticmethod
    def of(distinct: Keys) -> KeyTable:
        """Keys that are asked for later must have the same type."""
        table = KeyTable(np.concatenate([np.array([-1]).astype(distinct.dtype), distinct]), len(distinct) + 1, [])
        table._place(1)
        return table

    @property
    def keys(self) -> Keys:
        return self.stored[: self.size]

    def find(self, wanted: Keys) -> Ints:
        flat = wanted.ravel()
        found = self.levels[0].take(_home(flat, 0, len(self.levels[0]))).astype(np.intp)
        crowded, level = (found == _CROWDED).nonzero()[0], 1
        while len(crowded):
            cells = self.levels[level]
            found[crowded] = again = cells.take(_home(flat.take(crowded), level, len(cells)))
            crowded, level = crowded[again == _CROWDED], level + 1
        found *= self.stored.take(found) == flat
        return found.reshape(wanted.shape)

    def add(self, keys: Keys) -> Ints:
        """As `find`, but absent keys take the next numbers, the smallest key first."""
        numbers = self.find(keys)
        if len(absent := (numbers == 0).nonzero()[0]):
            new, which = np.unique(keys[absent], return_inverse=True)
            first, self.size = self.size, self.size + len(new)
            if self.size > len(self.stored):
                self.stored, self.levels = np.resize(self.stored, (1 << self.size.bit_length()) - 1), []
            self.stored[first : self.size], numbers[absent] = new, which + first
            self._place(first if self.levels else 1)
        return numbers

    def _place(self, first: int) -> None:
        waiting = np.arange(first, self.size)
        for level in count():
            if level == len(self.levels):
                self.levels.append(np.zeros(1 << max(len(self.stored).bit_length() + 2 - level, 12), np.int32))
            cells = self.levels[level]
            homes = _home(self.stored[waiting], level, len(cells))
            before = cells[homes]
            cells[homes] = waiting
            cells[homes[(before != 0) | (cells[homes] != waiting)]] = _CROWDED
            waiting = np.concatenate([waiting[cells[homes] == _CROWDED], np.unique(before[before > 0])])
            if not len(waiting):
                return


def _home(keys: Keys, level: int, cells: int) -> Ints:
    """Multiply-shift hashing (Dietzfelbinger and others, 1997), with another odd multiplier at each level."""
    width = 8 * keys.itemsize
    mixed = keys.view(f"u{keys.itemsize}") * pow(GOLDEN >> (64 - width) | 1, level + 1, 1 << width)
    mixed >>= width + 1 - cells.bit_length()
    homes: Ints = mixed.view(f"i{keys.itemsize}").astype(np.intp, copy=False)
    return homes


def scramble(values: Keys) -> NDArray[np.uint64]:
    """Well-spread keys for small numbers, which may be added up to stand for a set (the finaliser of SplitMix64)."""
    keys = values.astype(np.uint64) + np.uint64(GOLDEN)
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    spread: NDArray[np.uint64] = keys ^ (keys >> np.uint64(31))
    return spread
