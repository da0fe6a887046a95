"""What a worker is sent, and what it does with it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import Any, NamedTuple

from ruleengine.formats.parts import Part, read_part
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.shipping import Shipment, unpack
from ruleengine.model.batch import Batch
from ruleengine.model.limits import applying_limits


class Task(NamedTuple):
    """`function(program, batches, number of the part, *arguments)`, which must be a module's own function."""

    function: Callable[..., Any]
    arguments: tuple[Any, ...]


def work(program: Program, task: Task, number: int, part: Part) -> Any:
    with applying_limits(program.limits):
        batches: Iterator[Batch] = read_part(part, program.tokeniser, program.tag_column)
        return task.function(program, batches, number, *task.arguments)


def work_on_shipment(shipment: Shipment, task: Task, number: int, part: Part) -> Any:
    return work(unpack(shipment), task, number, part)
