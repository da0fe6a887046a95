"""Scores the verdicts on pairs. Gold that has no `contradiction` has two labels, and there that verdict is `neutral`.

Only a whole corpus shows which kind it is, so what is added up is the confusion matrix, and the formulas decide.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from ruleengine.evaluation.standard import Score
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch, Item
from ruleengine.model.diagnostics import Diagnostic, InputError, Span, did_you_mean
from ruleengine.model.items import Pair, has_pairs, pairs_in

VERDICTS = ("entailment", "neutral", "contradiction")
_LABELS = {
    **dict(zip(VERDICTS, range(3), strict=True)),
    "yes": 0,
    "entails": 0,
    "unknown": 1,
    "not entailment": 1,
    "non entailment": 1,
    "no": 2,
    **dict.fromkeys(("undef", "undefined", "-")),
}


def label_of(item: Item) -> int | None:
    """As an index of `VERDICTS`; None if it is undefined."""
    label = item.label.lower() if len(item.label) < 2 else item.label.lower().replace("_", " ").replace("-", " ")
    if label not in _LABELS:
        message = f"{item.label} is not a label of entailment" if label else "this pair has no label"
        hint = did_you_mean(label, VERDICTS) or "write entailment, neutral or contradiction; - leaves a pair out"
        raise InputError(Diagnostic(Span(item.file, item.line), "bad-input", message, hint))
    return _LABELS[label]


def labelled(gold: Batch, found: Batch) -> Iterator[tuple[Pair, int, int]]:
    """Each pair with its label and its verdict. The undefined are left out."""
    pairs = list(pairs_in(gold)) if has_pairs(gold) else []
    for pair in pairs if any(pair.item.label for pair in pairs) else ():
        if (wanted := label_of(pair.item)) is not None:
            yield pair, wanted, VERDICTS.index(found.layers["verdict"][pair.first.start])


def confusions(gold: Batch, found: Batch) -> Ints | None:
    rows = np.zeros((gold.sentence_count, 3, 3), np.intp)
    for pair, wanted, given in labelled(gold, found):
        rows[pair.first.start, wanted, given] = 1
    return rows.reshape(-1, 9) if rows.any() else None


def _matrix(statistics: Sequence[int]) -> Ints:
    matrix = np.array(statistics).reshape(3, 3)
    if not matrix[2].any():
        matrix[:, 1], matrix[:, 2] = matrix[:, 1:].sum(1), 0
    return matrix


def accuracy(statistics: Sequence[int]) -> float:
    matrix = _matrix(statistics)
    return float(100 * matrix.trace() / max(matrix.sum(), 1))


def precision(statistics: Sequence[int]) -> float:
    """Of the verdicts other than `neutral`."""
    matrix = _matrix(statistics)
    return float(100 * (matrix[0, 0] + matrix[2, 2]) / max(matrix[:, ::2].sum(), 1))


def recall(statistics: Sequence[int]) -> float:
    """Of the labels other than `neutral`."""
    matrix = _matrix(statistics)
    return float(100 * (matrix[0, 0] + matrix[2, 2]) / max(matrix[::2].sum(), 1))


PRECISION = Score("precision", "verdict", confusions, precision)
RECALL = Score("recall", "verdict", confusions, recall)
