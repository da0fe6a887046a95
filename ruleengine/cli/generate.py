"""`ruleengine generate`: words from morphemes or lemmas, and the sentences of a grammar."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator, Mapping, Sequence
from itertools import islice

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter, show
from ruleengine.model.diagnostics import Diagnostic, InputError, LimitError, Span

_SENTENCES = 10


@click.command("generate")
@options.rules_argument
@click.argument("inputs", nargs=-1, metavar="[INPUT]...", type=click.Path(allow_dash=True))
@options.text_option
@click.option(
    "-n", "count", type=click.IntRange(0, sys.maxsize), metavar="N", help="List a grammar's first N sentences."
)
@click.option("--seed", type=int, default=0, metavar="N", help="Another number draws other sentences from @ngrams.")
@click.option("--to", "view", type=click.Choice(["forms", "paradigm"]), help="With paradigm, a table for each lemma.")
@options.until_option
@options.encoding_option
@options.limit_option
def command(
    rules: str,
    inputs: Sequence[str],
    texts: Sequence[str],
    count: int | None,
    seed: int,
    view: str | None,
    until: str | None,
    encoding: str | None,
    limits: Mapping[str, int],
) -> None:
    """Spell words from morphemes (big+est) or from a lemma with features (walk[Tense=Past]), one a line.

    A grammar with meanings takes a meaning, such as bark(rex), and gives its sentences. Several results are joined by
    |, and none is shown as ?. With -n, list the sentences of a grammar instead, the shortest first.
    """
    from ruleengine.interpreter.generating import generated_sentences, generator_of, last_generator
    from ruleengine.model.limits import applying_limits

    if view == "paradigm":
        from ruleengine.cli.paradigms import print_paradigms

        print_paradigms(rules, options.load_checked(rules, limits, until), _requests(inputs, texts, encoding))
        return
    if count is not None and (inputs or texts):
        raise click.UsageError("-n lists sentences and takes no input")
    program = options.load_checked(rules, limits, until)
    with applying_limits(program.limits):
        if count is not None or not (inputs or texts or last_generator(program)):
            for sentence in islice(generated_sentences(program, seed), _SENTENCES if count is None else count):
                click.echo(sentence)
        elif not _spell(generator_of(program), _requests(inputs, texts, encoding)):
            raise click.exceptions.Exit(1)


def _spell(generate: Callable[[str], list[str]], requests: Iterator[tuple[Span, str]]) -> bool:
    """Prints a line for every request, so that output and input stay side by side. False if any was refused."""
    with Reporter(progress=False) as reporter:
        for place, request in requests:
            try:
                spellings = generate(request)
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
