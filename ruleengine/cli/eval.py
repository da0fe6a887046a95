"""`ruleengine eval`."""

from __future__ import annotations

import json
import os
import re
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import options
from ruleengine.cli.messages import Reporter, show

if TYPE_CHECKING:
    from ruleengine.evaluation.counts import Counts
    from ruleengine.model.diagnostics import Diagnostic


@click.command("eval")
@options.rules_argument
@click.argument("gold", nargs=-1, required=True, type=click.Path(allow_dash=True))
@click.option("--format", "style", type=click.Choice(["text", "json"]), default="text", help="How to print the scores.")
@click.option("--details", is_flag=True, help="Put into the JSON all that the text shows.")
@click.option("--raw", is_flag=True, help="Give the rules the gold file's running text, not its tokens.")
@click.option("--against", metavar="OTHER", help="Compare with these rules, and test whether the change is chance.")
@click.option("--max-length", type=click.IntRange(1), metavar="N", help="Leave out sentences of more than N words.")
@click.option("--labels", default="", metavar="A,B", help="Score only the phrases that have these labels.")
@click.option(
    "--beta", type=click.FloatRange(1e-6, 1e6), default=1, metavar="B", help="Also give Fβ: above 1 favours recall."
)
@click.option("--by-tag", is_flag=True, help="Show each tag's errors, precision and recall.")
@click.option("--top", type=click.IntRange(0), default=10, metavar="N", help="Rows in each table; 0 for scores alone.")
@click.option("--documents", type=click.Path(), help="Rank these for GOLD's queries, which list the relevant ones.")
@click.option("--count-from", type=click.IntRange(0, 1), metavar="0|1", help="The first word's number in gold links.")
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
    beta: float,
    by_tag: bool,
    top: int,
    documents: str | None,
    count_from: int | None,
    until: str | None,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Score RULES against GOLD files or folders, hiding from the rules whatever they produce.

    To score what some tool has written, name that file in place of RULES.

    For rules that translate, name text files with a sentence on each line: the source, then the reference.
    More references may follow. To score word links, name their file in place of RULES, and gold links as X.links.
    """
    from ruleengine.registry import extension_of

    if count_from is not None or "links" in (extension_of(rules), extension_of(gold[0])):
        if len(gold) > 1 or raw or against or max_length or labels or documents or until:
            raise click.UsageError("links are scored against one gold file, with no options but those of its format")
        _score_links(rules, gold[0], reading["encoding"], count_from, style == "json")
        return
    from ruleengine.evaluation.corpus import Settings
    from ruleengine.evaluation.report import report
    from ruleengine.evaluation.running import count_corpus
    from ruleengine.evaluation.summary import summary
    from ruleengine.parallel.mapping import Workers

    if _is_output(rules, gold[0]):
        if raw or against or max_length or documents or until:
            raise click.UsageError(
                "a file of output takes none of --raw, --against, --max-length, --documents, --until"
            )
        counts = _count_output(rules, gold, labels.replace(",", " ").split(), limits, reading)
        data = summary(counts, None, details=details or style == "text", top=top, beta=beta, by_tag=True)
        click.echo(report(data, top) if style == "text" else json.dumps(data, ensure_ascii=False))
        return
    program = options.load_checked(rules, limits, until)
    if documents:
        from ruleengine.cli.rank import evaluate

        if raw or against or max_length or labels:
            raise click.UsageError("--documents goes with none of --raw, --against, --max-length and --labels")
        collection, queries = (options.sources_of(paths, **reading) for paths in ([documents], gold))
        evaluate(program, collection, queries, style == "json")
        return
    other = options.load_checked(against, limits) if against else None
    details = details or by_tag or style == "text"
    settings = Settings(raw, max_length, tuple(labels.replace(",", " ").split()), details)
    with Reporter() as reporter:

        def note(more: Counts) -> None:
            reporter.report(more.problems)
            reporter.advance(more.sizes["words"])

        sources = options.sources_of(gold, **reading)
        counts = count_corpus(program, other, sources, settings, Workers(jobs, scheduler), note)
    data = summary(counts, program, details=details, top=top, beta=beta, by_tag=by_tag)
    click.echo(report(data, top) if style == "text" else json.dumps(data, ensure_ascii=False))
    if reporter.failed:
        raise click.exceptions.Exit(1)


def _score_links(found: str, gold: str, encoding: str | None, count_from: int | None, as_json: bool) -> None:
    from ruleengine.evaluation.links import score_links

    notices: list[Diagnostic] = []
    scores = score_links(found, gold, encoding, count_from, notices)
    show(notices)
    text = "AER  {aer:.2f}  precision {precision:.2f}, recall {recall:.2f}".format_map(scores)
    click.echo(json.dumps(scores) if as_json else text)


def _is_output(path: str, gold: str) -> bool:
    """Whether it is named like a corpus. Rules that were saved as plain text still have a section's header."""
    from ruleengine.registry import REGISTRY, extension_of

    if not os.path.isfile(path) or extension_of(path) == "rules" or REGISTRY.importers.for_path(path):
        return path == "-"
    if extension_of(path) in ("txt", "out", "conll", extension_of(gold)):
        from ruleengine.files.streams import Source

        return not re.search(
            rb"(?m)^(?:\xef\xbb\xbf)?[ \t]*@(?:include|[a-z]+[ \r]*$|[a-z]+ \w+=)",
            next(iter(Source(path).pieces()), b""),
        )
    return bool(REGISTRY.readers.for_path(path))


def _count_output(
    found: str, gold: Sequence[str], labels: Sequence[str], limits: Mapping[str, int], reading: Mapping[str, Any]
) -> Counts:
    from ruleengine.cli.corpora import load_or_split
    from ruleengine.evaluation.outputs import count_output, on_gold_words, read_output
    from ruleengine.interpreter.running import read_for
    from ruleengine.model.diagnostics import InputError
    from ruleengine.model.slicing import concatenate

    program = load_or_split(None, limits)
    output, failed = read_output(options.sources_of([found], **reading)[0])
    sides = [
        concatenate([batch for source in sources for batch in read_for(program, source)])
        for sources in ([output], options.sources_of(gold, **reading))
    ]
    problems = [problem for side in sides for problem in side.problems]
    if any(problem.severity == "error" for problem in problems):
        raise InputError(problems)
    show(problems)
    return count_output(sides[0] if failed is None else on_gold_words(sides[0], sides[1], failed), sides[1], labels)
