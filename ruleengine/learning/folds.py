"""Cutting a corpus into parts, each of which is held out in turn."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.items import item_starts


class Fold(NamedTuple):
    """Numbers of sentences."""

    training: Ints
    held_out: Ints


def folds(sentences: int, count: int) -> list[Fold]:
    """Each part is a run of sentences: drawn at random, it would share its documents' rare words with the rest."""
    numbers = np.arange(sentences)
    return [Fold(np.delete(numbers, part), part) for part in np.array_split(numbers, min(count, sentences))]


def item_folds(corpus: Batch, count: int) -> list[Fold]:
    """Items are dealt out in turn, as they often come sorted by their labels. Too few of them are cut like text."""
    starts = item_starts(corpus)
    if len(starts) < count:
        return folds(corpus.sentence_count, count)
    parts = np.repeat(np.arange(len(starts)) % count, np.diff([*starts, corpus.sentence_count]))
    return [Fold(np.flatnonzero(parts != part), np.flatnonzero(parts == part)) for part in range(count)]
