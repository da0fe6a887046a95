"""`ruleengine run`."""

from __future__ import annotations

import os
import sys
from collections.abc import Mapping
from contextlib import nullcontext
from functools import partial
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter

if TYPE_CHECKING:
    from ruleengine.parallel.printing import Account


def _read_parses(context: click.Context, parameter: click.Parameter, value: str) -> int | None:
    if value != "all" and not (value.isdecimal() and int(value)):
        raise click.BadParameter("write a number above 0, or all")
    return None if value == "all" else int(value)


@click.command("run")
@options.rules_argument
@options.input_options
@options.view_option
@click.option(
    "-o",
    "--output",
    type=click.Path(),
    help="Write a file (its extension picks the view), or FOLDER/ for one file a part.",
)
@options.until_option
@click.option(
    "--parses", default="1", metavar="N|all", callback=_read_parses, help="How many trees or translations to print."
)
@click.option("--strict", is_flag=True, help="End with status 1 if a sentence has no parse.")
@options.date_options
@options.worker_options
@options.limit_option
def command(
    rules: str,
    view: str | None,
    output: str | None,
    until: str | None,
    parses: int | None,
    strict: bool,
    today: str | None,
    dates: str | None,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Run RULES on files, folders, standard input or -t TEXT."""
    from ruleengine.files.writing import atomic_write
    from ruleengine.formats.views import view_for_path
    from ruleengine.model.host import Host
    from ruleengine.parallel.mapping import Workers
    from ruleengine.parallel.printing import Printing, print_parts, print_stream

    program, sources = options.load_checked(rules, limits, until), options.sources_of(**reading)
    program = program.hosted(Host.of(today=today, dates=dates))
    output = None if output == "-" else output
    printing = Printing(view or (output and view_for_path(output)) or program.default_view, parses, strict)
    if program.file_format:
        sources = [source.assuming(printing.make_view(program).file_format) for source in sources]
    protected = [*program.paths.values(), *(source.path for source in sources if source.path)]
    workers = Workers(jobs, scheduler)
    with Reporter(progress=bool(output) or not sys.stdout.isatty()) as reporter:
        if output and (output.endswith(("/", os.sep)) or os.path.isdir(output)):
            for account in print_parts(program, sources, workers, printing, output):
                _note(reporter, account)
        else:
            printing = printing._replace(one_file=bool(output))
            with atomic_write(output, inputs=protected) if output else nullcontext(sys.stdout) as stream:
                print_stream(program, sources, workers, printing, stream, partial(_note, reporter))
    if reporter.failed:
        raise click.exceptions.Exit(1)


def _note(reporter: Reporter, account: Account) -> None:
    reporter.report(account.problems)
    reporter.tally.update(account.tally)
    reporter.advance(account.words)
