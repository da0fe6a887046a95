# cython: initializedcheck=False
"""Sparse weights of (feature, label) pairs, and the averaged perceptron that learns them.

Collins (2002), "Discriminative training methods for hidden Markov models". Steps shrink as in Duchi, Hazan and Singer
(2011), "Adaptive subgradient methods". Weights are whole millionths, so that sums are exact and ties are true ties.
"""

from __future__ import annotations

import cython
import numpy as np
from cython.cimports.libc.math import sqrt

from ruleengine.kernels.support import filled, grown, require, view
from ruleengine.model.arrays import Floats, Ints

if not cython.compiled:
    from ruleengine.kernels.support import ConstFloat64s, ConstInt64s, Float64s, Int64s

UNIT = 1_000_000
MOST_LABELS = (1 << 20) - 1


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _home(key: cython.ulonglong, mask: cython.ulonglong) -> cython.longlong:
    golden: cython.ulonglong = 0x9E3779B97F4A7C15
    return ((key ^ key >> 32) * golden >> 31) & mask


@cython.cclass
class Weights:
    """An open-addressed table from a feature's key to its votes. One object serves one thread.

    A cell is a key above 0, then `first vote << 20 | number of votes`. A vote is `weight << 20 | label`. The caller
    writes features into `keys`, and reads the labels' sums from `scores`.
    """

    cells: ConstInt64s
    votes: ConstInt64s
    keys: Int64s
    scores: Int64s
    runs: Int64s
    mask: cython.longlong
    touched: cython.longlong

    def __init__(self, cells: Ints, votes: Ints, keys: Ints, scores: Ints) -> None:
        require(len(cells) >= 2 and not len(cells) & (len(cells) - 1), "the size of a hash table")
        self.cells, self.votes, self.mask = view(cells, np.int64), view(votes, np.int64), len(cells) // 2 - 1
        self.keys, self.scores, self.touched = view(keys, np.int64), view(scores, np.int64), 0
        self.runs = filled(len(keys), 0, np.int64)

    @cython.cfunc
    @cython.final
    def cell_of(self, key: cython.longlong) -> cython.longlong:
        """Where the key stands, or the empty cell where it would."""
        home: cython.longlong = _home(key, self.mask)
        probe: cython.longlong
        for probe in range(home, home + self.mask + 1):
            cell: cython.longlong = 2 * (probe & self.mask)
            if self.cells[cell] == key or self.cells[cell] == 0:
                return cell
        require(False, "a full hash table")
        return 0

    def score(self, count: cython.Py_ssize_t) -> None:
        """Sums the votes of the first `count` keys."""
        index: cython.Py_ssize_t
        at: cython.longlong
        run: cython.longlong
        for index in range(len(self.scores)):
            self.scores[index] = 0
        # Touching every cell and run of votes first lets the slow loads overlap.
        for index in range(count):
            self.touched ^= self.cells[2 * _home(self.keys[index], self.mask)]
        for index in range(count):
            self.runs[index] = run = self.cells[self.cell_of(self.keys[index]) + 1]
            if run:
                self.touched ^= self.votes[run >> 20]
        votes: ConstInt64s = self.votes
        scores: Int64s = self.scores
        for index in range(count):
            run = self.runs[index]
            for at in range(run >> 20, (run >> 20) + (run & 0xFFFFF)):
                vote: cython.longlong = votes[at]
                scores[vote & 0xFFFFF] += vote >> 20

    def count_votes(self, count: cython.Py_ssize_t) -> None:
        """As `score`, with each vote counted as 1."""
        index: cython.Py_ssize_t
        at: cython.longlong
        for index in range(len(self.scores)):
            self.scores[index] = 0
        for index in range(count):
            run: cython.longlong = self.cells[self.cell_of(self.keys[index]) + 1]
            for at in range(run >> 20, (run >> 20) + (run & 0xFFFFF)):
                self.scores[self.votes[at] & 0xFFFFF] += 1


def hash_cells(distinct_keys: Ints, vote_runs: Ints, room: int = 0) -> Ints:
    """A table that is at most half full, even with `room` more keys."""
    keys: ConstInt64s = view(distinct_keys, np.int64)
    runs: ConstInt64s = view(vote_runs, np.int64)
    mask: cython.longlong = (2 << (len(distinct_keys) + room).bit_length()) - 1
    cells: Int64s = filled(2 * mask + 2, 0, np.int64)
    index: cython.Py_ssize_t
    for index in range(len(keys)):
        home: cython.longlong = _home(keys[index], mask)
        while cells[2 * home]:
            home = (home + 1) & mask
        cells[2 * home], cells[2 * home + 1] = keys[index], runs[index]
    return np.asarray(cells)


