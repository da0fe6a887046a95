"""`ruleengine learn ngrams`."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter

if TYPE_CHECKING:
    from ruleengine.algorithms.ngrams.counts import Counts
    from ruleengine.algorithms.ngrams.smoothing import Settings


@click.command("ngrams")
@click.argument("corpus", nargs=-1, required=True, type=click.Path(allow_dash=True))
@click.option(
    "-o",
    "--output",
    type=click.Path(),
    help="X.rules, with the counts in X.tsv beside it; or X.arpa. By default, ARPA on standard output.",
)
@click.option("--order", type=click.IntRange(1), default=3, show_default=True, help="The length of the n-grams.")
@click.option(
    "--smoothing",
    type=click.Choice(["kneser-ney", "none", "add-k", "interpolation", "backoff", "stupid"]),
    default="kneser-ney",
    show_default=True,
    help="How counts become probabilities.",
)
@corpora.unit_option
@click.option("--ignore-case", is_flag=True, help="Put everything in lower case.")
@click.option("-k", "--k", type=click.FloatRange(0, 1e6, min_open=True), metavar="K", help="What add-k adds.")
@click.option("--discount", type=click.FloatRange(0, 1, min_open=True), metavar="D", help="What each count loses.")
@click.option("--rare", type=click.IntRange(0, 10**9), metavar="N", help="Words seen at most N times become <UNK>.")
@click.option("--prune", type=click.IntRange(0, 10**9), metavar="N", help="Drop n-grams seen at most N times.")
@corpora.pipeline_option
@options.reading_options
@options.worker_options
@options.limit_option
def command(
    corpus: Sequence[str],
    output: str | None,
    order: int,
    smoothing: str,
    unit: str,
    ignore_case: bool,
    rules: str | None,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **rest: Any,
) -> None:
    """Count the n-grams of CORPUS, and write a language model."""
    from ruleengine.algorithms.ngrams.counts import NgramCounter
    from ruleengine.algorithms.ngrams.listings import write_counts
    from ruleengine.algorithms.ngrams.smoothing import READ_BY, Settings
    from ruleengine.algorithms.ngrams.units import Units
    from ruleengine.learning import ngrams
    from ruleengine.model.limits import applying_limits, check_limit
    from ruleengine.parallel.mapping import Workers, map_batches, map_parts
    from ruleengine.registry import extension_of

    output = None if output == "-" else output
    numbers = {name: value for name in ("k", "discount", "rare", "prune") if (value := rest.pop(name))}
    for name in numbers:
        if smoothing not in READ_BY.get(name, [smoothing]) or numbers[name] != numbers[name]:
            raise click.UsageError(f"--{name} takes a number, and goes with --smoothing {READ_BY[name][0]}")
    as_arpa = output is None or extension_of(output) in ("arpa", "lm")
    if as_arpa and smoothing == "stupid":
        raise click.UsageError("stupid back-off cannot be written as ARPA; name a .rules file with -o")
    with applying_limits(limits):
        check_limit("ngram-order", order, "--order")
    program, sources = corpora.load_or_split(rules, limits), options.sources_of(corpus, **rest)
    units, workers, counter = Units(unit, ignore_case), Workers(jobs, scheduler), NgramCounter(order)
    table = "" if as_arpa or output is None else corpora.beside(output, ".tsv")
    names = [output, table] if table else [output]
    with corpora.writing(names, [*corpus, *program.paths.values()]) as streams, Reporter() as reporter:
        if workers.are_elsewhere:
            parts = map_parts(program, sources, workers, ngrams.count_part, units, order)
            for counts in corpora.reported(parts, reporter):
                counter.add_counts(counts)
        else:
            for stream in corpora.reported(map_batches(program, sources, workers, ngrams.units_of, units), reporter):
                counter.add_stream(stream)
                reporter.advance(len(stream))
        counts = counter.counts()
        if len(counts.words) == len(NgramCounter(1).counts().words):
            raise corpora.refuse_empty(sources)
        if as_arpa:
            streams[0].writelines(_arpa(counts, Settings(order, smoothing, **numbers)))
        else:
            chosen = {"order": order, "smoothing": smoothing, "unit": unit != "words" and unit, **numbers}
            typed = {**chosen, "ignore-case": ignore_case, "rules": rules, "from": rest["input_format"]}
            streams[0].write(ngrams.heading(corpus, counts, {**typed, "field": rest["field"]}))
            streams[0].write(corpora.including(rules, output))
            streams[0].write(ngrams.section({**chosen, "case": ignore_case and "ignore"}, os.path.basename(table)))
            streams[1].writelines(write_counts(counts))
    corpora.finish(reporter)


def _arpa(counts: Counts, settings: Settings) -> Iterable[str]:
    from ruleengine.algorithms.ngrams.listings import write_arpa
    from ruleengine.algorithms.ngrams.smoothing import estimate

    return write_arpa(estimate(counts, settings).model)
