"""The array types of kernels, and the checks that arrays pass on the way in. `support.pxd` has their C side.

A kernel works on flat memoryviews. Their items are Python numbers when it is not compiled, where numpy's own would
overflow, round differently and be slower.
"""

from __future__ import annotations

from typing import Any, Protocol, TypeAlias, TypeVar

import numpy as np
from numpy.typing import ArrayLike, DTypeLike

from ruleengine.model.diagnostics import Diagnostic, Error, Span

_Item = TypeVar("_Item")


class View(Protocol[_Item]):
    def __len__(self) -> int: ...
    def __getitem__(self, index: int, /) -> _Item: ...
    def __setitem__(self, index: int, value: _Item, /) -> None: ...


Int32s: TypeAlias = View[int]
Int64s: TypeAlias = View[int]
UInt8s: TypeAlias = View[int]
UInt64s: TypeAlias = View[int]
Float32s: TypeAlias = View[float]
Float64s: TypeAlias = View[float]
# For arrays that are only read. Those of a cached stage cannot be written.
ConstInt16s: TypeAlias = View[int]
ConstInt32s: TypeAlias = View[int]
ConstInt64s: TypeAlias = View[int]
ConstUInt8s: TypeAlias = View[int]
ConstUInt64s: TypeAlias = View[int]
ConstFloat32s: TypeAlias = View[float]
ConstFloat64s: TypeAlias = View[float]


def check_signals() -> None:
    """Lets Ctrl-C stop a compiled loop. Python's own loops need no help."""


def require(holds: object, what: str) -> None:
    """Refuses tables that do not fit together, which only a damaged cache or a caller's mistake can bring."""
    if not holds:
        message = f"the compiled rules are damaged ({what})"
        raise Error(Diagnostic(Span(""), "damaged", message, "run again with RULEENGINE_CACHE=off"))


def view(values: ArrayLike, dtype: DTypeLike) -> Any:
    """The values, flat. They are copied only if their type or layout differs."""
    return np.ascontiguousarray(values, dtype).reshape(-1).data


def filled(size: int, value: float, dtype: DTypeLike) -> Any:
    return np.full(size, value, dtype).data


def grown(values: Any, size: int) -> Any:
    """A copy with room for `size` items. The new ones are 0."""
    old = np.asarray(values)
    new = np.zeros(size, old.dtype)
    new[: len(old)] = old
    return new.data


def indices(values: ArrayLike, end: int, what: str, dtype: DTypeLike = np.int64, start: int = 0) -> Any:
    """A view of values that all lie in `range(start, end)`."""
    array = np.asarray(values)
    require(not array.size or (start <= array.min() and array.max() < end), f"{what} out of range")
    return view(array, dtype)


def offsets(values: ArrayLike, end: int, what: str, dtype: DTypeLike = np.int64) -> Any:
    """A view of the bounds of runs: at least one, never falling, and all within `0 .. end`."""
    array = np.asarray(values).reshape(-1)
    require(array.size and array[0] >= 0 and array[-1] <= end, f"{what} out of range")
    require((array[:-1] <= array[1:]).all(), f"{what} out of order")
    return view(array, dtype)