@cython.cclass
class Perceptron(Weights):
    """A feature gets its cell, and a label its vote, when it is first updated."""

    open_cells: Int64s
    open_votes: Int64s
    dated_steps: Float64s  # Each step times its date: from these the average follows, with no work at each example.
    squares: Float64s  # of the gradients so far
    cells_used: cython.longlong
    votes_used: cython.longlong
    examples: cython.longlong
    rate: cython.double
    dropout: cython.longlong
    random: cython.longlong
    growing: cython.bint

    def __init__(self, keys: Ints, scores: Ints, rate: float = 0.0, dropout: float = 0.0) -> None:
        """With no `rate`, every step has the size that `update` is given, as in the textbook."""
        super().__init__(np.zeros(2, np.int64), np.zeros(0, np.int64), keys, scores)
        self.rate, self.dropout, self.random, self.growing = rate, round(dropout * 65536), 1, True
        self.clear()

    @cython.cfunc
    def clear(self) -> None:
        self.cells = self.open_cells = filled(2048, 0, np.int64)
        self.votes = self.open_votes = filled(1024, 0, np.int64)
        self.dated_steps, self.squares = filled(1024, 0, np.float64), filled(1024, 0, np.float64)
        self.mask, self.cells_used, self.votes_used, self.examples = 1023, 0, 0, 0

    def next_example(self, count: cython.Py_ssize_t) -> int:
        """Drops some of the first `count` keys at random, so that none leans on another. Returns how many stay."""
        self.examples += 1
        kept: cython.Py_ssize_t = 0
        index: cython.Py_ssize_t
        random: cython.longlong = self.random
        low_bits: cython.longlong = 0xFFFFFFFF
        for index in range(count):
            random = (random * 1664525 + 1013904223) & low_bits
            self.keys[kept] = self.keys[index]
            kept += random >> 16 >= self.dropout
        self.random = random
        return kept

    def update(self, count: cython.Py_ssize_t, label: cython.longlong, gradient: cython.double) -> None:
        """Moves the label's weight under each of the first `count` keys."""
        index: cython.Py_ssize_t
        for index in range(count):
            at: cython.longlong = self.vote_of(self.keys[index], label)
            if at >= 0:
                self.squares[at] += gradient * gradient
                size: cython.double = self.rate / sqrt(1 + self.squares[at]) if self.rate else 1.0
                step: cython.longlong = cython.cast(cython.longlong, gradient * size * 1e6)
                self.open_votes[at] += step * 0x100000
                self.dated_steps[at] += 1.0 * step * self.examples

    @cython.cfunc
    @cython.final
    def vote_of(self, key: cython.longlong, label: cython.longlong) -> cython.longlong:
        """Where the vote is. One that is missing is added, or is -1 once the perceptron has been pruned."""
        cell: cython.longlong = self.cell_of(key)
        first: cython.longlong = self.cells[cell + 1] >> 20
        count: cython.longlong = self.cells[cell + 1] & 0xFFFFF
        at: cython.longlong
        for at in range(first, first + count):
            if self.votes[at] & 0xFFFFF == label:
                return at
        if not self.growing:
            return -1
        if not count & (count - 1):  # A run has room for a power of two.
            first = self.moved(first, count)
        self.open_votes[first + count] = label
        self.open_cells[cell], self.open_cells[cell + 1] = key, first << 20 | (count + 1)
        self.cells_used += count == 0
        if 2 * self.cells_used > self.mask:
            keys, runs = self.filled_cells()
            self.cells = self.open_cells = view(hash_cells(keys, runs, len(keys) // 2), np.int64)
            self.mask = len(self.cells) // 2 - 1
        return first + count

    @cython.cfunc
    @cython.final
    def moved(self, first: cython.longlong, count: cython.longlong) -> cython.longlong:
        """Copies a run of votes to a place twice as large."""
        place: cython.longlong = self.votes_used
        self.votes_used += max(2 * count, 1)
        if self.votes_used > len(self.votes):
            size = self.votes_used * 3 // 2
            self.votes = self.open_votes = grown(self.open_votes, size)
            self.dated_steps, self.squares = grown(self.dated_steps, size), grown(self.squares, size)
        index: cython.longlong
        for index in range(count):
            self.open_votes[place + index] = self.votes[first + index]
            self.dated_steps[place + index] = self.dated_steps[first + index]
            self.squares[place + index] = self.squares[first + index]
        return place

    def filled_cells(self) -> tuple[Ints, Ints]:
        cells = np.asarray(self.open_cells).reshape(-1, 2)
        cells = cells[cells[:, 0] != 0]
        return cells[:, 0], cells[:, 1]

    def restart_average(self) -> None:
        np.asarray(self.dated_steps).fill(0)
        self.examples = 0

    def averaged(self) -> tuple[Ints, Ints, Floats, Floats]:
        """Each vote's key, label, average weight and sum of squared gradients, in the order of the keys."""
        keys, runs = self.filled_cells()
        order = np.argsort(keys)
        counts, firsts = runs[order] & 0xFFFFF, runs[order] >> 20
        places = np.repeat(firsts - np.cumsum(counts) + counts, counts) + np.arange(counts.sum())
        votes = np.asarray(self.open_votes)[places]
        weights = ((votes >> 20) - np.asarray(self.dated_steps)[places] / (self.examples + 1)) / UNIT
        return keys[order].repeat(counts), votes & 0xFFFFF, weights, np.asarray(self.squares)[places]

    def load(self, keys: Ints, labels: Ints, weights: Floats, squares: Floats, growing: bool = False) -> None:
        """Starts again from these votes. Unless it is `growing`, training then changes only them."""
        vote_keys: ConstInt64s = view(keys, np.int64)
        vote_labels: ConstInt64s = view(labels, np.int64)
        amounts: ConstInt64s = view(np.rint(weights * UNIT), np.int64)
        sums: ConstFloat64s = view(squares, np.float64)
        self.clear()
        self.growing = True
        index: cython.Py_ssize_t
        for index in range(len(vote_keys)):
            at: cython.longlong = self.vote_of(vote_keys[index], vote_labels[index])
            self.open_votes[at] += amounts[index] * 0x100000
            self.squares[at] = sums[index]
        self.growing = growing
