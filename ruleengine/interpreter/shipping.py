"""Rules on their way to another process. They travel as the bytes of their files, and are loaded again there."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

from ruleengine.interpreter.cache import digest
from ruleengine.interpreter.files import Files, Location, Snapshot
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Program
from ruleengine.model.host import NO_HOST, Host

_MOST_PROGRAMS = 8


class Shipment(NamedTuple):
    key: str
    main: Location
    snapshot: Snapshot
    limits: dict[str, int]
    stage_count: int
    host: Host = NO_HOST


_programs: dict[str, Program] = {}


def shipment_of(program: Program) -> Shipment:
    """A process forked after this call finds the program loaded already."""
    limits = dict(program.limits)
    key = digest(repr((program.main, limits)), *(placed.digest for placed in program.placed))
    _keep(key, program)
    return Shipment(key, program.main, program.files.snapshot(), limits, len(program.placed), program.host)


def _keep(key: str, program: Program) -> Program:
    if len(_programs) >= _MOST_PROGRAMS:
        _programs.clear()
    _programs[key] = program
    return program


def unpack(shipment: Shipment) -> Program:
    key, main, snapshot, limits, stage_count, host = shipment
    program = _programs.get(key) or _keep(
        key, load_program(main, Files(snapshot=snapshot), limits=limits).checked().first(stage_count)
    )
    return program if program.host == host else replace(program, host=host)
