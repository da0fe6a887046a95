"""`ruleengine eval`."""

from __future__ import annotations

import json
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter

if TYPE_CHECKING:
    from ruleengine.evaluation.corpus import Settings
    from ruleengine.evaluation.counts import Counts
    from ruleengine.formats.reading import Input
    from ruleengine.interpreter.program import Program
    from ruleengine.model.batch import Batch
    from ruleengine.parallel.mapping import Workers
    from ruleengine.parallel.worker import Shipment

_GOLD_FOR = {
    "upos": "upos tags",
    "xpos": "xpos tags",
    "lemma": "lemmas",
    "deps": "dependencies (CoNLL-U)",
    "phrases": "phrases (IOB tags or Penn brackets)",
    "matches": "entities (IOB tags)",
}


@click.command("eval")
@options.rules_argument
@click.argument("gold", nargs=-1, required=True, type=click.Path(allow_dash=True))
@click.option("--format", "style", type=click.Choice(["text", "json"]), default="text", help="How to print the scores.")
@click.option("--details", is_flag=True, help="Put into the JSON all that the text shows.")
@click.option("--raw", is_flag=True, help="Give the rules the gold file's running text, not its tokens.")
@click.option("--against", metavar="OTHER", help="Compare with these rules, and test whether the change is chance.")
@click.option("--max-length", type=click.IntRange(1), metavar="N", help="Leave out sentences of more than N words.")
@click.option("--labels", default="", metavar="A,B", help="Score only the phrases that have these labels.")
@click.option("--top", type=click.IntRange(0), default=10, metavar="N", help="Rows in each table; 0 for scores alone.")
@options.until_option
@options.reading_options
@options.worker_options
@options.limit_option
def command(
    rules: str,
    gold: tuple[str, ...],
    style: str,
    details: bool,
    raw: bool,
    against: str | None,
    max_length: int | None,
    labels: str,
    top: int,
    until: str | None,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Score RULES against GOLD files or folders, hiding from the rules whatever they produce.

    For rules that translate, name two text files with a sentence on each line: the source, then the reference.
    """
    from ruleengine.evaluation.corpus import Settings
    from ruleengine.evaluation.counts import Counts
    from ruleengine.evaluation.report import report
    from ruleengine.evaluation.summary import summary
    from ruleengine.parallel.mapping import Workers

    program = options.load_checked(rules, limits, until)
    other = options.load_checked(against, limits) if against else None
    details = details or style == "text"
    settings = Settings(raw, max_length, tuple(labels.replace(",", " ").split()), details)
    counts, sources = Counts(), options.sources_of(gold, **reading)
    with Reporter() as reporter:
        for more in _count(program, other, sources, settings, Workers(jobs, scheduler)):
            reporter.report(more.problems)
            reporter.advance(more.sizes["words"])
            more.problems.clear()
            counts.add(more)
    _refuse_if_empty(counts, program, other)
    data = summary(counts, program, details=details, top=top)
    click.echo(report(data, top) if style == "text" else json.dumps(data, ensure_ascii=False))
    if reporter.failed:
        raise click.exceptions.Exit(1)


def _count(
    program: Program, other: Program | None, sources: list[Input], settings: Settings, workers: Workers
) -> Iterator[Counts]:
    from ruleengine.evaluation.inputs import produced
    from ruleengine.evaluation.translation import count_pairs, read_pairs
    from ruleengine.interpreter.running import under_limits
    from ruleengine.parallel.mapping import map_batches
    from ruleengine.parallel.worker import shipment_of

    if "translation" in produced(program) and len(sources) == 2:
        pairs = under_limits(program, read_pairs(sources[0].path or "-", sources[1].path or "-", sources[0].encoding))
        return (count_pairs(program, some, settings.max_length, other) for some in pairs)
    return map_batches(program, sources, workers, _count_batch, settings, other and shipment_of(other))


def _count_batch(program: Program, gold: Batch, settings: Settings, other: Shipment | None) -> Counts:
    from ruleengine.evaluation.corpus import count_batch
    from ruleengine.parallel.worker import unpack

    return count_batch(program, gold, settings, unpack(other) if other else None)


def _refuse_if_empty(counts: Counts, program: Program, other: Program | None) -> None:
    from ruleengine.evaluation.inputs import produced
    from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span

    if not counts.sizes["words"]:
        too_long = counts.sizes["longer sentences left out"]
        raise InputError("every sentence is longer than --max-length" if too_long else "the gold file has no sentences")
    if not counts.totals:
        layers = produced(program)
        gives = ", ".join(what for layer, what in _GOLD_FOR.items() if layer in layers)
        message = (
            f"the gold file has none of what these rules give: {gives}"
            if gives
            else "these rules give nothing to score"
        )
        hint = "--from names the gold file's format, column= a tagger's column, and --raw scores the tokeniser"
        if "translation" in layers:
            hint = "to score a translation, name two files: ruleengine eval RULES SOURCE REFERENCE"
        raise InputError(Diagnostic(Span(""), "nothing-to-score", message, hint))
    if other is not None and not counts.pairs:
        raise Error("the two sets of rules have no score in common, so they cannot be compared")
