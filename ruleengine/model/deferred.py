"""A column that is worked out only if somebody reads it."""

from __future__ import annotations

from collections.abc import Callable
from contextvars import copy_context
from typing import Any

from ruleengine.model.column import Column, T


class Deferred(Column[T]):
    """`make` runs under the limits and the typography that were in force when the column was promised."""

    __slots__ = ("_make", "_size")

    def __init__(self, size: int, make: Callable[[], Column[T]]) -> None:
        context = copy_context()
        self._size, self._derived = size, {}
        self._make: Callable[[], Column[T]] = lambda: context.copy().run(make)

    def __getattr__(self, name: str) -> Any:
        if name not in ("codes", "values"):
            raise AttributeError(name)
        made = self._make()
        self.codes, self.values = made.codes, made.values
        return getattr(made, name)

    def __len__(self) -> int:
        return self._size

    def __reduce__(self) -> tuple[Any, ...]:
        return Column, (self.codes, self.values)
