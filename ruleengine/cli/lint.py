"""`ruleengine lint`."""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter, coloured, say

if TYPE_CHECKING:
    from ruleengine.formats.reading import Input
    from ruleengine.interpreter.program import Program
    from ruleengine.linting.coverage import Coverage
    from ruleengine.model.diagnostics import Diagnostic
    from ruleengine.parallel.mapping import Workers


@click.command("lint")
@options.many_rules_argument
@click.option("--format", "form", type=click.Choice(["text", "json", "github", "sarif"]), default="text")
@click.option("--fix", is_flag=True, help="Apply the fixes that need no judgement.")
@click.option("--strict", is_flag=True, help="End with status 1 on warnings too.")
@click.option("--ambiguity", is_flag=True, help="Also search for a shortest sentence or word with two analyses.")
@click.option(
    "--corpus", "corpora", multiple=True, type=click.Path(allow_dash=True), help="Count what each rule does here."
)
@click.option("--counts", type=click.Path(), help="With --corpus, write the counts to this JSON file.")
@click.option("--explain", "code", metavar="CODE", help="Describe a code, or all, and stop.")
@options.reading_options
@options.worker_options
@options.allow_none_option
@options.limit_option
def command(
    rules: Sequence[str],
    form: str,
    fix: bool,
    strict: bool,
    ambiguity: bool,
    corpora: Sequence[str],
    counts: str | None,
    code: str | None,
    allow_none: bool,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Find mistakes in files, folders or packs of rules. The default is the working folder."""
    from ruleengine.linting import coverage, linter, manual
    from ruleengine.parallel.mapping import Workers

    if code:
        click.echo(manual.description(code), nl=False)
        return
    if counts and not corpora:
        raise click.UsageError("--counts needs --corpus")
    findings: dict[object, Diagnostic] = {}
    paths: dict[str, str] = {}
    covered: list[tuple[Program, Coverage]] = []
    with Reporter() as reporter:
        for program in _programs(rules or ["."], limits, fix, allow_none):
            more: list[Diagnostic] = []
            if corpora and program.is_sound:
                counted = _cover(program, options.sources_of(corpora, **reading), Workers(jobs, scheduler), reporter)
                covered.append((program, counted))
                more += coverage.coverage_findings(program, counted)
            for found in linter.lint_program(program, ambiguity=ambiguity, more=more):
                findings.setdefault(
                    (program.paths.get(found.file, found.file), *found.span[1:], found.code, found.message), found
                )
            paths |= program.paths
            strict = strict or _is_strict(program)
    _report(list(findings.values()), form, paths, covered)
    if counts:
        _write_counts(counts, covered, [*paths.values(), *corpora])
    failing = ("error", "warning") if strict else ("error",)
    if reporter.failed or any(found.severity in failing for found in findings.values()):
        raise click.exceptions.Exit(1)


def _programs(rules: Sequence[str], limits: Mapping[str, int], fix: bool, allow_none: bool) -> Iterator[Program]:
    from ruleengine.interpreter.loader import load_program
    from ruleengine.linting.fixing import fix_program
    from ruleengine.linting.roots import roots

    for location in roots(rules, allow_none):
        program = load_program(location, limits=limits, keep_syntax=True)
        if fix and (count := fix_program(program)):
            say(f"{location.name}: fixed {_counted(count, 'finding')}")
            program = load_program(location, limits=limits, keep_syntax=True)
        yield program


def _is_strict(program: Program) -> bool:
    from ruleengine.linting.settings import settings_for
    from ruleengine.model.diagnostics import Error

    with suppress(Error):  # Mistakes in the settings are among the findings.
        return settings_for(program.main, program.files).strict
    return False


def _cover(program: Program, sources: Sequence[Input], workers: Workers, reporter: Reporter) -> Coverage:
    from ruleengine.linting.coverage import Coverage, cover_batch
    from ruleengine.parallel.mapping import map_batches

    total = Coverage()
    for counts, problems in map_batches(program, sources, workers, cover_batch):
        total.add(counts)
        reporter.report(problems)
        reporter.advance(counts.size["words"])
    return total


def _write_counts(path: str, covered: Sequence[tuple[Program, Coverage]], inputs: Sequence[str]) -> None:
    from ruleengine.explain.records import json_list
    from ruleengine.files.writing import write_text
    from ruleengine.linting.coverage_report import coverage_record

    write_text(path, "".join(json_list(coverage_record(*pair) for pair in covered)), inputs)


def _counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _report(
    findings: Sequence[Diagnostic], form: str, paths: Mapping[str, str], covered: Sequence[tuple[Program, Coverage]]
) -> None:
    from ruleengine.linting import coverage_report, fixing, general, reports

    if form == "json":
        click.echo(reports.json_report(findings), nl=False)
    elif form != "text":
        here = os.getcwd() + os.sep
        relative = {name: path.removeprefix(here) for name, path in paths.items()}
        click.echo((reports.github_report if form == "github" else reports.sarif_report)(findings, relative), nl=False)
    else:
        for program, coverage in covered:
            click.echo("\n".join([*coverage_report.coverage_lines(program, coverage), ""]))
        # The table's zeros already show the rules that never fired.
        listed = [found for found in findings if found.code != general.NEVER_FIRED.code or found.severity != "notice"]
        for found in listed:
            click.echo(coloured(found), color=False if os.environ.get("NO_COLOR") else None)
        counts, fixable = Counter(found.severity for found in listed), sum(map(fixing.is_fixable, listed))
        totals = ", ".join(_counted(counts[name], name) for name in ("error", "warning", "notice") if counts[name])
        click.echo((totals or "no findings") + (f"; --fix mends {fixable:,}" if fixable else ""))
