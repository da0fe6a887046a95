"""Counts n-grams by sorting them. N-grams of one length are an array with a row for each of their places."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.ngrams.units import END, MARKERS, START, UNKNOWN
from ruleengine.model.arrays import Ints
from ruleengine.model.column import Column

_UNITS_AT_ONCE = 1 << 24


class Counted(NamedTuple):
    grams: Ints
    counts: Ints


class Counts(NamedTuple):
    """`by_length[k - 1]` holds the k-grams. A text gives the longest, and shorter ones only at a sentence's start."""

    words: list[str]
    by_length: list[Counted]

    def with_unknown(self, rare: int) -> Counts:
        """Words seen at most `rare` times become `<UNK>`."""
        size = len(self.words)
        seen = sum(np.bincount(grams[-1], counts, size) for grams, counts in self._texts()) + np.zeros(size)
        unigrams, written = self.by_length[0]
        stays = np.maximum(seen, np.bincount(unigrams[0], written, size)) > rare
        stays[: len(MARKERS)] = True
        ids = np.where(stays, np.cumsum(stays) - 1, UNKNOWN).astype(np.int32)
        words = [word for word, kept in zip(self.words, stays.tolist(), strict=True) if kept]
        return Counts(words, [_summed(ids[grams], counts, size) for grams, counts in self.by_length])

    def lowered(self, order: int) -> Counts:
        """With no n-gram longer than `order`. One that is listed both alone and in longer ones keeps the greater."""
        by_length, size = list(self.by_length), len(self.words)
        while len(by_length) > order:
            longer, shorter = by_length.pop(), by_length.pop()
            grams, index = distinct(np.concatenate([shorter.grams, longer.grams[1:]], axis=1), size)
            places = zip(np.split(index, [len(shorter.counts)]), (shorter, longer), strict=True)
            own, within = (np.bincount(each, counted.counts, grams.shape[1]) for each, counted in places)
            by_length.append(Counted(grams, np.maximum(own, within).astype(np.int64)))
        return Counts(self.words, by_length)

    def _texts(self) -> list[Counted]:
        """One n-gram for each word of the text that was counted."""
        opening = [(grams, counts, grams[0] == START) for grams, counts in self.by_length[1:-1]]
        return [*(Counted(grams[:, kept], counts[kept]) for grams, counts, kept in opening), self.by_length[-1]]


def _keys(grams: Ints, size: int) -> tuple[Ints, bool]:
    """A number for each n-gram that sorts as it does, and whether the words can be read back from its bits."""
    bits = size.bit_length()
    keys, used, packed = grams[0].astype(np.int64), bits, True
    for place in grams[1:]:
        if used + bits > 63:
            keys = np.unique(keys, return_inverse=True)[1]
            used, packed = len(keys).bit_length(), False
        keys <<= bits
        keys |= place
        used += bits
    return keys, packed


def _run_starts(keys: Ints) -> np.ndarray:
    starts = np.ones(len(keys), bool)
    np.not_equal(keys[1:], keys[:-1], out=starts[1:])
    return starts


def distinct(grams: Ints, size: int) -> tuple[Ints, Ints]:
    """The distinct n-grams in order, and the index of each given one among them. Word ids are below `size`."""
    keys = _keys(grams, size)[0]
    if (keys[1:] > keys[:-1]).all():
        return grams, np.arange(len(keys))
    bits = len(keys).bit_length()
    if int(keys.max()).bit_length() + bits < 64:  # Sorting is faster than finding an order, so keys carry their places.
        keys <<= bits
        keys |= np.arange(len(keys))
        keys.sort()
        order = keys & ((1 << bits) - 1)
        keys >>= bits
    else:
        order = np.argsort(keys)
        keys = keys[order]
    starts, index = _run_starts(keys), np.empty(len(keys), np.intp)
    index[order] = np.cumsum(starts) - 1
    return grams.take(order[starts], axis=1), index


def _summed(grams: Ints, counts: Ints, size: int) -> Counted:
    grams, index = distinct(grams, size)
    return Counted(grams, np.bincount(index, counts, grams.shape[1]).astype(np.int64))


