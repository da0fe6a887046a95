"""The results of tests, for other programs."""

from __future__ import annotations

import json
from collections.abc import Sequence
from itertools import groupby

from ruleengine.drawing.markup import escape
from ruleengine.interpreter.testing import Outcome
from ruleengine.model.diagnostics import Diagnostic


def points_of(outcomes: Sequence[Outcome]) -> tuple[float, float]:
    """Those won, and those that could be."""
    won = sum(outcome.group.points for outcome in outcomes if outcome.passed)
    return round(won, 6), round(sum(outcome.group.points for outcome in outcomes), 6)


def as_json(outcomes: Sequence[Outcome], errors: Sequence[Diagnostic]) -> str:
    tests = [
        {
            "file": outcome.case.span.file,
            "line": outcome.case.span.line,
            "section": outcome.group.name,
            "input": outcome.case.input,
            "expected": outcome.case.expected,
            "actual": outcome.actual,
            "passed": outcome.passed,
            "points": outcome.group.points,
            "error": outcome.error.diagnostics[0].message if outcome.error else None,
        }
        for outcome in outcomes
    ]
    passed, (points, out_of) = sum(outcome.passed for outcome in outcomes), points_of(outcomes)
    broken = [{"file": each.file, "line": each.line, "code": each.code, "message": each.message} for each in errors]
    totals = {"passed": passed, "failed": len(outcomes) - passed, "points": points, "out_of": out_of}
    return json.dumps({**totals, "tests": tests, "errors": broken}, ensure_ascii=False, indent=2)


def _case(file: str, line: int, name: str, kind: str = "", message: str = "") -> str:
    place = f'classname="{escape(file)}" name="{line}: {escape(name)}" file="{escape(file)}" line="{line}"'
    return f"    <testcase {place}>" + (f'<{kind} message="{escape(message)}"/>' if kind else "") + "</testcase>"


def _fault(outcome: Outcome) -> tuple[str, str]:
    if outcome.error:
        return "error", outcome.error.diagnostics[0].message
    return ("", "") if outcome.passed else ("failure", f"expected {outcome.case.expected}, but got {outcome.actual}")


def as_junit(outcomes: Sequence[Outcome], errors: Sequence[Diagnostic]) -> str:
    """A suite for each file. An error that keeps a file from loading is a case of its own."""
    cases = [(*outcome.case.span[:2], outcome.case.input, *_fault(outcome)) for outcome in outcomes]
    cases += [(each.file, each.line, each.code, "error", each.message) for each in errors]
    lines = ['<?xml version="1.0" encoding="UTF-8"?>', "<testsuites>"]
    for file, group in groupby(cases, lambda case: case[0]):
        own = list(group)
        failures, faults = (sum(case[3] == kind for case in own) for kind in ("failure", "error"))
        lines.append(f'  <testsuite name="{escape(file)}" tests="{len(own)}" failures="{failures}" errors="{faults}">')
        lines += [*(_case(*case) for case in own), "  </testsuite>"]
    return "\n".join([*lines, "</testsuites>"])
