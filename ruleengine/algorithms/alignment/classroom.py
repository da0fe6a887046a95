"""Two ways to align that need no training, and can be worked by hand."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.algorithms.alignment.cognates import likeness
from ruleengine.algorithms.alignment.grids import Grids
from ruleengine.kernels.edit_distance import weighted_distances
from ruleengine.model.arrays import Bools, Floats, bounds_of

_TIE = 1e-9


def count_ratios(grids: Grids) -> Floats:
    """Dice's ratio for each pair of words: twice the sentence pairs with both, over the sum of those with each."""
    both = np.zeros(len(grids.pairs[0]))
    alone = [np.zeros(len(side.words.values)) for side in grids.sides]
    for block in grids.blocks:
        new = []
        for counts, words, lengths in zip(alone, block.words, block.lengths, strict=True):
            keys = np.repeat(np.arange(len(lengths), dtype=np.int64), lengths) << 32 | words
            new.append(np.zeros(len(keys), bool))
            new[-1][np.unique(keys, return_index=True)[1]] = True
            np.add.at(counts, words[new[-1]], 1)
        rows, columns = block.places()
        np.add.at(both, block.cells[new[0][rows] & new[1][columns]], 1)
    ratios: Floats = 2 * both / (alone[0][grids.pairs[0]] + alone[1][grids.pairs[1]])
    return ratios


def by_edit_distance(grids: Grids) -> Iterator[Bools]:
    """The exchanges among the cheapest edits from source to target, by block. A gap costs 1, an exchange up to 1."""
    costs = 1 - likeness(grids)
    for block in grids.blocks:
        parts = np.split(costs[block.cells], bounds_of(block.lengths[0] * block.lengths[1])[1:-1])
        yield np.concatenate(
            [_exchanges(own.reshape(height, -1)).ravel() for own, height in zip(parts, block.lengths[0], strict=True)]
        )


def _exchanges(exchange: Floats) -> Bools:
    i, j = exchange.shape
    words, costs, grid = np.arange(i + j), np.full((3, i + j + 1, i + j + 1), np.inf), np.zeros((i + 1, j + 1))
    costs[0] = 1
    costs[0, :i, i:-1] = exchange
    weighted_distances(words, bounds_of([i, j]), words, words, costs, words[:0], np.zeros(i + j + 1, np.intp), grid)
    linked = np.zeros((i, j), bool)
    while i and j:
        if grid[i - 1, j - 1] + exchange[i - 1, j - 1] <= grid[i, j] + _TIE:
            i, j = i - 1, j - 1
            linked[i, j] = True
        elif grid[i - 1, j] + 1 <= grid[i, j] + _TIE:
            i -= 1
        else:
            j -= 1
    return linked
