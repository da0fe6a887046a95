"""The table of marks, and each student's page."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ruleengine.coursework.supervising import Marked
from ruleengine.drawing.markup import escape
from ruleengine.explain.page import opening
from ruleengine.formats.views.csv import cell
from ruleengine.interpreter.program import CaseGroup


def _number(points: float) -> str:
    return f"{round(points, 6):.12g}"


def _title(group: CaseGroup) -> str:
    return group.name or f"line {group.span.line}"


def _won(marked: Marked, groups: Sequence[CaseGroup]) -> float:
    passed = {line for line, test in marked.tests.items() if test.passed}
    return sum(group.points for group in groups for case in group.cases if case.span.line in passed)


def _possible(groups: Sequence[CaseGroup]) -> float:
    return sum(group.points * len(group.cases) for group in groups)


def problem_of(marked: Marked, groups: Sequence[CaseGroup]) -> str:
    """Time that ran out after the last test cost only some of the feedback."""
    return marked.refusal.reason if marked.refusal and len(marked.tests) < sum(len(g.cases) for g in groups) else ""


def marks_table(everyone: Sequence[Marked], groups: Sequence[CaseGroup]) -> Iterator[str]:
    parts = groups if len(groups) > 1 else ()
    yield (
        ",".join(["student", "total", "out_of", *(cell(f"test {_title(group)}") for group in parts), "problem"]) + "\n"
    )
    for marked in everyone:
        points = [_won(marked, groups), _possible(groups), *(_won(marked, [group]) for group in parts)]
        yield (
            ",".join([cell(marked.submission.student), *map(_number, points), cell(problem_of(marked, groups))]) + "\n"
        )


def _block(text: str) -> str:
    return f"<pre>{'<br>'.join(map(escape, text.splitlines()))}</pre>\n"


def feedback_page(marked: Marked, groups: Sequence[CaseGroup]) -> Iterator[str]:
    yield opening(f"{marked.submission.student}: {_number(_won(marked, groups))} of {_number(_possible(groups))}")
    if marked.refusal and problem_of(marked, groups):
        yield f"<p>Marking stopped: {escape(marked.refusal.reason)}.</p>\n"
        yield _block(marked.refusal.details) if marked.refusal.details else ""
    for group in groups if marked.tests else ():
        points = f"{_number(_won(marked, [group]))} of {_number(_possible([group]))}"
        yield f"<h2>{escape(group.name or 'Tests')}: {points}</h2>\n"
        for case in group.cases:
            test = marked.tests.get(case.span.line)
            verdict = "not run" if test is None else "passed" if test.passed else "failed"
            yield f"<p>{verdict}: <code><bdi>{escape(case.input)}</bdi> =&gt; {escape(case.expected)}</code></p>\n"
            yield _block(test.details) if test and not test.passed else ""
    if marked.findings:
        yield "<h2>What lint finds</h2>\n" + "".join(map(_block, marked.findings))
    yield "</body>\n</html>\n"
