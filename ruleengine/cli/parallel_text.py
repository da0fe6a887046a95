"""What the commands that read a text and its translation share."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import TYPE_CHECKING

import click

from ruleengine.cli import options
from ruleengine.cli.corpora import Command
from ruleengine.cli.messages import Reporter

if TYPE_CHECKING:
    from ruleengine.interpreter.program import Program
    from ruleengine.learning.parallel_text import Pair
    from ruleengine.model.batch import Batch
    from ruleengine.model.diagnostics import Diagnostic


def parallel_options(
    about_sentences: str = "The lines do not correspond: pair them by length.",
) -> Callable[[Command], Command]:
    """Gives `source`, `target`, `sentences`, `encoding` and `limits`."""

    def decorate(command: Command) -> Command:
        for decorator in (
            options.limit_option,
            options.encoding_option,
            click.option("--sentences", is_flag=True, help=about_sentences),
            click.argument("target", type=click.Path(allow_dash=True)),
            click.argument("source", type=click.Path(allow_dash=True)),
        ):
            command = decorator(command)
        return command

    return decorate


def pairs_of(paths: Sequence[str], encoding: str | None, sentences: bool) -> list[Pair | None]:
    from ruleengine.learning.parallel_text import read_pairs

    if set(paths) == {"-"}:
        raise click.UsageError("only one of SOURCE and TARGET can be standard input")
    problems: list[Diagnostic] = []
    pairs = read_pairs(paths, encoding, sentences, problems)
    with Reporter(progress=False) as reporter:
        reporter.report(problems)
        reporter.tally["pairs left out"] = pairs.count(None)
    return pairs


def split_corpus(
    paths: Sequence[str], encoding: str | None, sentences: bool, given: Sequence[Program | None] = (None, None)
) -> tuple[str, list[Batch]]:
    """The rules that split the source, and both sides. A side with no rules of its own is split by learned ones."""
    from ruleengine.learning.translator.surface import split_pairs, splitter

    pairs = list(filter(None, pairs_of(paths, encoding, sentences)))
    learned = splitter(pair.source for pair in pairs), splitter(pair.target for pair in pairs)
    programs = [program or own for program, (_, own) in zip(given, learned, strict=True)]
    problems: list[Diagnostic] = []
    batches = split_pairs(pairs, programs, paths, problems)
    with Reporter(progress=False) as reporter:
        reporter.report(problems)
    return learned[0][0], batches
