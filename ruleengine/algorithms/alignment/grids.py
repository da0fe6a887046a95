"""A parallel corpus as grids, each with a cell for every source word and target word of one pair of sentences."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ruleengine.model.arrays import Bools, Ints, bounds_of, ranges
from ruleengine.model.column import Column
from ruleengine.model.hashing import KeyTable
from ruleengine.model.limits import check_limit

_CELLS_A_BLOCK = 1 << 17


class Side(NamedTuple):
    """The sentences of one language. None is empty."""

    words: Column[str]
    bounds: Ints

    @staticmethod
    def of(sentences: Iterable[list[str]]) -> Side:
        listed = list(sentences)
        return Side(Column.of(word for sentence in listed for word in sentence), bounds_of(list(map(len, listed))))

    @property
    def lengths(self) -> Ints:
        return np.diff(self.bounds)

    def sentence(self, number: int) -> list[str]:
        return self.words.tolist(int(self.bounds[number]), int(self.bounds[number + 1]))

    def only(self, kept: Bools) -> Side:
        return Side(self.words.take(np.repeat(kept, self.lengths)), bounds_of(self.lengths[kept]))


class Links(NamedTuple):
    """The two words of each link, numbered through the whole corpus, in the order of the source."""

    sources: Ints
    targets: Ints

    def by_pair(self, source: Side, target: Side) -> Iterator[list[tuple[int, int]]]:
        """With the words numbered within their sentences."""
        bounds = np.searchsorted(self.sources, source.bounds)
        ones, others = (
            words - np.repeat(side.bounds[:-1], np.diff(bounds))
            for words, side in zip(self, (source, target), strict=True)
        )
        links = list(zip(ones.tolist(), others.tolist(), strict=True))
        return (links[start:end] for start, end in pairwise(bounds.tolist()))


class Block(NamedTuple):
    """The grids of some neighbouring pairs. Twofold fields are for the source, then the target."""

    lengths: tuple[Ints, Ints]
    firsts: tuple[int, int]  # where its words start in the corpus
    words: tuple[Ints, Ints]
    cells: Ints  # the number of each cell's pair of words

    def places(self) -> tuple[Ints, Ints]:
        """The two words of each cell, numbered through the block."""
        heights, widths = self.lengths
        row_widths = np.repeat(widths, heights)
        rows = np.repeat(np.arange(len(row_widths)), row_widths)
        return rows, ranges(np.repeat(bounds_of(widths)[:-1], heights), row_widths)


class Grids:
    """Numbers the pairs of words that ever meet, from 0."""

    def __init__(self, source: Side, target: Side) -> None:
        self.sides = source, target
        sizes = bounds_of(source.lengths * target.lengths)
        check_limit("alignment-cells", int(sizes[-1]), "this corpus")
        cuts = np.unique([*np.searchsorted(sizes, np.arange(0, sizes[-1], _CELLS_A_BLOCK)), len(sizes) - 1])
        self._pairs = KeyTable.of(np.zeros(0, np.int64))
        self.blocks = [self._block(first, last) for first, last in pairwise(cuts.tolist())]

    def _block(self, first: int, last: int) -> Block:
        one, other = (side.bounds[first : last + 1] for side in self.sides)
        words = self.sides[0].words.codes[one[0] : one[-1]], self.sides[1].words.codes[other[0] : other[-1]]
        block = Block((np.diff(one), np.diff(other)), (int(one[0]), int(other[0])), words, np.zeros(0, np.int32))
        rows, columns = block.places()
        keys = words[0].astype(np.int64)[rows] << 32 | words[1][columns]
        return block._replace(cells=(self._pairs.add(keys) - 1).astype(np.int32))

    @cached_property
    def pairs(self) -> tuple[Ints, Ints]:
        """The source word and the target word of each."""
        keys = self._pairs.keys[1:]
        return (keys >> 32).astype(np.intp), (keys & 0xFFFFFFFF).astype(np.intp)

    def links(self, chosen: Iterable[Ints | Bools]) -> Links:
        """From the cells of each block that are not 0."""
        found: list[list[Ints]] = [[], []]
        for block, cells in zip(self.blocks, chosen, strict=True):
            for own, words, first in zip(found, block.places(), block.firsts, strict=True):
                own.append(words[cells != 0] + first)
        return Links(*map(np.concatenate, found))