def _tallied(grams: Ints, size: int) -> Counted:
    """Sorting the keys themselves is several times as fast as finding their order."""
    keys, packed = _keys(grams, size)
    if not packed:
        return _summed(grams, np.ones(len(keys), np.int64), size)
    keys.sort()
    firsts, bits = np.flatnonzero(_run_starts(keys)), size.bit_length()
    counts, keys = np.diff(firsts, append=len(keys)), keys[firsts]
    unpacked = np.empty((len(grams), len(keys)), np.int32)
    for place in reversed(unpacked):
        np.bitwise_and(keys, (1 << bits) - 1, out=place, casting="unsafe")
        keys >>= bits
    return Counted(unpacked, counts)


def longest_ngrams(units: Ints, order: int) -> list[tuple[Ints, Ints]]:
    """For each length, the n-grams of a stream that no longer one ends with, and where in it each starts."""
    starts, ends = np.flatnonzero(units == START), np.flatnonzero(units == END)
    fits = np.ones(len(units), bool)
    for back in range(order - 1):
        fits[np.maximum(ends - back, starts)] = False
    fits[starts] &= order > 1
    places = [starts[(ends - starts + 1 >= length) & (length > 1)] for length in range(1, order)]
    return [
        (np.stack([units[offset:].take(firsts) for offset in range(length)]) if len(firsts) else empty(length), firsts)
        for length, firsts in enumerate([*places, np.flatnonzero(fits)], 1)
    ]


def empty(length: int) -> Ints:
    return np.zeros((length, 0), np.int32)


class NgramCounter:
    """Gathers sentences and the counts of other counters. The result does not depend on how they were divided."""

    def __init__(self, order: int) -> None:
        self.order = order
        self._ids: dict[str, int] = defaultdict(count(len(MARKERS)).__next__, zip(MARKERS, count()))
        self._streams: list[Ints] = []
        self._counted: list[list[Counted]] = [[] for _ in range(order)]
        self._waiting = self._merged = 0

    def ids(self, words: Sequence[str]) -> Ints:
        return np.fromiter(map(self._ids.__getitem__, words), np.int32, len(words))

    def add_stream(self, units: Column[str]) -> None:
        self._streams.append(self.ids(units.values)[units.codes])
        self._grow(len(units))

    def add_counts(self, counts: Counts) -> None:
        ids = self.ids(counts.words)
        for grams, numbers in counts.by_length:
            self._counted[len(grams) - 1].append(Counted(ids[grams], numbers))
        self._grow(sum(len(numbers) for _, numbers in counts.by_length))

    def _grow(self, size: int) -> None:
        """Merging only when as much again has come keeps the total work near to linear."""
        self._waiting += size
        if self._waiting > max(_UNITS_AT_ONCE, self._merged):
            merged = self._merge(np.arange(len(self._ids), dtype=np.int32))
            self._streams, self._counted = [], [[counted] for counted in merged]
            self._waiting, self._merged = 0, sum(len(counted.counts) for counted in merged)

    def _merge(self, ids: Ints) -> list[Counted]:
        units = ids[np.concatenate([np.zeros(0, np.int32), *self._streams])]
        merged = []
        for (grams, _), earlier in zip(longest_ngrams(units, self.order), self._counted, strict=True):
            counted = _tallied(grams, len(ids))
            if earlier:
                grams = np.concatenate([counted.grams, *(ids[each.grams] for each in earlier)], axis=1)
                counted = _summed(grams, np.concatenate([each.counts for each in (counted, *earlier)]), len(ids))
            merged.append(counted)
        return merged

    def counts(self) -> Counts:
        """The vocabulary is the markers, then the words that occur, in alphabetical order."""
        occurs, names = np.zeros(len(self._ids), bool), list(self._ids)
        for used in (*self._streams, *(each.grams for counted in self._counted for each in counted)):
            occurs[used] = True
        occurs[: len(MARKERS)] = False
        order = [*range(len(MARKERS)), *sorted(np.flatnonzero(occurs).tolist(), key=names.__getitem__)]
        ids = np.zeros(len(names), np.int32)
        ids[order] = np.arange(len(order))
        return Counts(list(map(names.__getitem__, order)), self._merge(ids))
