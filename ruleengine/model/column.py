"""A column: one small integer a row, and the distinct values that those integers stand for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from itertools import count, repeat
from typing import Any, Generic, TypeVar, cast

import numpy as np
from numpy.typing import NDArray

from ruleengine.model.arrays import Bools, Ints, densify, distinct_pairs

T = TypeVar("T", bound=Hashable)
U = TypeVar("U", bound=Hashable)
V = TypeVar("V", bound=Hashable)
Derived = TypeVar("Derived")

# A column that held itself would keep its arrays until the cycle collector ran, which a steady run never prompts.
_ITSELF = object()


class Column(Generic[T]):
    """Never changed once made, so columns are shared freely and what is derived from one is kept on it.

    `values` are distinct, but some may be unused. Python work is done once a value, array work once a row.
    """

    __slots__ = ("_derived", "codes", "values")

    def __init__(self, codes: Ints, values: Sequence[T]) -> None:
        self.codes = codes
        self.values = values
        self._derived: dict[Hashable, Any] = {}

    @staticmethod
    def of(items: Iterable[U]) -> Column[U]:
        index: dict[U, int] = defaultdict(count().__next__)
        return Column(np.fromiter(map(index.__getitem__, items), np.intp), list(index))

    @staticmethod
    def gathered(codes: Ints, values: Iterable[U]) -> Column[U]:
        """`values[code]` for each row, where the values may repeat."""
        return Column.of(values).take(codes)

    @staticmethod
    def filled(size: int, value: U) -> Column[U]:
        return Column(np.zeros(size, np.intp), [value])

    @staticmethod
    def concatenate(columns: Sequence[Column[U]]) -> Column[U]:
        index: dict[U, int] = defaultdict(count().__next__)
        parts = [np.fromiter(map(index.__getitem__, column.values), np.intp)[column.codes] for column in columns]
        return Column(np.concatenate(parts) if parts else np.zeros(0, np.intp), list(index))

    def __len__(self) -> int:
        return len(self.codes)

    def __reduce__(self) -> tuple[Any, ...]:
        return Column, (self.codes, self.values)

    def __getitem__(self, row: int) -> T:
        value: T = self.values[self.codes[row]]
        return value

    def derive(self, key: Hashable, make: Callable[[], Derived]) -> Derived:
        """`make()`, computed once for this column."""
        if key not in self._derived:
            made = make()
            self._derived[key] = _ITSELF if made is self else made
        kept = self._derived[key]
        derived: Derived = cast("Derived", self) if kept is _ITSELF else kept
        return derived

    @property
    def index(self) -> Mapping[T, int]:
        return self.derive("index", lambda: dict(zip(self.values, count())))

    def objects(self) -> NDArray[np.object_]:
        """Each row's value, for building output with array operations."""
        return self.derive("objects", lambda: np.fromiter(self.values, object, len(self.values)))[self.codes]

    def tolist(self, start: int = 0, end: int | None = None) -> list[T]:
        return list(map(self.values.__getitem__, self.codes[start:end].tolist()))

    def take(self, rows: Ints | Bools | slice) -> Column[T]:
        return Column(self.codes[rows], self.values)

    def compact(self) -> Column[T]:
        """The same rows without unused values."""
        used, codes = densify(self.codes, len(self.values))
        return Column(codes, list(map(self.values.__getitem__, used.tolist())))

    def map(self, function: Callable[[T], U]) -> Column[U]:
        return Column.gathered(self.codes, map(function, self.values))

    def combine(self, other: Column[U], function: Callable[[T, U], V]) -> Column[V]:
        """`function` of each row's two values, called once for each pair that occurs."""
        firsts, seconds, codes = distinct_pairs(self.codes, len(self.values), other.codes, len(other.values))
        mine, theirs = map(self.values.__getitem__, firsts.tolist()), map(other.values.__getitem__, seconds.tolist())
        return Column.gathered(codes, map(function, mine, theirs))

    def test(self, predicate: Callable[[T], object]) -> Bools:
        passes: Bools = np.fromiter(map(bool, map(predicate, self.values)), bool, len(self.values))[self.codes]
        return passes

    def equals(self, value: T) -> Bools:
        passes: Bools = self.codes == self.index.get(value, -1)
        return passes

    def encode(self, ids: Mapping[T, int], default: int = 0) -> Ints:
        """Each row as one of a stage's own fixed ids."""
        table = np.fromiter(map(ids.get, self.values, repeat(default)), np.intp, len(self.values))
        encoded: Ints = table[self.codes]
        return encoded

    def where(self, mask: Bools, other: Column[T]) -> Column[T]:
        """This column where the mask holds, and the other elsewhere."""
        if mask.all():
            return self
        if not mask.any():
            return other
        both = Column.concatenate([self, other])
        return Column(np.where(mask, both.codes[: len(self)], both.codes[len(self) :]), both.values)

    def otherwise(self, other: Column[T]) -> Column[T]:
        """This column, with its empty values taken from the other."""
        return self if all(self.values) else self.where(self.test(bool), other)

    def differs(self, other: Column[T]) -> Bools:
        different: Bools = self.encode(other.index, -1) != other.codes
        return different
