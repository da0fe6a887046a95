"""All that is wrong with a file after an edit: errors, lint findings and failing tests."""

from __future__ import annotations

from collections.abc import Container
from functools import lru_cache
from typing import NamedTuple

from ruleengine.explain.failures import failure_diagnostic
from ruleengine.interpreter.files import Files, Location
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.testing import Outcome, run_tests
from ruleengine.linting.linter import lint_program
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.syntax.remembering import Memory


class Checkup(NamedTuple):
    program: Program
    findings: list[Diagnostic]
    outcomes: list[Outcome]


@lru_cache(maxsize=16)
def _memory_of(main: Location) -> Memory:
    return Memory()


def check(main: Location, files: Files, also: Container[str] = ()) -> Checkup:
    """Lints the main file and the paths in `also`. Of other files only errors are reported, so they need no parsing."""
    with _memory_of(main).in_use():
        program = load_program(main, files, keep_syntax=True)
        linted = [name for name, path in program.paths.items() if name == main.name or path in also]
        findings = lint_program(program, files=linted)
    outcomes = list(run_tests(program)) if program.is_sound else []
    findings += (failure_diagnostic(outcome) for outcome in outcomes if not outcome.passed)
    return Checkup(program, sorted(findings, key=lambda found: (found.file != main.name, found.span)), outcomes)


def full_message(finding: Diagnostic) -> str:
    example = finding.witness and f"for example: {finding.witness}"
    return "\n".join(filter(None, [finding.message, example, finding.suggestion]))


def seen_from_main(program: Program, finding: Diagnostic) -> Diagnostic:
    """A finding in another file, placed at the include that leads there."""
    span, visited = finding.span, set()
    while span.file != program.main.name:
        visited.add(span.file)
        routes = (way.span for way in program.inclusions if way.file == span.file and way.span.file not in visited)
        span = next(routes, Span(program.main.name, 1))
    if span == finding.span:
        return finding
    message = f"in {finding.span}: {finding.message}" if finding.file else finding.message
    return finding._replace(span=span, message=message, related=finding.span if finding.file else None, fix=None)
