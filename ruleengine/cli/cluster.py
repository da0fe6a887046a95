"""`ruleengine cluster`."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import click

from ruleengine.cli import corpora, options
from ruleengine.cli.messages import Reporter

if TYPE_CHECKING:
    from ruleengine.algorithms.vectors.kmeans import Clustering

_TERMS_SHOWN = 6


@click.command("cluster")
@click.argument("documents", nargs=-1, required=True, type=click.Path(allow_dash=True))
@click.option("-k", type=click.IntRange(1), required=True, metavar="N", help="The number of clusters.")
@click.option("--rules", default="terms", show_default=True, help="The pipeline that the documents go through.")
@corpora.by_option
@corpora.stop_option
@click.option(
    "--weights",
    "weighting",
    type=click.Choice(["tf-idf", "bm25", "tf/df", "tf"]),
    default="tf-idf",
    show_default=True,
    help="How counts become weights.",
)
@corpora.seed_option
@click.option("--explain", is_flag=True, help="Show the seeds, the rounds, and each cluster's weightiest terms.")
@options.reading_options
@options.worker_options
@options.limit_option
def command(
    documents: Sequence[str],
    k: int,
    rules: str,
    by: str | None,
    stop: str | None,
    weighting: str,
    seed: int,
    explain: bool,
    jobs: int,
    scheduler: str | None,
    limits: Mapping[str, int],
    **reading: Any,
) -> None:
    """Group DOCUMENTS by k-means. Prints each document and the number of its cluster.

    They may be files, a folder, a table or JSON Lines with the fields id and text, or one text file with one a line.
    """
    import numpy as np

    from ruleengine.algorithms.vectors.kmeans import k_means
    from ruleengine.algorithms.vectors.weighting import weighted
    from ruleengine.counting.documents import without_terms
    from ruleengine.counting.terms import Vocabulary
    from ruleengine.parallel.mapping import Workers

    program, vocabulary = options.load_checked(rules, limits), Vocabulary()
    terms, sources = corpora.terms_of(program, by, stop), options.sources_of(documents, **reading)
    with Reporter(progress=False) as reporter:
        collection = corpora.collect(program, sources, Workers(jobs, scheduler), terms, vocabulary, reporter)
        names, counts = collection.names(), collection.counts()
        if k > len(names):
            message = f"there are more clusters ({k:,}) than documents ({len(names):,})"
            raise corpora.refuse_empty(sources, message, f"give -k {len(names)} or less")
        vectors = weighted(counts, counts[:0], weighting)[0]
        sizes = np.diff(vectors.indptr)
        rows = np.flatnonzero(sizes)
        if k > len(rows):
            message = f"there are more clusters ({k:,}) than documents with a term of any weight ({len(rows):,})"
            raise corpora.refuse_empty(sources, message, "--stop none and --weights tf give every word a weight")
        reporter.report(without_terms(collection.documents, sizes))
    clustering, numbers = k_means(vectors[rows], k, seed), np.zeros(len(names), int)
    numbers[rows] = clustering.clusters + 1
    click.echo("\n".join(f"{name}\t{number or '-'}" for name, number in zip(names, numbers.tolist(), strict=True)))
    if explain:
        _explain(clustering, [names[row] for row in rows.tolist()], list(vocabulary.ids))
    corpora.finish(reporter)


def _explain(clustering: Clustering, names: Sequence[str], terms: Sequence[str]) -> None:
    click.echo(f"\nseeds: {', '.join(names[seed] for seed in clustering.seeds)} (density {clustering.density:.4f})\n")
    rounds = [(str(n), str(each.moved), f"{each.cosine:.4f}") for n, each in enumerate(clustering.rounds, 1)]
    corpora.echo_table([("round", "moved", "mean cosine"), *rounds], (0, 1, 2))
    rows = [("cluster", "documents", "terms")]
    for cluster in range(len(clustering.seeds)):
        weightiest = ", ".join(clustering.weightiest(cluster, terms, _TERMS_SHOWN))
        rows.append((str(cluster + 1), str((clustering.clusters == cluster).sum()), weightiest))
    click.echo()
    corpora.echo_table(rows, (0, 1))
