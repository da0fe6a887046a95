"""`ruleengine test`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

import click

from ruleengine.cli import options
from ruleengine.cli.messages import show

if TYPE_CHECKING:
    from ruleengine.interpreter.files import Location


@click.command("test")
@options.many_rules_argument
@click.option("--update", is_flag=True, help="Rewrite the expected side of each failing test with what came out.")
@options.limit_option
def command(rules: Sequence[str], update: bool, limits: Mapping[str, int]) -> None:
    """Run the @test sections of files, folders or packs. The default is the working folder."""
    from ruleengine.explain.targets import rule_files
    from ruleengine.model.diagnostics import Error

    counts, reported = Counter[str](), set[object]()
    for location, is_named in rule_files(rules or ["."]):
        try:
            counts += _test_file(location, is_named, update, limits)
        except Error as error:
            show(found for found in error.diagnostics if found not in reported)
            reported.update(error.diagnostics)
            counts["broken"] += 1
    parts = [f"{counts[name]:,} {name}" for name in ("passed", "failed", "updated") if counts[name]]
    if counts["broken"]:
        parts.append(f"{counts['broken']:,} {'file' if counts['broken'] == 1 else 'files'} with errors")
    click.echo(", ".join(parts) or "no tests: add a @test section with lines like  input => expected")
    if counts["broken"] or counts["failed"]:
        raise click.exceptions.Exit(2 if counts["broken"] else 1)


def _test_file(location: Location, is_named: bool, update: bool, limits: Mapping[str, int]) -> Counter[str]:
    from ruleengine.explain import editing, failures
    from ruleengine.explain.targets import has_tests
    from ruleengine.interpreter.files import Files
    from ruleengine.interpreter.loader import load_program
    from ruleengine.interpreter.testing import run_tests

    files = Files()
    # A file with no tests may make sense only where it is included.
    if not is_named and not has_tests(location, files):
        return Counter()
    program = load_program(location, files, limits=limits).checked()
    outcomes = list(run_tests(program))
    failed = [outcome for outcome in outcomes if not outcome.passed]
    updated = [outcome for outcome in failed if update and not outcome.error]
    if updated:
        data = files.contents[location.path]
        editing.save(
            location, data, editing.edited(editing.text_of(data, location.name), map(failures.update_of, updated))
        )
    for outcome in failed:
        if update and not outcome.error:
            lines = [f"{location.name}:{outcome.case.span.line}: updated: {outcome.case.input} => {outcome.actual}"]
        else:
            lines = [*failures.failure_lines(program, outcome), ""]
        click.echo("\n".join(lines), color=False if os.environ.get("NO_COLOR") else None)
    return Counter(passed=len(outcomes) - len(failed), failed=len(failed) - len(updated), updated=len(updated))
