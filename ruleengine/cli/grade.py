"""`ruleengine grade`."""

from __future__ import annotations

import os
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path

import click

from ruleengine.cli import options
from ruleengine.cli.messages import say, show


@click.command("grade")
@click.argument("assignment")
@click.argument("submissions", nargs=-1, required=True, metavar="SUBMISSION...", type=click.Path())
@click.option("-o", "--output", type=click.Path(dir_okay=False), help="The table of marks, as CSV.")
@click.option("--feedback", type=click.Path(file_okay=False), help="The folder for the pages; beside -o by default.")
@click.option("--jobs", "-j", type=click.IntRange(1, 60), metavar="N", help="Mark N at a time; by default one a core.")
@options.limit_option
def command(
    assignment: str,
    submissions: Sequence[str],
    output: str | None,
    feedback: str | None,
    jobs: int | None,
    limits: Mapping[str, int],
) -> None:
    """Run the tests of ASSIGNMENT below each SUBMISSION, and write a row of marks and a page of feedback for each.

    A submission is a file or a folder. One folder alone holds all the submissions.
    """
    from ruleengine.coursework import reports, supervising
    from ruleengine.coursework.submissions import find_submissions
    from ruleengine.files.writing import refuse_to_overwrite, write_text
    from ruleengine.interpreter.loader import load_program
    from ruleengine.interpreter.program import Conditions
    from ruleengine.model.diagnostics import Diagnostic, Error, Span

    program = load_program(assignment, limits=limits).checked()
    if not (groups := [group for group in program.tests if group.cases]):
        raise Error(Diagnostic(Span(assignment), "usage", "this assignment has no tests", "add a @test section"))
    if program.placed and not program.conditions:
        hint = "write @submission below those that every submission is to be given"
        show([Diagnostic(Span(assignment), "left-out", "only the tests of this file are used", hint, "notice")])
    feedback = feedback or (output and f"{os.path.splitext(output)[0]}-feedback")
    found = find_submissions(submissions, [*program.paths.values(), *filter(None, (output, feedback))])
    if not found:
        raise Error(Diagnostic(Span(submissions[0]), "usage", "there is no submission here"))
    inputs = [*program.paths.values(), *(each.path for each in found)]
    if output:
        refuse_to_overwrite(output, inputs)
    supervising.compile_packs(found)
    conditions = program.conditions[0] if program.conditions else Conditions()
    marking = supervising.mark_all(assignment, found, conditions, limits, jobs or min(os.cpu_count() or 1, 8))
    marks = {marked.submission: marked for marked in marking}
    table = "".join(reports.marks_table([marks[each] for each in found], groups))
    if output:
        write_text(output, table, inputs)
    else:
        sys.stdout.write(table)
    for marked in marks.values() if feedback else ():
        assert feedback
        os.makedirs(feedback, exist_ok=True)
        page = Path(feedback, re.sub(r"[/\\:]", "-", marked.submission.student) + ".html")
        write_text(page, "".join(reports.feedback_page(marked, groups)), inputs)
    problems = sum(bool(reports.problem_of(marked, groups)) for marked in marks.values())
    say(
        f"{len(found):,} marked, {problems:,} of them with a problem"
        + (f"; feedback is in {feedback}" if feedback else "")
    )
