"""A hash table from 64-bit keys to consecutive numbers, read and filled an array at a time."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.uint64]
Numbers = NDArray[np.int32]


def scramble(values: NDArray[np.integer]) -> Keys:
    """Well-spread keys for small numbers (the finaliser of SplitMix64)."""
    keys = values.astype(np.uint64) + np.uint64(0x9E3779B97F4A7C15)
    keys = (keys ^ (keys >> np.uint64(30))) * np.uint64(0xBF58476D1CE4E5B9)
    keys = (keys ^ (keys >> np.uint64(27))) * np.uint64(0x94D049BB133111EB)
    spread: Keys = keys ^ (keys >> np.uint64(31))
    return spread


class KeyTable:
    """Keys must be well spread. Numbers begin at 1, so that 0 can stand for a key that is absent."""

    def __init__(self) -> None:
        self.size = 1
        self._allocate(10)

    @property
    def capacity(self) -> int:
        return len(self.keys)

    def _allocate(self, bits: int) -> None:
        self._bits = bits
        self._buckets = np.zeros(1 << bits, np.int32)
        self.keys = np.zeros(1 << (bits - 1), np.uint64)

    def _home(self, keys: Keys) -> NDArray[np.int64]:
        return (keys >> np.uint64(64 - self._bits)).view(np.int64)

    def find(self, keys: Keys) -> Numbers:
        places = self._home(keys)
        numbers = self._buckets.take(places)
        pending = (numbers != 0).nonzero()[0]
        while len(pending := pending[self.keys.take(numbers.take(pending)) != keys.take(pending)]):
            places[pending] = moved = (places.take(pending) + 1) & (len(self._buckets) - 1)
            numbers[pending] = found = self._buckets.take(moved)
            pending = pending[found != 0]
        return numbers

    def add(self, keys: Keys) -> Numbers:
        numbers = self.find(keys)
        absent = (numbers == 0).nonzero()[0]
        if len(absent):
            new, which = np.unique(keys[absent], return_inverse=True)
            self._make_room(len(new))
            numbers[absent] = which + self.size
            self._place(new, self.size)
            self.size += len(new)
        return numbers

    def _make_room(self, more: int) -> None:
        if self.size + more > self.capacity:
            old = self.keys[1 : self.size]
            self._allocate((3 * (self.size + more)).bit_length())
            self._place(old, 1)

    def _place(self, keys: Keys, first: int) -> None:
        self.keys[first : first + len(keys)] = keys
        numbers, places = np.arange(first, first + len(keys), dtype=np.int32), self._home(keys)
        while len(numbers):
            free = self._buckets[places] == 0
            self._buckets[places[free]] = numbers[free]
            waiting = self._buckets[places] != numbers
            numbers, places = numbers[waiting], (places[waiting] + 1) & (len(self._buckets) - 1)
