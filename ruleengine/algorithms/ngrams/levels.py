"""The n-grams of a model, a level for each length, linked to their histories and their suffixes."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.ngrams.counts import distinct, empty
from ruleengine.algorithms.ngrams.units import START
from ruleengine.model.arrays import Bools, Ints


class Level(NamedTuple):
    """Sorted n-grams. Both links point into the level below; the one entry below the unigrams is the empty history."""

    word: Ints  # the last
    history: Ints  # the n-gram without its last word
    suffix: Ints  # the n-gram without its first word
    opening: Bools  # whether it begins with <s>

    def only(self, kept: Bools, kept_below: Bools) -> Level:
        places = np.cumsum(kept_below) - 1
        return Level(self.word[kept], places[self.history[kept]], places[self.suffix[kept]], self.opening[kept])


def link(by_length: Sequence[Ints], size: int) -> tuple[list[Level], list[Ints]]:
    """The levels that hold these n-grams with all their parts, and the place of each given n-gram in its level."""
    levels, places = [], []
    above = None
    for given in reversed(by_length):
        longer = empty(len(given) + 1) if above is None else above
        grams = np.concatenate([given, longer[:-1], longer[1:]], axis=1)
        grams, index = distinct(grams, size) if len(given) > 1 else (np.arange(size)[None], grams[0].astype(np.intp))
        own, history, suffix = np.split(index, [given.shape[1], given.shape[1] + longer.shape[1]])
        if above is not None:
            levels.append(Level(above[-1], history, suffix, above[0] == START))
        places.append(own)
        above = grams
    words, root = np.arange(size), np.zeros(size, np.intp)
    return [Level(words, root, root, words == START), *reversed(levels)], places[::-1]
