"""One exact integer for each combination of slot values, and a hash table that finds many such keys at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

Keys = NDArray[np.signedinteger[Any]]

_GOLDEN = 0x9E3779B97F4A7C15
_SPARE_BITS = 2  # Four to eight cells a key: most keys are then alone in theirs.


class Templates:
    """Sets of slots that are read together. A key is the slots' codes in mixed radix, plus the template's offset."""

    def __init__(self, members: Sequence[Sequence[int]], sizes: Sequence[int]) -> None:
        """`members` lists the slots of each template, and `sizes` the number of codes of each slot."""
        self.members = members
        self._sizes = sizes
        spans = [math.prod(sizes[slot] for slot in slots) for slots in members]
        # Narrow keys are quicker to make and to compare.
        self._kind: type[np.signedinteger[Any]] = np.int32 if sum(spans) < 1 << 31 else np.int64
        self.offsets: Keys = np.array(list(accumulate(spans, initial=0)), self._kind)
        self._strides = [[math.prod(sizes[s] for s in slots[:at]) for at in range(len(slots))] for slots in members]
        # Longest first, so that the templates with an nth slot are a prefix.
        order = sorted(range(len(members)), key=lambda template: -len(members[template]))
        self._first_offsets = self.offsets[order].reshape(-1, 1)
        self._unsorted = np.argsort(order)
        self._digits: list[tuple[NDArray[np.intp], Keys]] = []
        for at in range(max(map(len, members), default=0)):
            having = [template for template in order if len(members[template]) > at]
            strides: Keys = np.array([[self._strides[template][at]] for template in having], self._kind)
            self._digits.append((np.array([members[template][at] for template in having], np.intp), strides))

    def keys(self, codes: Keys) -> Keys:
        """From a row of codes a slot to a row of keys a template."""
        codes, keys = codes.astype(self._kind, copy=False), self._first_offsets.repeat(codes.shape[1], 1)
        for slots, strides in self._digits:
            digit = codes.take(slots, 0)
            digit *= strides
            keys[: len(slots)] += digit
        return keys.take(self._unsorted, 0)

    def encode(self, template: int, codes: Keys) -> Keys:
        """The keys of one template, from a row of codes a key."""
        keys: Keys = codes @ np.array(self._strides[template], np.int64) + self.offsets[template]
        return keys.astype(self._kind)

    def decode(self, template: int, keys: Keys) -> Keys:
        sizes = np.array([self._sizes[slot] for slot in self.members[template]], np.int64)
        codes: Keys = (keys[:, None] - self.offsets[template]) // np.array(self._strides[template], np.int64) % sizes
        return codes

    def template_of(self, keys: Keys) -> NDArray[np.intp]:
        return np.searchsorted(self.offsets, keys, "right") - 1


@dataclass(frozen=True)
class KeyTable:
    """Numbers distinct keys from 1. Keys that would share a cell move on to the next, smaller level."""

    keys: Keys
    cells: NDArray[np.int32]
    level_bits: Keys

    @staticmethod
    def of(distinct: Keys) -> KeyTable:
        keys = np.concatenate([np.array([-1], distinct.dtype), distinct])
        waiting = np.arange(1, len(keys))
        levels: list[NDArray[np.int32]] = []
        bits: list[int] = []
        while len(waiting) or not levels:
            bits.append(max(len(waiting).bit_length() + _SPARE_BITS + min(len(levels), 2), 12))
            homes = _home(keys[waiting], len(levels), bits[-1])
            cells = np.zeros(1 << bits[-1], np.int32)
            cells[homes] = waiting
            cells[homes[cells[homes] != waiting]] = -1
            waiting = waiting[cells[homes] < 0]
            levels.append(cells)
        return KeyTable(keys, np.concatenate(levels), np.array(bits, np.int64))

    def find(self, wanted: Keys) -> NDArray[np.intp]:
        """The number of each key, or 0."""
        flat = wanted.ravel()
        first, *others = self.level_bits.tolist()
        found = self.cells.take(_home(flat, 0, first)).astype(np.intp)
        crowded = (found < 0).nonzero()[0]
        start = 1 << first
        for level, bits in enumerate(others, 1):
            if not len(crowded):
                break
            found[crowded] = again = self.cells[start:].take(_home(flat.take(crowded), level, bits))
            crowded = crowded[again < 0]
            start += 1 << bits
        found *= self.keys.take(found) == flat
        return found.reshape(wanted.shape)


def _home(keys: Keys, level: int, bits: int) -> Keys:
    """Multiply-shift hashing (Dietzfelbinger and others, 1997), with another odd multiplier at each level."""
    width = 8 * keys.itemsize
    mixed = keys.view(f"u{keys.itemsize}") * pow(_GOLDEN >> (64 - width) | 1, level + 1, 1 << width)
    mixed >>= width - bits
    homes: Keys = mixed.view(keys.dtype)
    return homes
