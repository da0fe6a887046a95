"""What an editor keeps from one load of a file to the next. Outside `Memory.in_use`, nothing is kept."""

from __future__ import annotations

import dataclasses
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import limits_in_force

T = TypeVar("T")

_in_use: ContextVar[tuple[dict[Hashable, Any], dict[Hashable, Any]] | None] = ContextVar("memory", default=None)


class Memory:
    """Holds just what its last use asked for, so it is never larger than one version of the rules."""

    def __init__(self) -> None:
        self._kept: dict[Hashable, Any] = {}
        self._limits = limits_in_force()

    @contextmanager
    def in_use(self) -> Iterator[None]:
        earlier = self._kept if self._limits == limits_in_force() else {}
        now: dict[Hashable, Any] = {}
        token = _in_use.set((now, earlier))
        try:
            yield
        finally:
            _in_use.reset(token)
            self._kept, self._limits = now, limits_in_force()


def is_remembering() -> bool:
    return _in_use.get() is not None


def recalled(key: Hashable, make: Callable[[], T]) -> T:
    """`make()`, or what it gave for this key before. The key must cover all that it reads, apart from the limits."""
    if (memory := _in_use.get()) is None:
        return make()
    now, earlier = memory
    if key not in now:
        now[key] = earlier[key] if key in earlier else make()
    value: T = now[key]
    return value


def moved(node: Any, lines: int) -> Any:
    """A copy of a syntax tree that stands this many lines further down."""
    kind = type(node)
    if kind is Span:
        return Span(node.file, node.line + lines, node.column, node.end_line + lines, node.end_column)
    if node is None or isinstance(node, (str, int, float)):
        return node
    if isinstance(node, (tuple, list, frozenset)):
        items = [item if type(item) is str else moved(item, lines) for item in node]
        return kind(*items) if hasattr(node, "_fields") else kind(items)
    if kind is dict:
        return {key: moved(value, lines) for key, value in node.items()}
    return kind(*[moved(getattr(node, field.name), lines) for field in dataclasses.fields(node)])
