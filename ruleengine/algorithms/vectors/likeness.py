"""How alike two vectors are, and each column's share of that."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.vectors.weighting import Matrix, squared_lengths
from ruleengine.model.arrays import Floats, Ints

MEASURES = ("inner", "cosine", "dice", "jaccard", "euclidean")

_SCORES_AT_ONCE = 1 << 22


def measure(name: str, inner: Floats, first: Floats | float, second: Floats) -> Floats:
    """From inner products and squared lengths. An empty vector is like nothing."""
    if name == "inner":
        return inner
    if name == "euclidean":
        return np.sqrt(np.maximum(first + second - 2 * inner, 0))
    below = np.sqrt(first * second) if name == "cosine" else (first + second) / 2 if name == "dice" else None
    below = first + second - inner if below is None else below
    scores: Floats = np.divide(inner, below, out=np.zeros(len(inner)), where=below > 0)
    return scores


def rankings(queries: Matrix, documents: Matrix, name: str, top: int | None = None) -> Iterator[tuple[Ints, Floats]]:
    """For each query, the documents that share a term with it, best first, and their scores. Ties keep their order.

    A distance ranks every document, the nearest first.
    """
    postings, lengths = documents.T.tocsr(), squared_lengths(documents)
    step = max(_SCORES_AT_ONCE // max(documents.shape[0], 1), 1)
    for start in range(0, queries.shape[0], step):
        block = queries[start : start + step]
        for inner, length in zip((block @ postings).toarray(), squared_lengths(block).tolist(), strict=True):
            found = np.arange(len(inner)) if name == "euclidean" else np.flatnonzero(inner)
            scores = measure(name, inner[found], length, lengths[found])
            order = np.argsort(np.round(scores if name == "euclidean" else -scores, 12), kind="stable")[:top]
            yield found[order], scores[order]


class Share(NamedTuple):
    column: int
    first: float
    second: float
    share: float


def shares(first: Matrix, second: Matrix, name: str) -> tuple[float, list[Share]]:
    """The score of two rows, and the parts that sum to it, the largest first."""
    columns = np.union1d(first.indices, second.indices)
    a, b = (row[:, columns].toarray().ravel() for row in (first, second))
    [score] = measure(name, np.array([a @ b]), a @ a, np.array([b @ b])).tolist()
    parts = (a - b) ** 2 if name == "euclidean" else a * b
    order = np.argsort(-parts, kind="stable")[: np.count_nonzero(parts)]
    scaled = parts[order] * score / (parts.sum() or 1)
    return score, list(map(Share, columns[order].tolist(), a[order].tolist(), b[order].tolist(), scaled.tolist()))


def average_precision(ranked: list[str], relevant: frozenset[str]) -> float:
    """A relevant document that is not ranked counts as 0."""
    ranks = [rank for rank, name in enumerate(ranked, 1) if name in relevant]
    return sum(found / rank for found, rank in enumerate(ranks, 1)) / len(relevant)
