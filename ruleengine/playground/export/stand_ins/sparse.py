"""`scipy.sparse`, as far as stages and lint checks use it, on numpy."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

import numpy as np

from ruleengine.algorithms.parsing.graphs import components
from ruleengine.model.arrays import Ints, ranges


class csr_array:
    """The cells of each row are in order, and none occurs twice."""

    __array_ufunc__ = None  # so that numpy leaves `dense @ sparse` to this class

    def __init__(self, parts: tuple[Any, ...], shape: tuple[int, int]) -> None:
        values = np.asarray(parts[0])
        rows, columns = parts[1] if len(parts) == 2 else (np.repeat(np.arange(shape[0]), np.diff(parts[2])), parts[1])
        self.shape, width = shape, max(shape[1], 1)
        self._cells, places = np.unique(self._cell(rows, columns), return_inverse=True)
        self.data = np.bincount(places, values, len(self._cells)).astype(values.dtype)
        self._rows, self.indices = (part.astype(np.intp) for part in np.divmod(self._cells, width))
        self.indptr = np.searchsorted(self._rows, np.arange(shape[0] + 1))
        self.nnz, self.dtype = len(self.data), self.data.dtype

    def _cell(self, rows: Any, columns: Any) -> Any:
        return np.asarray(rows, np.int64) * self.shape[1] + np.asarray(columns, np.int64)

    def _with(self, values: Any) -> csr_array:
        kept = values != 0
        return csr_array((values[kept], (self._rows[kept], self.indices[kept])), self.shape)

    def _at(self, rows: Any, columns: Any) -> Any:
        cells = self._cell(rows, columns)
        places = np.searchsorted(self._cells, cells)
        return np.append(self.data, np.zeros(1, self.dtype))[places] * (np.append(self._cells, -1)[places] == cells)

    def _of_rows(self, rows: Ints) -> tuple[Ints, Ints]:
        """For each number in these rows: which of them has it, and its place in `data`."""
        sizes = np.diff(self.indptr)[rows]
        return np.repeat(np.arange(len(rows)), sizes), ranges(self.indptr[rows], sizes)

    def __getitem__(self, key: Any) -> Any:
        if isinstance(key, tuple):
            return self.T[key[1]].T if isinstance(key[0], slice) else self._at(*key)
        rows = np.atleast_1d(np.arange(self.shape[0])[key])
        owners, places = self._of_rows(rows)
        return csr_array((self.data[places], (owners, self.indices[places])), (len(rows), self.shape[1]))

    @property
    def T(self) -> csr_array:
        return csr_array((self.data, (self.indices, self._rows)), self.shape[::-1])

    def __matmul__(self, other: csr_array) -> csr_array:
        owners, places = other._of_rows(self.indices)
        cells = self._rows[owners], other.indices[places]
        return csr_array((self.data[owners] * other.data[places], cells), (self.shape[0], other.shape[1]))

    def __rmatmul__(self, dense: Any) -> Any:
        rows = [np.bincount(self.indices, row[self._rows] * self.data, self.shape[1]) for row in np.atleast_2d(dense)]
        return np.reshape(rows, (*dense.shape[:-1], self.shape[1]))

    def __add__(self, other: Any) -> Any:
        if isinstance(other, np.ndarray):
            return self.toarray() + other
        cells = np.append(self._rows, other._rows), np.append(self.indices, other.indices)
        return csr_array((np.append(self.data, other.data), cells), self.shape)

    def __rmul__(self, factor: float) -> csr_array:
        return self._with(factor * self.data)

    def __gt__(self, other: csr_array) -> csr_array:
        """Of numbers that are not negative."""
        return self._with(self.data > other._at(self._rows, self.indices))

    def astype(self, dtype: Any) -> csr_array:
        return self._with(self.data.astype(dtype))

    def sum(self, axis: int) -> Any:
        return np.bincount(self._rows if axis else self.indices, self.data, self.shape[1 - axis]).astype(float)

    def toarray(self) -> Any:
        dense = np.zeros(self.shape, self.dtype)
        dense[self._rows, self.indices] = self.data
        return dense

    def tocsr(self) -> csr_array:
        return self

    def eliminate_zeros(self) -> None:
        vars(self).update(vars(self._with(self.data)))

    def check_format(self) -> None:
        """Nothing is left to check: numpy checks every index."""


coo_array = csr_array


def connected_components(graph: csr_array, connection: str) -> tuple[int, Ints]:
    assert connection == "strong"
    groups = components(dict(enumerate(graph.indices[first:end].tolist() for first, end in pairwise(graph.indptr))))
    labels = np.zeros(graph.shape[0], np.intp)
    for label, group in enumerate(groups):
        labels[group] = label
    return len(groups), labels
