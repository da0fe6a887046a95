"""Collects the working of a learner or a conversion, for `--explain`. Unless it is asked for, none is computed."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from ruleengine.model.trace import Figure, Row

_FIGURES: ContextVar[list[Figure] | None] = ContextVar("figures", default=None)


@contextmanager
def recording() -> Iterator[list[Figure]]:
    figures: list[Figure] = []
    token = _FIGURES.set(figures)
    try:
        yield figures
    finally:
        _FIGURES.reset(token)


def record(title: str, columns: tuple[str, ...], rows: Callable[[], Iterable[Row]]) -> None:
    if (figures := _FIGURES.get()) is not None:
        figures.append(Figure("working", 0, title, columns, list(rows())))


def is_recording() -> bool:
    return _FIGURES.get() is not None
