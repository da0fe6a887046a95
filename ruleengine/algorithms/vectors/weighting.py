"""From counts to weights. A row is a document or a word, and a column is a term or a context."""

from __future__ import annotations

from typing import Any, NamedTuple, TypeAlias

import numpy as np
from scipy import sparse

from ruleengine.model.arrays import Floats, Ints

Matrix: TypeAlias = Any  # scipy's `csr_array`

WEIGHTINGS = ("bm25", "tf-idf", "tf/df", "tf")

_SATURATION = 2.0  # BM25's k1
_LENGTH_EFFECT = 0.75  # BM25's b
_CONTEXT_SMOOTHING = 0.75


class Stored(NamedTuple):
    """A sparse matrix as plain data, for a stage."""

    values: Floats
    columns: Ints
    bounds: Ints
    width: int

    @staticmethod
    def of(matrix: Matrix) -> Stored:
        numbers = matrix.data.astype(np.float32), matrix.indices.astype(np.int32), matrix.indptr.astype(np.int32)
        return Stored(*numbers, int(matrix.shape[1]))

    def matrix(self) -> Matrix:
        matrix = sparse.csr_array((self.values, self.columns, self.bounds), (len(self.bounds) - 1, self.width))
        matrix.check_format()
        return matrix


def tally(rows: Ints, columns: Ints, shape: tuple[int, int]) -> Matrix:
    """How often each pair occurs."""
    return sparse.csr_array((np.ones(len(rows)), (rows, columns)), shape)


def rows_of(matrix: Matrix) -> Ints:
    """The row of each stored number."""
    return np.repeat(np.arange(matrix.shape[0]), np.diff(matrix.indptr))


def with_values(matrix: Matrix, values: Floats) -> Matrix:
    changed = sparse.csr_array((values, matrix.indices.copy(), matrix.indptr.copy()), matrix.shape)
    changed.eliminate_zeros()
    return changed


def squared_lengths(matrix: Matrix) -> Floats:
    return np.bincount(rows_of(matrix), matrix.data**2, matrix.shape[0]).astype(float, copy=False)


def unit_rows(matrix: Matrix) -> Matrix:
    return with_values(matrix, matrix.data / np.sqrt(squared_lengths(matrix))[rows_of(matrix)])


def stochastic(matrix: Matrix) -> Matrix:
    """Each row that holds anything sums to 1."""
    return with_values(matrix, matrix.data / matrix.sum(axis=1)[rows_of(matrix)])


def term_weights(documents: Matrix, weighting: str) -> Floats:
    """The factor that each term's rarity gives it."""
    size, holding = documents.shape[0], np.bincount(documents.indices, minlength=documents.shape[1])
    if weighting == "tf":
        return np.ones(len(holding))
    df = np.maximum(holding, 1)
    factors = {"tf/df": 1 / df, "tf-idf": np.log(size / df), "bm25": np.log1p((size - df + 0.5) / (df + 0.5))}
    weights: Floats = factors[weighting] * (holding > 0)
    return weights


def weighted(documents: Matrix, queries: Matrix, weighting: str) -> tuple[Matrix, Matrix]:
    """BM25 (Robertson and others, 1994) puts all its weight on the documents; the rest treat both sides alike."""
    factors, counts = term_weights(documents, weighting), documents.data
    if weighting == "bm25":
        lengths = documents.sum(axis=1)
        relative = lengths[rows_of(documents)] / (lengths.mean() or 1)
        counts = counts * (_SATURATION + 1) / (counts + _SATURATION * (1 + _LENGTH_EFFECT * (relative - 1)))
    else:
        queries = with_values(queries, queries.data * factors[queries.indices])
    return with_values(documents, counts * factors[documents.indices]), queries


def positive_pmi(counts: Matrix) -> Matrix:
    """Pointwise mutual information, where it is above 0.

    Counts of contexts are flattened, as by Levy, Goldberg and Dagan (2015), so that rare ones do not rule.
    """
    contexts = counts.sum(axis=0) ** _CONTEXT_SMOOTHING
    expected = counts.sum(axis=1)[rows_of(counts)] * contexts[counts.indices] / (contexts.sum() or 1)
    return with_values(counts, np.maximum(np.log2(counts.data / expected), 0))
