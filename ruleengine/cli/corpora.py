"""What the commands that count over a corpus share."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import ExitStack, contextmanager
from typing import TYPE_CHECKING, TextIO, TypeVar

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter, show
from ruleengine.model.diagnostics import Diagnostic, InputError, Span

if TYPE_CHECKING:
    from ruleengine.counting.documents import Collection
    from ruleengine.counting.terms import Terms, Vocabulary
    from ruleengine.formats.reading import Input
    from ruleengine.interpreter.program import Program
    from ruleengine.parallel.mapping import Workers

Result = TypeVar("Result")
Command = TypeVar("Command", bound=Callable[..., object])

by_option = click.option(
    "--by",
    metavar="ATTRIBUTE",
    help="What a term is. By default the stem, else the lemma, else the word in lower case.",
)
stop_option = click.option(
    "--stop", metavar="FILE|none", help="The words to leave out. By default, those of the rules' set STOP."
)
seed_option = click.option("--seed", type=int, default=0, metavar="N", help="Another number gives another draw.")
unit_option = click.option(
    "--unit",
    type=click.Choice(["words", "letters", "tags", "upos", "lemmas", "stems"]),
    default="words",
    show_default=True,
    help="What the n-grams are made of.",
)
pipeline_option = click.option(
    "--rules", help="A pipeline to run first, for its tokens, tags or lemmas. The model includes it."
)


def added_option(default: float) -> Callable[[Command], Command]:
    def checked(_: click.Context, __: click.Parameter, value: float) -> float:
        if not 1e-9 <= value <= 1e6:
            raise click.BadParameter("it must be above 0, and at most a million")
        return value

    about = "What smoothing adds to each count."
    return click.option("-k", "--k", default=default, callback=checked, show_default=True, metavar="K", help=about)


def load_or_split(rules: str | None, limits: Mapping[str, int]) -> Program:
    """With no rules, a pipeline that only splits raw text into words."""
    from ruleengine.interpreter.loader import load_text

    return options.load_checked(rules, limits) if rules else load_text("", limits=limits)


def read_whole(path: str, encoding: str | None = None) -> str:
    from ruleengine.files.decoding import decode, unix_lines
    from ruleengine.files.streams import Source
    from ruleengine.model.text import nfc

    source = Source(path)
    text, notices = decode(b"".join(source.pieces()), source.name, encoding)
    show(notices)
    return nfc(unix_lines(text))


def terms_of(program: Program, by: str | None, stop: str | None) -> Terms:
    from ruleengine.counting.terms import Terms
    from ruleengine.model.typography import fold

    listed = None if stop is None else [] if stop == "none" else fold(read_whole(stop)).replace(",", " ").split()
    return Terms.for_program(program, by, listed)


def reported(results: Iterable[tuple[Result, list[Diagnostic]]], reporter: Reporter) -> Iterator[Result]:
    for result, problems in results:
        reporter.report(problems)
        yield result


def refuse_empty(sources: Sequence[Input], message: str = "this corpus has no words", hint: str = "") -> InputError:
    return InputError(Diagnostic(Span(sources[0].path or ""), "bad-input", message, hint))


def collect(
    program: Program,
    sources: Sequence[Input],
    workers: Workers,
    terms: Terms,
    vocabulary: Vocabulary,
    reporter: Reporter,
) -> Collection:
    """A single file with no documents of its own has one on each line."""
    from ruleengine.counting.documents import Collection, as_collection, count_terms, is_folder
    from ruleengine.parallel.mapping import map_batches

    collection, files = Collection(vocabulary), sum(source.path is not None for source in sources)
    for source in sources:
        by_line = source.format == "lines" or (files == 1 and source.path is not None and not is_folder(source))
        read = as_collection(source) if by_line else source
        reporter.report(collection.add(map_batches(program, [read], workers, count_terms, terms, by_line)))
    if not collection.documents:
        raise refuse_empty(sources, "there is no text here")
    return collection


def echo_table(rows: Iterable[Sequence[str]], right: Sequence[int] = (), indent: str = "") -> None:
    from ruleengine.model.terminal import printable, tabulate

    click.echo("\n".join(indent + line for line in tabulate([list(map(printable, row)) for row in rows], right)))


def finish(reporter: Reporter) -> None:
    if reporter.failed:
        raise click.exceptions.Exit(1)


def beside(output: str, ending: str) -> str:
    """The name of a learned file's table."""
    path = (output[:-6] if output.lower().endswith(".rules") else output) + ending
    if os.path.exists(output) and not os.path.isfile(output):
        raise click.UsageError(f"a table is written beside the rules, so -o must name a file, which {output} is not")
    return path


@contextmanager
def writing(paths: Sequence[str | None], inputs: Sequence[str]) -> Iterator[list[TextIO]]:
    """None is standard output. No file takes its place unless all were written, and the first does so last."""
    from ruleengine.files.writing import atomic_write

    with ExitStack() as stack:
        yield [stack.enter_context(atomic_write(path, inputs=inputs)) if path else sys.stdout for path in paths]


def including(rules: str | None, output: str | None) -> str:
    """The line by which a learned file includes the rules that its corpus went through."""
    from ruleengine.syntax.quoting import quote

    if rules and os.path.exists(rules):
        rules = quote(os.path.relpath(rules, os.path.dirname(output or "") or ".").replace(os.sep, "/"))
    return f"@include {rules}\n\n" if rules else ""
