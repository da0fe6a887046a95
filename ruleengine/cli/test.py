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
    from ruleengine.interpreter.program import Program


@click.command("test")
@options.many_rules_argument
@click.option("--update", is_flag=True, help="Rewrite the expected side of each failing test with what came out.")
@click.option("--coverage", is_flag=True, help="List the rules that no test makes fire.")
@options.allow_none_option
@options.limit_option
def command(rules: Sequence[str], update: bool, coverage: bool, allow_none: bool, limits: Mapping[str, int]) -> None:
    """Run the @test sections of files, folders or packs. The default is the working folder."""
    from ruleengine.explain.targets import has_tests, rule_files
    from ruleengine.explain.untested import Untested
    from ruleengine.interpreter.files import Files
    from ruleengine.interpreter.loader import load_program
    from ruleengine.model.diagnostics import Error

    counts, reported = Counter[str](), set[object]()
    targets, untested = rule_files(rules or ["."], allow_none), Untested()
    for location, is_named in targets:
        try:
            # A file with no tests may make sense only where it is included.
            if is_named or has_tests(location, Files()):
                program = load_program(location, limits=limits).checked()
                counts += _test(program, update)
                if coverage:
                    untested.add(program, frozenset(target.location.path for target in targets))
        except Error as error:
            show(found for found in error.diagnostics if found not in reported)
            reported.update(error.diagnostics)
            counts["broken"] += 1
    if coverage:
        click.echo("\n".join(untested.lines()))
    parts = [f"{counts[name]:,} {name}" for name in ("passed", "failed", "updated") if counts[name]]
    if counts["broken"]:
        parts.append(f"{counts['broken']:,} {'file' if counts['broken'] == 1 else 'files'} with errors")
    click.echo(", ".join(parts) or "no tests: add a @test section with lines like  input => expected")
    if counts["broken"] or counts["failed"]:
        raise click.exceptions.Exit(2 if counts["broken"] else 1)


def _test(program: Program, update: bool) -> Counter[str]:
    from ruleengine.explain import editing, failures
    from ruleengine.interpreter.testing import run_tests

    location = program.main
    outcomes = list(run_tests(program))
    failed = [outcome for outcome in outcomes if not outcome.passed]
    updated = [outcome for outcome in failed if update and not outcome.error]
    if updated:
        data = program.files.contents[location.path]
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
