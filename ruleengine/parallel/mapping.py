"""Applies a function to the parts of an input, here or on workers, and gives the results in the input's order."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sized
from typing import Any, NamedTuple, Protocol, TypeVar

from ruleengine.formats.reading import Input
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import input_for, read_all_for, under_limits
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Error

Result = TypeVar("Result")


class Workers(NamedTuple):
    """`--jobs` and `--scheduler`."""

    jobs: int = 1
    scheduler: str | None = None

    @property
    def are_elsewhere(self) -> bool:
        return self.jobs > 1 or self.scheduler is not None


class _Pool(Protocol):
    @property
    def pending(self) -> Sized: ...

    @property
    def is_full(self) -> bool: ...

    def submit(self, number: int, part: Any) -> None: ...

    def next_result(self) -> Any: ...

    def close(self) -> None: ...


def map_parts(
    program: Program, sources: Iterable[Input], workers: Workers, function: Callable[..., Result], *arguments: Any
) -> Iterator[Result]:
    """`function(program, batches, number of the part, *arguments)` for each part. Few are under way at once."""
    from ruleengine.formats.parts import parts_of
    from ruleengine.parallel.worker import Task, work

    task = Task(function, arguments)
    parts = enumerate(
        under_limits(
            program,
            (
                part
                for source in (input_for(program, each) for each in sources)
                for part in parts_of(
                    source, program.tokeniser, tag_column=program.tag_column, whole_items=program.whole_items
                )
            ),
        )
    )
    pool: _Pool
    if workers.scheduler is not None:
        from ruleengine.parallel.cluster import Cluster

        pool = Cluster(program, task, workers.scheduler)
    elif workers.jobs > 1:
        from ruleengine.parallel.processes import Processes

        pool = Processes(program, task, workers.jobs)
    else:
        yield from (work(program, task, number, part) for number, part in parts)
        return
    try:
        yield from _in_order(pool, parts)
    finally:
        pool.close()


def _in_order(pool: _Pool, parts: Iterator[tuple[int, Any]]) -> Iterator[Any]:
    unreadable = None
    while True:
        try:
            part = next(parts, None)
        except Error as error:  # What came before it is still delivered, as with one job.
            part, unreadable = None, error
        if part is None:
            break
        pool.submit(*part)
        while pool.is_full or (part[1].is_awaited and pool.pending):
            yield pool.next_result()
    while pool.pending:
        yield pool.next_result()
    if unreadable:
        raise unreadable


def _each_batch(
    program: Program, batches: Iterable[Batch], _: int, function: Callable[..., Any], *arguments: Any
) -> list[Any]:
    return [function(program, batch, *arguments) for batch in batches]


def map_batches(
    program: Program, sources: Iterable[Input], workers: Workers, function: Callable[..., Result], *arguments: Any
) -> Iterator[Result]:
    """`function(program, batch, *arguments)` for each batch as it was read. It must be a module's own function."""
    if workers.are_elsewhere:
        for results in map_parts(program, sources, workers, _each_batch, function, *arguments):
            yield from results
    else:
        yield from (function(program, batch, *arguments) for batch in read_all_for(program, list(sources)))
