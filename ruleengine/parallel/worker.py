"""What a worker is sent, and what it does with it. Rules travel as the bytes of their files."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ruleengine.formats.parts import Part, read_part
from ruleengine.interpreter.cache import digest
from ruleengine.interpreter.files import Files, Location, Snapshot
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Program
from ruleengine.model.batch import Batch
from ruleengine.model.limits import applying_limits

_MOST_PROGRAMS = 8


class Shipment(NamedTuple):
    key: str
    main: Location
    snapshot: Snapshot
    limits: dict[str, int]
    stage_count: int


class Task(NamedTuple):
    """`function(program, batches, number of the part, *arguments)`, which must be a module's own function."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]


_programs: dict[str, Program] = {}


def shipment_of(program: Program) -> Shipment:
    """A process forked after this call finds the program loaded already."""
    limits = dict(program.limits)
    key = digest(repr((program.main, limits)), *(placed.digest for placed in program.placed))
    _keep(key, program)
    return Shipment(key, program.main, program.files.snapshot(), limits, len(program.placed))


def _keep(key: str, program: Program) -> Program:
    if len(_programs) >= _MOST_PROGRAMS:
        _programs.clear()
    _programs[key] = program
    return program


def unpack(shipment: Shipment) -> Program:
    key, main, snapshot, limits, stage_count = shipment
    return _programs.get(key) or _keep(
        key, load_program(main, Files(snapshot=snapshot), limits=limits).checked().first(stage_count)
    )


def work(program: Program, task: Task, number: int, part: Part) -> Any:
    with applying_limits(program.limits):
        batches: Iterator[Batch] = read_part(part, program.tokeniser, program.tag_column)
        return task.function(program, batches, number, *task.arguments)


def work_on_shipment(shipment: Shipment, task: Task, number: int, part: Part) -> Any:
    return work(unpack(shipment), task, number, part)
