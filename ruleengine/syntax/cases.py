"""The lines of a `@test` section."""

from __future__ import annotations

import re
from typing import NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.syntax.sections import RawSection

COMMENT_LINE = re.compile(r"\s*(?://|#(?:[\s#]|$))")
_ARROWS = (re.compile(r"\s=>(?=\s|$)"), re.compile(r"\s⇒(?=\s|$)"))


class Case(NamedTuple):
    input: str
    expected: str
    span: Span
    expected_span: Span  # all that follows the arrow, with the space before it


def parse_cases(section: RawSection, problems: list[Diagnostic]) -> list[Case]:
    cases, file = [], section.span.file
    for number, line in enumerate(section.body.split("\n"), section.body_line):
        if not line.strip() or COMMENT_LINE.match(line):
            continue
        end = len(line.rstrip()) + 1
        span = Span(file, number, len(line) - len(line.lstrip()) + 1, number, end)
        arrow = _ARROWS[0].search(line) or _ARROWS[1].search(line)
        if arrow and line[: arrow.start()].strip():
            sides = line[: arrow.start()].strip(), line[arrow.end() :].strip()
            cases.append(Case(*sides, span, Span(file, number, arrow.end() + 1, number, end)))
        else:
            hint = "a test looks like: input => expected, with a space on each side of the arrow"
            problems.append(Diagnostic(span, "syntax", f"this test has no {'input' if arrow else '=>'}", hint))
    return cases
