"""Marks one submission: the assignment's conditions first, and then its tests."""

from __future__ import annotations

import os
from bisect import bisect_right
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

import click

from ruleengine.coursework.submissions import Submission, main_file
from ruleengine.explain.failures import failure_lines
from ruleengine.interpreter.files import Files
from ruleengine.interpreter.loader import load_program
from ruleengine.interpreter.program import Conditions, Program
from ruleengine.interpreter.testing import run_tests
from ruleengine.linting.linter import lint_program
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span
from ruleengine.model.stage import Stage


class Tested(NamedTuple):
    line: int  # of the test, in the assignment
    passed: bool
    details: str


class Refused(NamedTuple):
    reason: str
    details: str = ""


class Linted(NamedTuple):
    findings: list[str]


Event = Tested | Refused | Linted


def _is_within(path: str, place: str) -> bool:
    return Path(os.path.realpath(path)).is_relative_to(place)


def _allowed_files(program: Program, conditions: Conditions) -> list[str]:
    if conditions.includes is None:
        return [os.path.realpath(program.files.packs)]
    named = (program.files.find(name, conditions.span, program.main) for name in conditions.includes)
    return [os.path.realpath(location.path) for location in named]


def _rule_count(stage: Stage) -> int:
    """Each alternative counts, so that nothing is gained by joining rules with bars."""
    rules, alternatives = sorted(set(stage.rules())), list(stage.alternatives())
    return (
        len(rules)
        + len(alternatives)
        - len({bisect_right(rules, each[:3], key=lambda rule: rule[:3]) for each in alternatives})
    )


def _breaches(program: Program, own: set[str], conditions: Conditions) -> Iterator[Diagnostic]:
    allowed = _allowed_files(program, conditions)
    for span, file in program.inclusions:
        if span.file in own and file not in own and not any(_is_within(program.paths[file], each) for each in allowed):
            yield Diagnostic(span, "not-allowed", f"this assignment does not allow the use of {file}")
    placed = [each for loaded in (program, *program.loaded) for each in loaded.placed if each.span.file in own]
    for each in placed:
        if conditions.sections is not None and each.kind not in conditions.sections:
            hint = "it allows " + ", ".join(f"@{kind}" for kind in conditions.sections)
            yield Diagnostic(each.span, "not-allowed", f"this assignment does not allow @{each.kind}", hint)
    if conditions.rules is not None and program.is_sound:
        count = sum(_rule_count(each.stage) for each in placed if each.stage)
        if count > conditions.rules:
            message = f"this submission has {count:,} rules, and the assignment allows {conditions.rules:,}"
            yield Diagnostic(placed[0].span, "not-allowed", message, "each alternative counts as a rule")


def _load(assignment: str, submission: Submission, limits: Mapping[str, int]) -> tuple[Program, set[str]]:
    """The assignment with the submission in its place, and the names of the student's own files."""
    files = Files()
    location = files.find(main_file(submission.path), Span(""), bundled=False)
    if not _is_within(location.path, submission.own):
        raise RulesError(
            Diagnostic(Span(submission.path), "not-allowed", "this leads to a file that was not submitted")
        )
    program = load_program(assignment, files, limits=limits, keep_syntax=True, submission=location)
    own = {name for name, path in program.paths.items() if _is_within(path, submission.own)}
    if breaches := list(_breaches(program, own, program.conditions[0] if program.conditions else Conditions())):
        raise RulesError(program.quoted(breaches))
    return program.checked(), own


def mark(assignment: str, submission: Submission, limits: Mapping[str, int]) -> Iterator[Event]:
    """Each result as soon as it is known, since the rest may never come."""
    try:
        program, own = _load(assignment, submission, limits)
    except Error as error:
        first = error.diagnostics[0]
        yield Refused(f"{first.span}: {first.message}" if first.file else first.message, str(error))
        return
    failed = []
    for outcome in run_tests(program):
        failed += [] if outcome.passed else [outcome]
        yield Tested(outcome.case.span.line, outcome.passed, f"got {outcome.error or outcome.actual}")
    for outcome in failed:
        details = "\n".join(list(failure_lines(program, outcome))[1:])
        yield Tested(outcome.case.span.line, False, click.unstyle(details))
    with suppress(Error):
        yield Linted([str(finding) for finding in lint_program(program, own)])
