"""`ruleengine fmt`."""

from __future__ import annotations

import sys
from collections.abc import Mapping, Sequence
from difflib import unified_diff

import click

from ruleengine.cli import options
from ruleengine.cli.messages import say, show
from ruleengine.model.diagnostics import Diagnostic, Error, RulesError, Span
from ruleengine.model.limits import applying_limits


@click.command("fmt")
@options.many_rules_argument
@click.option("--check", is_flag=True, help="Change nothing, and end with status 1 if a file would change.")
@click.option("--diff", is_flag=True, help="As --check, and show the changes.")
@options.limit_option
def command(rules: Sequence[str], check: bool, diff: bool, limits: Mapping[str, int]) -> None:
    """Format files, folders or packs of rules in place. The default is the working folder; - is standard input."""
    from ruleengine.explain.editing import save, text_of
    from ruleengine.explain.targets import rule_files
    from ruleengine.interpreter.files import Files, Location

    piped = list(rules) == ["-"]
    locations = [Location("<stdin>", "")] if piped else [target.location for target in rule_files(rules or ["."])]
    changed = broken = 0
    for location in locations:
        try:
            data = sys.stdin.buffer.read() if piped else Files().read(location, Span(""))
            with applying_limits(limits):
                new = _formatted(old := text_of(data, location.name), location.name)
            if piped and not (check or diff):
                click.echo(new.encode(), nl=False)
            elif new != old and diff:
                click.echo(
                    "".join(unified_diff(old.splitlines(True), new.splitlines(True), location.name, location.name)),
                    nl=False,
                )
            elif new != old:
                if not check:
                    save(location, data, new)
                click.echo(f"{'would format' if check else 'formatted'} {location.name}")
            changed += new != old
        except Error as error:
            show(error.diagnostics)
            say(f"{location.name} is left as it was")
            broken += 1
    if broken or (changed and (check or diff)):
        raise click.exceptions.Exit(2 if broken else 1)


def _formatted(text: str, name: str) -> str:
    from ruleengine.explain.editing import line_end_of
    from ruleengine.linting.formatting import format_text
    from ruleengine.registry import REGISTRY

    if name.endswith((".gz", ".tsv", ".csv")) or REGISTRY.importers.for_path(name):
        raise Error(Diagnostic(Span(name), "usage", "only .rules files can be formatted"))
    problems: list[Diagnostic] = []
    formatted = format_text(text, name, problems)
    if problems:
        raise RulesError(problems)
    return formatted.replace("\n", line_end_of(text))
