"""`ruleengine eval`."""

from __future__ import annotations

import json
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter

if TYPE_CHECKING:
    from ruleengine.evaluation.counts import Counts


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
@click.option("--documents", type=click.Path(), help="Rank these for GOLD's queries, which list the relevant ones.")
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
    documents: str | None,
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
    from ruleengine.evaluation.report import report
    from ruleengine.evaluation.running import count_corpus
    from ruleengine.evaluation.summary import summary
    from ruleengine.parallel.mapping import Workers

    program = options.load_checked(rules, limits, until)
    if documents:
        from ruleengine.cli.rank import evaluate

        if raw or against or max_length or labels:
            raise click.UsageError("--documents goes with none of --raw, --against, --max-length and --labels")
        collection, queries = (options.sources_of(paths, **reading) for paths in ([documents], gold))
        evaluate(program, collection, queries, style == "json")
        return
    other = options.load_checked(against, limits) if against else None
    details = details or style == "text"
    settings = Settings(raw, max_length, tuple(labels.replace(",", " ").split()), details)
    with Reporter() as reporter:

        def note(more: Counts) -> None:
            reporter.report(more.problems)
            reporter.advance(more.sizes["words"])

        sources = options.sources_of(gold, **reading)
        counts = count_corpus(program, other, sources, settings, Workers(jobs, scheduler), note)
    data = summary(counts, program, details=details, top=top)
    click.echo(report(data, top) if style == "text" else json.dumps(data, ensure_ascii=False))
    if reporter.failed:
        raise click.exceptions.Exit(1)
