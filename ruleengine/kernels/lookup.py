# cython: infer_types=True, initializedcheck=False
"""Depth-first search of a transducer for the paths that read a word, with flag diacritics (Beesley and Karttunen
2003, Finite State Morphology), and for those that nearly do (Oflazer 1996, Error-Tolerant Finite-State Recognition)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import cython
import numpy as np

from ruleengine.kernels.support import filled, grown, indices, offsets, require, view

if not cython.compiled:
    from ruleengine.kernels.support import (
        ConstFloat32s,
        ConstInt32s,
        ConstInt64s,
        Float64s,
        Int32s,
        UInt64s,
        check_signals,
    )

INFINITY = cython.declare(cython.float, float("inf"))
OPERATORS = "PNRDCU"
# The numbers that a frame of the search keeps.
STATE = cython.declare(cython.int, 0)
POSITION = cython.declare(cython.int, 1)
ARC = cython.declare(cython.int, 2)
FEATURE = cython.declare(cython.int, 3)
OLD_VALUE = cython.declare(cython.int, 4)
FRAME = cython.declare(cython.int, 5)


def longest_matches(text: Any, bounds: Any, trie: Sequence[Any], unknown: cython.int) -> tuple[Any, Any]:
    """Cuts words, given as code points, into symbols. Gives the symbols and where each word's begin.

    The trie is a row of nodes for each column of letters, the column of each code point, and each node's symbol or -1.
    A letter that begins no symbol becomes `unknown` plus its code point.
    """
    letters: ConstInt32s = view(text, np.int32)
    words: ConstInt64s = offsets(bounds, len(letters), "words")
    children: ConstInt32s = view(trie[0], np.int32)
    columns: ConstInt32s = view(trie[1], np.int32)
    symbol_of: ConstInt32s = view(trie[2], np.int32)
    width: cython.Py_ssize_t = trie[0].shape[1]
    symbols: Int32s = filled(len(letters), 0, np.int32)
    starts: Int32s = filled(len(words), 0, np.int32)
    count: cython.Py_ssize_t = 0
    word: cython.Py_ssize_t
    for word in range(len(words) - 1):
        start: cython.Py_ssize_t = words[word]
        while start < words[word + 1]:
            node: cython.Py_ssize_t = 0
            at: cython.Py_ssize_t = start
            symbols[count] = unknown + letters[start]
            start += 1
            while at < words[word + 1] and letters[at] < len(columns):
                node = children[node * width + columns[letters[at]]]
                at += 1
                if not node:
                    break
                if symbol_of[node] >= 0:
                    symbols[count], start = symbol_of[node], at
            count += 1
        starts[word + 1] = count
    return np.asarray(symbols)[:count], np.asarray(starts)


@cython.cfunc
@cython.inline
@cython.cdivision(True)
def bit_of(key: cython.int) -> cython.ulonglong:
    """The lowest bit is kept for the end of the word."""
    two: cython.ulonglong = 2
    return two << (key % 63)


@cython.cclass
class Search:
    """The arcs of a state are sorted by `keys`: 0 for those that read nothing, 1 for those that read any unknown
    symbol, and otherwise the symbol that they read. `flags` has a row for each symbol: its operator's place in
    OPERATORS or -1, its feature, and its value or 0. `read` is the symbol of each arc as it stands there."""

    first: ConstInt32s
    keys: ConstInt32s
    read: ConstInt32s
    target: ConstInt32s
    weight: ConstFloat32s
    final: ConstFloat32s
    flags: ConstInt32s
    ahead: UInt64s
    end: cython.int
    known: cython.int
    features: cython.int
    values: Int32s
    frames: Int32s
    word: ConstInt32s
    arcs: Int32s
    arc_count: cython.Py_ssize_t
    ends: Int32s
    weights: Float64s
    path_count: cython.Py_ssize_t

    def __init__(self, tables: Sequence[Any], flags: Any) -> None:
        first, keys, read, target, weight, final = tables
        require(len(first) - 1 == len(final) > 0 and len(keys) == len(read) == len(target) == len(weight), "arcs")
        self.first, self.keys = offsets(first, len(keys), "states", np.int32), view(keys, np.int32)
        self.read = indices(read, len(flags), "symbols", np.int32)
        self.target = indices(target, len(final), "targets", np.int32)
        self.weight, self.final = view(weight, np.float32), view(final, np.float32)
        self.flags, self.known = view(flags, np.int32), len(flags)
        self.features = flags[:, 1].max() + 1
        self.look_ahead()

    @cython.final
    @cython.cfunc
    def look_ahead(self) -> cython.void:
        """For each state, a bit for what may be read next, past any arcs that read nothing. Symbols share bits."""
        self.ahead = filled(len(self.final), 0, np.uint64)
        state: cython.int
        arc: cython.int
        for state in range(len(self.final)):
            self.ahead[state] = 1 if self.final[state] < INFINITY else 0
            for arc in range(self.first[state], self.first[state + 1]):
                if self.keys[arc]:
                    self.ahead[state] |= bit_of(self.keys[arc])
        growing: cython.bint = True
        while growing:
            growing = False
            check_signals()
            for state in range(len(self.final) - 1, -1, -1):
                arc = self.first[state]
                while arc < self.first[state + 1] and not self.keys[arc]:
                    if self.ahead[self.target[arc]] & ~self.ahead[state]:
                        self.ahead[state], growing = self.ahead[state] | self.ahead[self.target[arc]], True
                    arc += 1

    def run(
        self, symbols: Any, starts: Any, most_paths: cython.longlong, most_steps: cython.longlong
    ) -> tuple[Any, Any, Any, Any]:
        """For each word its number of paths, or -1 past a limit; for each path where its arcs end, and its weight; and
        the arcs. A symbol at or above `len(flags)` is unknown."""
        self.word = indices(symbols, 1 << 31, "symbols", np.int32, start=3)
        bounds: ConstInt64s = offsets(starts, len(self.word), "words")
        counts: Int32s = filled(len(bounds) - 1, 0, np.int32)
        self.arcs, self.ends, self.weights = filled(64, 0, np.int32), filled(64, 0, np.int32), filled(64, 0, np.float64)
        self.values, self.frames = filled(self.features, 0, np.int32), filled(64 * FRAME, 0, np.int32)
        self.arc_count = self.path_count = 0
        index: cython.Py_ssize_t
        for index in range(len(counts)):
            paths, arcs = self.path_count, self.arc_count
            if self.search(bounds[index], bounds[index + 1], paths + most_paths, most_steps):
                counts[index] = self.path_count - paths
            else:
                counts[index], self.path_count, self.arc_count = -1, paths, arcs
                np.asarray(self.values)[:] = 0
            check_signals()
        ends, weights = np.asarray(self.ends)[: self.path_count], np.asarray(self.weights)[: self.path_count]
        return np.asarray(counts), ends, weights, np.asarray(self.arcs)[: self.arc_count]

    @cython.cfunc
    def search(
        self, start: cython.int, end: cython.int, most_paths: cython.longlong, steps: cython.longlong
    ) -> cython.bint:
        top: cython.int = 0
        self.end = end
        self.enter(0, 0, start, end)
        while top >= 0:
            arc: cython.int = self.next_arc(top, end)
            if arc < 0:
                top -= FRAME
            else:
                position: cython.int = self.follow(top, arc)
                if position >= 0:
                    top += FRAME
                    self.enter(top, self.target[arc], position, end)
                    steps -= 1
                    if steps < 0 or self.path_count > most_paths:
                        return False
                    if not steps & 0xFFFFF:
                        check_signals()
                    continue
            if top >= 0 and self.frames[top + FEATURE] >= 0:
                self.values[self.frames[top + FEATURE]] = self.frames[top + OLD_VALUE]
                self.frames[top + FEATURE] = -1
        return True

    @cython.cfunc
    def enter(self, top: cython.int, state: cython.int, position: cython.int, end: cython.int) -> cython.void:
        if top + FRAME > len(self.frames):
            self.frames = grown(self.frames, 2 * top)
        self.frames[top + STATE], self.frames[top + POSITION] = state, position
        self.frames[top + ARC], self.frames[top + FEATURE] = self.first[state] - 1, -1
        if self.final[state] < INFINITY and self.complete(position, end):
            self.record(top)

    @cython.cfunc
    def complete(self, position: cython.int, end: cython.int) -> cython.bint:
        return position == end

    @cython.cfunc
    @cython.boundscheck(False)
    def next_arc(self, top: cython.int, end: cython.int) -> cython.int:
        """The arcs that read nothing come first, and then those that read the next symbol."""
        arc: cython.int = self.frames[top + ARC] + 1
        last: cython.int = self.first[self.frames[top + STATE] + 1]
        if arc < last and self.keys[arc]:
            if self.frames[top + POSITION] == end:
                return -1
            key: cython.int = self.word[self.frames[top + POSITION]]
            key = key if key < self.known else 1
            high: cython.int = last
            while arc < high and self.keys[arc] < key:
                middle: cython.int = arc + ((high - arc) >> 1)
                if self.keys[middle] < key:
                    arc = middle + 1
                else:
                    high = middle
            if arc < last and self.keys[arc] != key:
                return -1
        self.frames[top + ARC] = arc
        return arc if arc < last else -1

    @cython.cfunc
    def follow(self, top: cython.int, arc: cython.int) -> cython.int:
        """The position after an arc, or -1 if it cannot be taken."""
        position: cython.int = self.frames[top + POSITION] + (self.keys[arc] != 0)
        wanted: cython.ulonglong = 1
        if position < self.end:
            wanted = bit_of(self.word[position] if self.word[position] < self.known else 1)
        if not self.ahead[self.target[arc]] & wanted:
            return -1
        return position if self.keys[arc] else self.stay(top, arc)

    @cython.final
    @cython.cfunc
    def stay(self, top: cython.int, arc: cython.int) -> cython.int:
        """Takes an arc that reads nothing, unless its flag fails or it closes a cycle. A cycle that changed a flag may
        be closed once."""
        row: cython.int = 3 * self.read[arc]
        if self.flags[row] >= 0 and not self.obey(top, self.flags[row], self.flags[row + 1], self.flags[row + 2]):
            return -1
        changed: cython.bint = False
        again: cython.bint = False
        frame: cython.int = top
        while frame >= 0 and self.frames[frame + POSITION] == self.frames[top + POSITION]:
            changed = changed or self.frames[frame + FEATURE] >= 0
            if self.frames[frame + STATE] == self.target[arc]:
                if again or not changed:
                    return -1
                again = True
            frame -= FRAME
        return self.frames[top + POSITION]

    @cython.final
    @cython.cfunc
    def obey(self, top: cython.int, operator: cython.int, feature: cython.int, value: cython.int) -> cython.bint:
        """A feature holds 0 while it is not set, and the negative of a value after N."""
        held: cython.int = self.values[feature]
        if operator == 2:  # require
            return held == value if value else held != 0
        if operator == 3:  # disallow
            return held != value if value else held == 0
        if operator == 5 and held != value and (held > 0 or held == -value):  # unify
            return False
        value = -value if operator == 1 else 0 if operator == 4 else value
        if value != held:
            self.frames[top + FEATURE], self.frames[top + OLD_VALUE], self.values[feature] = feature, held, value
        return True

    @cython.final
    @cython.cfunc
    def record(self, top: cython.int) -> cython.void:
        if self.arc_count + top > len(self.arcs):
            self.arcs = grown(self.arcs, 2 * (self.arc_count + top))
        if self.path_count == len(self.ends):
            self.ends, self.weights = grown(self.ends, 2 * self.path_count), grown(self.weights, 2 * self.path_count)
        weight: cython.double = self.final[self.frames[top + STATE]]
        frame: cython.int = 0
        while frame < top:
            self.arcs[self.arc_count] = self.frames[frame + ARC]
            weight += self.weight[self.frames[frame + ARC]]
            self.arc_count += 1
            frame += FRAME
        self.ends[self.path_count], self.weights[self.path_count] = self.arc_count, weight
        self.path_count += 1


@cython.final
@cython.cclass
class NearSearch(Search):
    """For one word. A position is the length of the string read so far, and each has a row of edit distances to the
    word's prefixes. A path is given up when its whole row passes `edits`."""

    edits: cython.int
    width: cython.int
    rows: Int32s
    spelt: Int32s

    def prepare(self, length: int, edits: int) -> None:
        self.edits, self.width = edits, length + 1
        self.rows = grown(view(np.arange(self.width), np.int32), self.width * (self.width + edits + 1))
        self.spelt = filled(self.width + edits + 1, 0, np.int32)

    @cython.cfunc
    def complete(self, position: cython.int, end: cython.int) -> cython.bint:
        return self.rows[position * self.width + end] <= self.edits

    @cython.cfunc
    def next_arc(self, top: cython.int, end: cython.int) -> cython.int:
        self.frames[top + ARC] += 1
        return self.frames[top + ARC] if self.frames[top + ARC] < self.first[self.frames[top + STATE] + 1] else -1

    @cython.cfunc
    def follow(self, top: cython.int, arc: cython.int) -> cython.int:
        symbol: cython.int = self.keys[arc]
        if symbol <= 1:
            return -1 if symbol else self.stay(top, arc)
        length: cython.int = self.frames[top + POSITION] + 1
        row: cython.int = length * self.width
        above: cython.int = row - self.width
        least: cython.int = length
        self.spelt[length], self.rows[row] = symbol, length
        at: cython.int
        for at in range(1, self.width):
            cost: cython.int = self.rows[above + at - 1] + (self.word[at - 1] != symbol)
            cost = min(cost, self.rows[above + at] + 1, self.rows[row + at - 1] + 1)
            if length > 1 and at > 1 and self.word[at - 2] == symbol and self.word[at - 1] == self.spelt[length - 1]:
                cost = min(cost, self.rows[above - self.width + at - 2] + 1)
            self.rows[row + at], least = cost, min(least, cost)
        return length if least <= self.edits else -1
