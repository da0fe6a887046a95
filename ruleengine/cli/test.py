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
    from ruleengine.interpreter.testing import Outcome


@click.command("test")
@options.many_rules_argument
@click.option("--update", is_flag=True, help="Rewrite the expected side of each failing test with what came out.")
@click.option("--coverage", is_flag=True, help="List the rules that no test makes fire.")
@click.option(
    "--format", "report", type=click.Choice(["text", "json", "junit"]), default="text", help="How to print the results."
)
@options.allow_none_option
@options.limit_option
def command(
    rules: Sequence[str], update: bool, coverage: bool, report: str, allow_none: bool, limits: Mapping[str, int]
) -> None:
    """Run the @test sections of files, folders or packs. The default is the working folder."""
    from ruleengine.explain.outcomes import as_json, as_junit, points_of
    from ruleengine.explain.targets import has_tests, rule_files
    from ruleengine.explain.untested import Untested
    from ruleengine.interpreter.files import Files
    from ruleengine.interpreter.loader import load_program
    from ruleengine.interpreter.testing import run_tests
    from ruleengine.model.diagnostics import Diagnostic, Error

    if report != "text" and (update or coverage):
        raise click.UsageError("--update and --coverage print text, so they do not go with --format.")
    counts, reported, everything = Counter[str](), dict[Diagnostic, None](), list["Outcome"]()
    targets, untested = rule_files(rules or ["."], allow_none), Untested()
    for location, is_named in targets:
        try:
            # A file with no tests may make sense only where it is included.
            if is_named or has_tests(location, Files()):
                program = load_program(location, limits=limits).checked()
                everything += (outcomes := list(run_tests(program)))
                counts += _show(program, outcomes, update) if report == "text" else Counter()
                if coverage:
                    untested.add(program, frozenset(target.location.path for target in targets))
        except Error as error:
            show(found for found in error.diagnostics if found not in reported)
            reported |= dict.fromkeys(error.diagnostics)
            counts["broken"] += 1
    if coverage:
        click.echo("\n".join(untested.lines()))
    parts = [f"{counts[name]:,} {name}" for name in ("passed", "failed", "updated") if counts[name]]
    if counts["broken"]:
        parts.append(f"{counts['broken']:,} {'file' if counts['broken'] == 1 else 'files'} with errors")
    if any(outcome.group.points != 1 for outcome in everything):
        parts.append("{:g} of {:g} points".format(*points_of(everything)))
    if report == "text":
        click.echo(", ".join(parts) or "no tests: add a @test section with lines like  input => expected")
    else:
        click.echo((as_json if report == "json" else as_junit)(everything, list(reported)))
    if counts["broken"] or sum(not outcome.passed for outcome in everything) > counts["updated"]:
        raise click.exceptions.Exit(2 if counts["broken"] else 1)


def _show(program: Program, outcomes: Sequence[Outcome], update: bool) -> Counter[str]:
    from ruleengine.explain import editing, failures

    location = program.main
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
