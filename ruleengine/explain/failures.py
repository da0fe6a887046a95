"""What a failing test shows: the difference, and the rules behind it."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress

import click

from ruleengine.explain.blame import blamed, differing, items_of
from ruleengine.explain.explanation import Explanation, explain_batch, place_of, rule_text
from ruleengine.explain.tables import CHANGE_COLUMNS, Table, change_lines
from ruleengine.explain.terminal import table_lines
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_traced
from ruleengine.interpreter.testing import Outcome, collapsed, input_batch
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Edit, Error, Fix
from ruleengine.model.stage import WordGenerator
from ruleengine.model.terminal import display_width, printable

_MOST_DECISIONS = 12


def update_of(outcome: Outcome) -> Edit:
    return Edit(outcome.case.expected_span, f" {outcome.actual}".rstrip())


def failure_diagnostic(outcome: Outcome) -> Diagnostic:
    """For an editor, with a fix that accepts what came out."""
    if outcome.error:
        first = outcome.error.diagnostics[0]
        return Diagnostic(outcome.case.span, "test-failed", f"this test cannot run: {first.message}", first.suggestion)
    fix = Fix("Expect this result", (update_of(outcome),))
    return Diagnostic(outcome.case.span, "test-failed", f"this test gives {outcome.actual}", fix=fix)


def _side(label: str, items: Sequence[str], marked: set[int], colour: str) -> Iterator[str]:
    shown = list(map(printable, items))
    styled = (click.style(item, fg=colour, bold=True) if at in marked else item for at, item in enumerate(shown))
    yield f"  {label:<9} {' '.join(styled)}".rstrip()
    if marked:
        carets = (("^" if at in marked else " ") * display_width(item) for at, item in enumerate(shown))
        yield f"  {'':<9} {' '.join(carets)}".rstrip()


def _behind(program: Program, explanation: Explanation, expected: str) -> Iterator[str]:
    if reason := explanation.no_parse:
        yield from (f"  {printable(line)}" for line in f"No parse: {reason}".split("\n"))
    lines = list(change_lines((change for _, change in blamed(explanation, expected)), explanation.words))
    if lines:
        yield from table_lines(program, Table("Behind the difference:", CHANGE_COLUMNS, lines[-_MOST_DECISIONS:]))
    if len(lines) > _MOST_DECISIONS:
        yield f"  … and {len(lines) - _MOST_DECISIONS} earlier decisions, which `ruleengine explain` shows"


def _behind_spelling(program: Program, outcome: Outcome) -> Iterator[str]:
    """Analysis is the inverse of generation, so analysing what came out finds the rules that wrote it."""
    words = [word for word in outcome.actual.replace("|", " ").split() if word != "?"]
    runs = run_traced(program, Batch.of_words([words])) if words else []
    rules = [rule for run in runs if isinstance(run.placed.stage, WordGenerator) for rule in run.trace.uses]
    whole = {rule for stage in program.stages for rule in stage.rules()}
    if listed := [rule for rule in rules if rule in whole][:_MOST_DECISIONS]:
        yield "  Behind what came out:"
        yield from (printable(f"  {place_of(rule)}  {rule_text(program, rule, 110)}") for rule in sorted(listed))


def failure_lines(program: Program, outcome: Outcome) -> Iterator[str]:
    group, case, actual, error = outcome[:4]
    yield f"{place_of(case.span)}: {click.style('failed', fg='red', bold=True)}: {printable(case.input)}"
    if error:
        yield from (f"  {line}" for line in str(error).split("\n"))
        return
    above = program.first(group.stage_count)
    view, expected = group.view or above.default_view, collapsed(case.expected)
    sides = items_of(view, expected), items_of(view, actual)
    lacking, surplus = differing(*sides)
    yield from _side("expected", sides[0], lacking, "green")
    yield from _side("got", sides[1], surplus, "red")
    with suppress(Error):
        if group.generate:
            yield from _behind_spelling(above, outcome)
        else:
            for explanation in explain_batch(above, input_batch(above, group, [case]), view, figures=False):
                yield from _behind(above, explanation, expected)
