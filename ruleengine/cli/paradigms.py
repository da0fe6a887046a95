"""`ruleengine generate --to paradigm`."""

from __future__ import annotations

from collections.abc import Iterable

import click

from ruleengine.cli.messages import Reporter
from ruleengine.drawing.paradigms import paradigm_lines
from ruleengine.framework.word_analysers import analysers_among
from ruleengine.interpreter.program import Program
from ruleengine.model.diagnostics import InputError, LimitError, Span
from ruleengine.model.limits import applying_limits
from ruleengine.model.terminal import printable


def print_paradigms(rules: str, program: Program, requests: Iterable[tuple[Span, str]]) -> None:
    analyser = analysers_among(program.stages, rules)[-1]
    with Reporter(progress=False) as reporter, applying_limits(program.limits):
        for place, request in (pair for pair in requests if pair[1].strip()):
            try:
                lines = list(paradigm_lines(analyser.paradigm(request)))
            except (InputError, LimitError) as error:
                reporter.report(finding._replace(span=place) for finding in error.diagnostics)
                lines = []
            click.echo("\n".join(lines or [f"{printable(request.strip())}: ?", ""]))
    if reporter.failed:
        raise click.exceptions.Exit(1)
