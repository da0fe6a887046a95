"""Array types, and the few ragged-array operations that numpy lacks."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.signedinteger[Any]]
Bools = NDArray[np.bool_]
Floats = NDArray[np.floating[Any]]


def bounds_of(lengths: Ints | Sequence[int]) -> Ints:
    """Where each of these runs starts when they are laid end to end, and where the last ends."""
    bounds = np.zeros(len(lengths) + 1, np.intp)
    np.cumsum(np.asarray(lengths, np.intp), out=bounds[1:])
    return bounds


def ranges(starts: Ints, lengths: Ints) -> Ints:
    """`start, start + 1, …` for each run, laid end to end."""
    bounds = bounds_of(lengths)
    indexes: Ints = np.repeat(starts - bounds[:-1], lengths) + np.arange(bounds[-1])
    return indexes


def sums_by(groups: Ints, values: Floats, size: int = 0) -> Floats:
    """The sum of the values in each group, for at least `size` groups."""
    return np.bincount(groups, values, size).astype(np.float64, copy=False)


def distinct_pairs(first: Ints, first_size: int, second: Ints, second_size: int) -> tuple[Ints, Ints, Ints]:
    """The two halves of each pair that occurs, and each row's index among those. A pair needs 64 bits anywhere."""
    width = max(second_size, 1)
    pairs, codes = densify(first.astype(np.int64, copy=False) * width + second, first_size * width)
    return (pairs // width).astype(np.intp, copy=False), (pairs % width).astype(np.intp, copy=False), codes


def densify(keys: Ints, size: int) -> tuple[Ints, Ints]:
    """The distinct keys (each below `size`) in order, and each key's index among them."""
    if size > 8 * len(keys) + 4096:
        return np.unique(keys, return_inverse=True)
    present = np.zeros(size, bool)
    present[keys] = True
    distinct = np.flatnonzero(present)
    index = np.empty(size, np.intp)
    index[distinct] = np.arange(len(distinct))
    return distinct, index[keys]
