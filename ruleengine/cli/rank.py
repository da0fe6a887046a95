"""`ruleengine rank`."""

from __future__ import annotations

import json
import sys
from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter, say

if TYPE_CHECKING:
    from ruleengine.counting.ranking import Index
    from ruleengine.formats.reading import Input
    from ruleengine.interpreter.program import Program


@click.command("rank")
@click.argument("documents", type=click.Path(allow_dash=True))
@click.argument("queries", nargs=-1, metavar="[QUERIES]", type=click.Path(allow_dash=True))
@options.text_option
@click.option("--top", type=click.IntRange(1), metavar="N", help="Only the best N documents for each query.")
@click.option("--rules", default="terms", show_default=True, help="The pipeline that both go through.")
@corpora.by_option
@corpora.stop_option
@click.option(
    "--weights",
    "weighting",
    type=click.Choice(["bm25", "tf-idf", "tf/df", "tf"]),
    help="How counts become weights.  [default: bm25; with --measure, tf-idf]",
)
@click.option(
    "--measure",
    type=click.Choice(["inner", "cosine", "dice", "jaccard", "euclidean"]),
    help="How vectors are compared.  [default: inner for bm25, else cosine]",
)
@click.option("--explain", is_flag=True, help="Show each term's share of each score.")
@options.reading_options
@options.worker_options
@options.limit_option
def command(
    documents: str,
    queries: Sequence[str],
    texts: Sequence[str],
    top: int | None,
    rules: str,
    by: str | None,
    stop: str | None,
    weighting: str | None,
    measure: str | None,
    explain: bool,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Rank DOCUMENTS for each of the QUERIES, or for -t TEXT. Prints query, document and score, the best first.

    Each may be a folder of files, a table or JSON Lines with the fields id and text, or a text file with one a line.
    """
    from ruleengine.counting.ranking import Index, mean_average_precision
    from ruleengine.counting.terms import Vocabulary
    from ruleengine.parallel.mapping import Workers

    if not queries and not texts:
        raise click.UsageError("name a file of QUERIES, or give one with -t TEXT")
    program, vocabulary = options.load_checked(rules, limits), Vocabulary()
    terms, sources = corpora.terms_of(program, by, stop), options.sources_of([documents], **reading)
    asked = options.sources_of((), texts) if texts else []
    asked += options.sources_of(queries, **reading) if queries else []
    with Reporter(progress=False) as reporter:
        questions = corpora.collect(program, asked, Workers(), terms, vocabulary, reporter)
        collection = corpora.collect(program, sources, Workers(jobs, scheduler), terms, vocabulary, reporter)
        index, precisions = Index(collection, questions, weighting, measure), []
        for ranking in index.rankings(top):
            reporter.report(ranking.problems)
            precisions.append(ranking.precision)
            query = index.query_names[ranking.query]
            lines = [
                f"{query}\t{name}\t{score:.6g}\n" for name, score in zip(ranking.names, ranking.scores, strict=True)
            ]
            if not explain:
                sys.stdout.write("".join(lines))
            for line, document in zip(lines, ranking.documents, strict=True) if explain else ():
                sys.stdout.write(line)
                _explain(index, ranking.query, document)
    if (score := mean_average_precision(precisions)) is not None:
        say(f"mean average precision: {score:.4f}")
    corpora.finish(reporter)


def evaluate(program: Program, documents: Sequence[Input], queries: Sequence[Input], as_json: bool) -> None:
    """For `eval --documents`, which ranks as this command does by default."""
    from ruleengine.counting.ranking import Index, mean_average_precision
    from ruleengine.counting.terms import Terms, Vocabulary
    from ruleengine.parallel.mapping import Workers

    terms, vocabulary = Terms.for_program(program, None), Vocabulary()
    with Reporter(progress=False) as reporter:
        asked, found = (
            corpora.collect(program, s, Workers(), terms, vocabulary, reporter) for s in (queries, documents)
        )
    score = mean_average_precision(ranking.precision for ranking in Index(found, asked).rankings())
    if score is None:
        raise corpora.refuse_empty(
            queries, "no query lists its relevant documents", "give their ids in a column relevant"
        )
    click.echo(json.dumps({"map": round(score, 4)}) if as_json else f"mean average precision  {score:.4f}")
    corpora.finish(reporter)


def _explain(index: Index, query: int, document: int) -> None:
    rows = [(term, *(f"{number:.4g}" for number in numbers)) for term, *numbers in index.shares(query, document)]
    corpora.echo_table([("term", "tf", "df", "query", "document", "share"), *rows], range(1, 6), "    ")
