"""How well a language model predicts a text."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ruleengine.algorithms.ngrams.prediction import PREDICTION
from ruleengine.evaluation.standard import Score
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch

_PARTS = 10**7  # Statistics are whole numbers, so logarithms are counted in such parts.


def _statistics(gold: Batch, found: Batch) -> Ints:
    """The surprise, the units predicted, those unknown, and 1 for a sentence of probability 0."""
    logs, units, unknown = np.array([each[:3] if each else (0, 0, 0) for each in PREDICTION.get(found)], float).T
    possible = np.isfinite(logs)
    return np.column_stack([np.rint(np.where(possible, -logs, 0) * _PARTS), units, unknown, ~possible]).astype(np.int64)


def _perplexity(totals: Sequence[int]) -> float:
    surprise, units, _, impossible = totals
    return math.inf if impossible else math.exp(surprise / _PARTS / max(units, 1))


PERPLEXITY = Score("perplexity", PREDICTION.name, _statistics, _perplexity)
UNKNOWN = Score("unknown, %", PREDICTION.name, _statistics, lambda totals: 100 * totals[2] / max(totals[1], 1))
