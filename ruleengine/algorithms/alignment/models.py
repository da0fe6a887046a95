"""IBM models 1 and 2 and the HMM, trained by EM in both directions.

Unless they are plain, the two directions count a link only as far as both believe in it (Liang, Taskar and Klein, 2006,
"Alignment by agreement"), cognates have a count to begin with, and a rare word borrows from those that begin like it.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.alignment.cognates import likeness, without_accents
from ruleengine.algorithms.alignment.grids import Block, Grids
from ruleengine.kernels.alignment import expect_by_jumps, expect_independently
from ruleengine.model.arrays import Floats, distinct_pairs, sums_by
from ruleengine.model.column import Column

_REACH = 8  # Distances from this one on share a weight.
_DISTANCE_COUNT = 10  # added to each, or a few sentences would teach that no word ever moves
_NULL = 0.1
_COGNATE_COUNT, _COGNATE_HEAD_START = 1.0, 10.0
_STEM_LETTERS, _STEM_COUNT, _STEM_SMOOTHING = 4, 2.0, 0.0002
_LEAST = 1e-12  # No word is ever impossible, so that every pair has some alignment.


class Expectation(NamedTuple):
    """What one direction believes of a block."""

    cells: Floats
    nulls: Floats
    distances: Floats
    likelihoods: Floats


class Direction:
    """A model of how the words of one side are made from those of the other, the given one."""

    def __init__(self, grids: Grids, backward: bool, null: bool) -> None:
        self.backward, self.null = backward, null
        self.given = grids.pairs[backward]
        self.words = len(grids.sides[not backward].words.values)
        self.table = np.full(len(self.given), 1 / self.words)  # t(made | given), by pair of words
        self.null_table = np.full(self.words, 1 / self.words)
        self.distances = np.ones(2 * _REACH + 1)

    def totals(self, counts: Floats) -> Floats:
        """For each pair of words, the sum over all pairs with the same given word."""
        totals: Floats = sums_by(self.given, counts)[self.given]
        return totals

    def expect(self, model: str, block: Block) -> Expectation:
        emissions = self.table.take(block.cells), self.null_table.take(block.words[not self.backward])
        expect = expect_by_jumps if model == "hmm" else expect_independently
        distances, null = (np.ones(1), -1.0) if model == "ibm1" else (self.distances, _NULL)
        return Expectation(*expect(*block.lengths, self.backward, *emissions, distances, null * self.null))


class _Spelling:
    """What the letters of two words say of t(made | given)."""

    def __init__(self, grids: Grids) -> None:
        self.cognates = likeness(grids, cognates_only=True) ** 2
        one, other = (
            Column.of(without_accents(word)[:_STEM_LETTERS] for word in side.words.values) for side in grids.sides
        )
        self._sizes = len(one.values), len(other.values)
        *self._stems, self._stem_pairs = distinct_pairs(
            one.codes[grids.pairs[0]], self._sizes[0], other.codes[grids.pairs[1]], self._sizes[1]
        )
        self._shares = []  # by pair, each word's part of its stem's occurrences
        for side, stems, words in zip(grids.sides, (one, other), grids.pairs, strict=True):
            seen = np.bincount(side.words.codes, minlength=len(stems)) + _LEAST
            self._shares.append((seen / np.bincount(stems.codes, seen)[stems.codes])[words])

    def estimate(self, direction: Direction, counts: Floats) -> Floats:
        counts, given, made = counts + _COGNATE_COUNT * self.cognates, direction.backward, not direction.backward
        of_stems = np.bincount(self._stem_pairs, counts)
        totals = np.bincount(self._stems[given], of_stems) + _STEM_SMOOTHING * self._sizes[made]
        prior = ((of_stems + _STEM_SMOOTHING) / totals[self._stems[given]])[self._stem_pairs] * self._shares[made]
        table: Floats = (counts + _STEM_COUNT * prior) / (direction.totals(counts) + _STEM_COUNT)
        return table


class Aligner:
    def __init__(self, grids: Grids, plain: bool = False, null: bool = True) -> None:
        self.grids, self.plain, self.model = grids, plain, "ibm1"
        self.directions = Direction(grids, False, null), Direction(grids, True, null)
        self._spelling = None if plain else _Spelling(grids)
        for direction in self.directions:
            direction.table *= 1 + _COGNATE_HEAD_START * self._spelling.cognates if self._spelling else 1

    def train(self, model: str, iterations: int) -> Iterator[float]:
        """Yields after each iteration, with the log likelihood of the target that the iteration began from."""
        self.model = model
        for _ in range(iterations):
            yield self._iterate()

    def expect(self, block: Block) -> list[Expectation]:
        return [direction.expect(self.model, block) for direction in self.directions]

    def _iterate(self) -> float:
        counts = [np.zeros(len(self.grids.pairs[0])) for _ in range(1 + self.plain)]
        nulls = [np.zeros(direction.words) for direction in self.directions]
        distances, log_likelihood = np.zeros((2, 2 * _REACH + 1)), 0.0
        for block in self.grids.blocks:
            found = self.expect(block)
            believed = [each.cells for each in found] if self.plain else [found[0].cells * found[1].cells]
            for own, cells in zip(counts, believed, strict=True):
                np.add.at(own, block.cells, cells)
            for way, each in enumerate(found):
                np.add.at(nulls[way], block.words[1 - way], each.nulls)
                distances[way] += each.distances
            log_likelihood += float(np.log(found[0].likelihoods).sum())
        for way, direction in enumerate(self.directions):
            if self._spelling:
                table = self._spelling.estimate(direction, counts[0])
            else:
                table = counts[way] / np.maximum(direction.totals(counts[way]), _LEAST)
            direction.table = np.maximum(table, _LEAST)
            direction.null_table = np.maximum(nulls[way] / (nulls[way].sum() or 1), _LEAST)
            if self.model != "ibm1":
                direction.distances = distances[way] + (_LEAST if self.plain else _DISTANCE_COUNT)
        return log_likelihood
