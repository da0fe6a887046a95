"""Cutting a corpus into parts, each of which is held out in turn."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ruleengine.model.arrays import Ints


class Fold(NamedTuple):
    """Numbers of sentences."""

    training: Ints
    held_out: Ints


def folds(sentences: int, count: int) -> list[Fold]:
    """Each part is a run of sentences: drawn at random, it would share its documents' rare words with the rest."""
    numbers = np.arange(sentences)
    return [Fold(np.delete(numbers, part), part) for part in np.array_split(numbers, min(count, sentences))]
