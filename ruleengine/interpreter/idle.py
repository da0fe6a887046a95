"""Finds sections that only serve later ones, and have none to serve."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import Diagnostic


def idle_sections(program: Program) -> Iterator[Diagnostic]:
    for place, placed in enumerate(program.placed):
        if placed.stage and (served := placed.stage.serves):
            below = (later.stage for later in program.placed[place + 1 :])
            if not any(stage is None or stage.borrows(placed.stage) for stage in below):
                message = f"{placed.title} does nothing, since no {served} section stands below it"
                hint = f"add one, or @include this file above one; its rules apply to what {served} lists"
                yield Diagnostic(placed.span, "idle-section", message, hint, "warning")
