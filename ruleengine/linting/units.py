"""Follows what each stage gives down the pipeline, and shows each section to its checks."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import Any

from ruleengine.framework.checks import Unit
from ruleengine.framework.flow import Flow
from ruleengine.interpreter.program import Program
from ruleengine.linting.inspector import StageInspector

_TAGS = frozenset({"xpos", "upos"})
_PHRASES = _TAGS | {"label", "chunk"}
_EVERYTHING = _PHRASES | {"feats", "rel"}
_CARRIED_BY = {"iob": _PHRASES, "ptb": _PHRASES}
_CARRIED_BY |= dict.fromkeys(("conllu", "xml", "jsonl", "apertium", "cg"), _EVERYTHING)


def units_of(program: Program) -> list[Unit[Any, Any]]:
    """The sections down to the first with errors, below which nobody knows what arrives."""
    units: list[Unit[Any, Any]] = []
    flow = Flow()
    fed_until = dict.fromkeys(_EVERYTHING, 0)
    for group in program.tests:
        for name in [program.tag_column] if group.format == "tagged" else _CARRIED_BY.get(group.format or "", ()):
            fed_until[name] = max(fed_until[name], group.stage_count)
    for place, placed in enumerate(program.placed):
        if placed.stage is None:
            break
        fed = frozenset(name for name, count in fed_until.items() if count > place) - flow.closed
        inspector, section = StageInspector(program, place), partial(getattr, placed, "section")
        units.append(
            Unit(placed.kind, placed.stage, placed.context, replace(flow, fed=fed), inspector, section, units, place)
        )
        flow = flow.after(placed.stage.signature)
    return units
