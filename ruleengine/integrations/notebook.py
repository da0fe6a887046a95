"""The `%%rules` magic for IPython and Jupyter, which `%load_ext ruleengine` turns on."""

from __future__ import annotations

import shlex
from collections.abc import Iterator
from typing import Any, NamedTuple

import click

from ruleengine.api.pipeline import Pipeline
from ruleengine.drawing.markup import escape
from ruleengine.explain.failures import failure_lines
from ruleengine.formats.views.drawings import sentence_html
from ruleengine.interpreter.loader import load_text
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_batch
from ruleengine.interpreter.testing import input_batch, run_tests
from ruleengine.linting.linter import lint_program
from ruleengine.model.diagnostics import Error

_MOST_DRAWN = 10


class Output(NamedTuple):
    text: str
    html: str = ""

    def __repr__(self) -> str:
        return self.text

    def _repr_html_(self) -> str:
        return self.html or f"<pre>{'<br>'.join(map(escape, self.text.splitlines()))}</pre>"


@click.command("%%rules", add_help_option=False)
@click.argument("name", default="rules")
@click.option("-t", "--text", "texts", multiple=True)
@click.option("--from", "format")
@click.option("--to", "view")
@click.option("--explain", is_flag=True)
def _arguments(**given: Any) -> dict[str, Any]:
    return given


def _tests(program: Program, draws: bool) -> Iterator[Output]:
    outcomes = list(run_tests(program))
    for outcome in outcomes[:_MOST_DRAWN] if draws else ():
        if not outcome.error and not outcome.group.generate:
            above = program.first(outcome.group.stage_count)
            batch = run_batch(above, input_batch(above, outcome.group, [outcome.case]))
            yield Output(outcome.actual, "".join(sentence_html(batch, at) for at in range(batch.sentence_count)))
    failed = [outcome for outcome in outcomes if not outcome.passed]
    yield from (Output(click.unstyle("\n".join(failure_lines(program, outcome)))) for outcome in failed)
    if outcomes:
        yield Output(f"{len(outcomes) - len(failed):,} of {len(outcomes):,} tests passed")


def run_cell(line: str, cell: str, variables: dict[str, Any]) -> Iterator[Output]:
    """Rules with errors take the old pipeline away, so that later cells cannot run it unawares."""
    try:
        given = _arguments.main(shlex.split(line), standalone_mode=False)
    except (click.ClickException, ValueError) as error:
        yield Output(f"{error}\nUsage: %%rules [NAME] [-t TEXT]... [--from FORMAT] [--to VIEW] [--explain]")
        return
    # The line of the magic is the cell's first.
    program = load_text(f"\n{cell}", "<cell>", keep_syntax=True)
    yield from (Output(str(finding)) for finding in lint_program(program))
    if not program.is_sound:
        if isinstance(variables.get(given["name"]), Pipeline):
            del variables[given["name"]]
        return
    pipeline = variables[given["name"]] = Pipeline(program)
    try:
        for text in given["texts"]:
            for each in pipeline.explain(text, given["format"], view=given["view"]) if given["explain"] else ():
                yield Output(str(each), each._repr_html_())
            for sentence in () if given["explain"] else pipeline.run(text, given["format"]):
                yield Output(sentence.format(given["view"]), "" if given["view"] else sentence._repr_html_())
        yield from _tests(program, draws=not given["texts"])
    except Error as error:
        yield Output(str(error))


def register(shell: Any) -> None:
    from IPython.display import display

    def rules(line: str, cell: str) -> None:
        """Load the cell as rules, lint and test it, and keep it as a pipeline: %%rules [NAME] [-t TEXT] [--explain]"""
        for output in run_cell(line, cell, shell.user_ns):
            display(output)

    shell.register_magic_function(rules, "cell")
