"""How a learner tells of its progress, without knowing who listens."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import TypeVar

Item = TypeVar("Item")

# Called with what is being done, how much of it is done, and how much there is (None if that is not known).
Progress = Callable[[str, int, int | None], None]


def silent(task: str, done: int, total: int | None) -> None:
    """Progress that nobody sees."""


def tracked(items: Sequence[Item], task: str, progress: Progress) -> Iterator[Item]:
    for done, item in enumerate(items):
        progress(task, done, len(items))
        yield item
    progress(task, len(items), len(items))


def within(label: str, progress: Progress) -> Progress:
    return lambda task, done, total: progress(f"{label}: {task}", done, total)
