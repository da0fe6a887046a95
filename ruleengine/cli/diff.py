"""`ruleengine diff`."""

from __future__ import annotations

import shutil
import sys
from collections.abc import Mapping, Sequence
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter

if TYPE_CHECKING:
    from ruleengine.evaluation.differences import Difference
    from ruleengine.formats.reading import Input
    from ruleengine.interpreter.program import Program


@click.command("diff")
@click.argument("first", metavar="A")
@click.argument("second", metavar="B")
@options.input_options
@options.view_option
@click.option("--tries", type=click.IntRange(1), default=5000, metavar="N", help="With no input: how many to try.")
@options.limit_option
def command(first: str, second: str, view: str | None, tries: int, limits: Mapping[str, int], **reading: Any) -> None:
    """Show the sentences of INPUT on which the rules A and B differ. End with status 1 if there are any.

    With no input, find the shortest sentence that only one of two grammars accepts, or the shortest word that two
    morphologies analyse differently. --to names what is compared.
    """
    from ruleengine.model.limits import applying_limits

    programs = [options.load_checked(rules, limits) for rules in (first, second)]
    if reading["inputs"] or reading["texts"]:
        differ = _on_corpus(programs, options.sources_of(**reading), view or programs[0].default_view)
    else:
        with applying_limits(limits):
            differ = _search(programs, view, tries)
    if differ:
        raise click.exceptions.Exit(1)


def _show(difference: Difference) -> None:
    from ruleengine.model.terminal import printable

    click.echo(f"{difference.place}: " * bool(difference.place.file) + printable(difference.text))
    for name, result in zip("AB", difference.results, strict=True):
        click.echo(f"  {name}  " + "\n     ".join(map(printable, result.split("\n"))))


def _on_corpus(programs: Sequence[Program], sources: Sequence[Input], view: str) -> bool:
    from ruleengine.evaluation.differences import on_corpus
    from ruleengine.interpreter.running import is_stream

    total = differing = 0
    with Reporter(progress=False) as reporter, ExitStack() as stack:
        for source in sources:
            name = None
            if source.path and is_stream(source):  # Each pipeline reads the input for itself.
                name, copy = source.path, Path(stack.enter_context(TemporaryDirectory()), "input")
                with copy.open("wb") as kept:
                    shutil.copyfileobj(sys.stdin.buffer if name == "-" else stack.enter_context(open(name, "rb")), kept)
                source = replace(source, path=str(copy))
            for found in on_corpus(programs, source, view, reporter.report):
                total += 1
                if found.results[0] != found.results[1]:
                    differing += 1
                    _show(
                        found._replace(place=found.place._replace(file="<stdin>" if name == "-" else name))
                        if name
                        else found
                    )
    click.echo(f"{differing:,} of {total:,} sentences differ in the view {view}")
    return bool(differing) or reporter.failed


def _search(programs: Sequence[Program], view: str | None, tries: int) -> bool:
    from ruleengine.evaluation import differences
    from ruleengine.interpreter.generating import last_generator, last_grammar

    if all(map(last_grammar, programs)):
        found, unit = differences.between_grammars(programs, view, tries), "words"
    elif all(map(last_generator, programs)):
        found, unit = differences.between_morphologies(programs, view or "morphs", tries), "letters"
    else:
        raise click.UsageError("A and B are not both grammars, nor both morphologies, so name a corpus to run them on.")
    if found.difference:
        _show(found.difference)
    elif found.is_complete:
        click.echo("they differ on no input")
    else:
        click.echo(f"no difference was found in inputs of up to {found.length:,} {unit}; --tries looks further")
    return found.difference is not None
