"""`ruleengine generate`: words from morphemes or lemmas, and the sentences of a grammar."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from typing import TYPE_CHECKING

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter, show
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, LimitError, Span

if TYPE_CHECKING:
    from ruleengine.interpreter.program import Program
    from ruleengine.model.stage import WordGenerator

_SENTENCES = 10


@click.command("generate")
@options.rules_argument
@click.argument("inputs", nargs=-1, metavar="[INPUT]...", type=click.Path(allow_dash=True))
@options.text_option
@click.option(
    "-n", "count", type=click.IntRange(0, sys.maxsize), metavar="N", help="List a grammar's first N sentences."
)
@options.until_option
@options.encoding_option
@options.limit_option
def command(
    rules: str,
    inputs: Sequence[str],
    texts: Sequence[str],
    count: int | None,
    until: str | None,
    encoding: str | None,
    limits: Mapping[str, int],
) -> None:
    """Spell words from morphemes (big+est) or from a lemma with features (walk[Tense=Past]), one a line.

    Several spellings are joined by |, and none is shown as ?. With -n, list the sentences of a grammar instead, the
    shortest first.
    """
    from ruleengine.model.limits import applying_limits
    from ruleengine.model.stage import WordGenerator

    if count is not None and (inputs or texts):
        raise click.UsageError("-n lists sentences and takes no input")
    program = options.load_checked(rules, limits, until)
    generators = [stage for stage in program.stages if isinstance(stage, WordGenerator)]
    with applying_limits(program.limits):
        if count is not None or not (generators or inputs or texts):
            _list_sentences(program, _SENTENCES if count is None else count)
        elif not generators:
            hint = "to list the sentences of a grammar, use -n N"
            raise Error(Diagnostic(Span(""), "missing-layer", f"{rules} has no @morphemes section to spell with", hint))
        elif not _spell(generators[-1], _requests(inputs, texts, encoding)):
            raise click.exceptions.Exit(1)


def _list_sentences(program: Program, count: int) -> None:
    from ruleengine.model.stage import Lexicon, SentenceGenerator

    stages = program.stages
    for place, grammar in reversed(list(enumerate(stages))):
        if isinstance(grammar, SentenceGenerator):
            lexicons = [stage for stage in stages[:place] if isinstance(stage, Lexicon)]
            for words in islice(grammar.sentences(lexicons), count):
                click.echo(" ".join(words))
            return
    hint = "sentences come from @cfg or @categories (with -n N), and words from @morphemes (with -t big+est)"
    raise Error(
        Diagnostic(Span(""), "missing-layer", "these rules have no grammar whose sentences could be listed", hint)
    )


def _spell(generator: WordGenerator, requests: Iterator[tuple[Span, str]]) -> bool:
    """Prints a line for every request, so that output and input stay side by side. False if any was refused."""
    with Reporter(progress=False) as reporter:
        for place, request in requests:
            try:
                spellings = generator.spell(request)
            except (InputError, LimitError) as error:
                reporter.report(finding._replace(span=place) for finding in error.diagnostics)
                spellings = []
            click.echo("|".join(spellings) or ("?" if request.strip() else ""))
    return not reporter.failed


def _requests(inputs: Sequence[str], texts: Sequence[str], encoding: str | None) -> Iterator[tuple[Span, str]]:
    for text in texts:
        yield from ((Span("<text>", number), line) for number, line in enumerate(text.splitlines(), 1))
    for path in inputs or (() if texts else ("-",)):
        yield from _lines(path, encoding)


def _lines(path: str, encoding: str | None) -> Iterator[tuple[Span, str]]:
    """A line at a time, so that typed or piped requests are answered as they come."""
    from ruleengine.files.streams import Source, lines_of

    source = Source(path)
    problems: list[Diagnostic] = []
    yield from ((Span(source.name, n), line) for n, line in enumerate(lines_of(source, encoding, problems), 1))
    show(problems)
