"""`ruleengine learn senses`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from ruleengine.cli import corpora
from ruleengine.cli.learning import Job, learner
from ruleengine.cli.messages import show

if TYPE_CHECKING:
    from ruleengine.model.batch import Batch


@click.command("senses")
@learner
@corpora.added_option(0.1)
@click.option("--tags", is_flag=True, help="Also use the tags of the word and its neighbours.")
@click.option("--pseudoword", metavar="A,B", help="Merge these words, learn to tell them apart, and write X.test.tsv.")
@corpora.pipeline_option
def command(job: Job, k: float, tags: bool, pseudoword: str | None, rules: str | None) -> None:
    """Learn the senses that CORPUS marks, by naive Bayes on collocations and bags of words."""
    from ruleengine.formats.readers.labels import alike_labels
    from ruleengine.formats.readers.senses import gold_senses
    from ruleengine.learning.senses import learn_senses, with_pseudoword

    words, sample = list(dict.fromkeys((pseudoword or "").lower().replace(",", " ").split())), dict[str, str]()
    if pseudoword is not None and len(words) < 2:
        raise click.UsageError("--pseudoword takes two or more different words, as in banana,door")
    if pseudoword and job.bulk.prefix is None:
        raise click.UsageError("--pseudoword writes its test beside the rules, so name a file with -o")

    def prepared(corpus: Batch) -> Batch:
        if pseudoword:
            corpus, sample[f"{job.bulk.prefix}test.tsv"] = with_pseudoword(corpus, words)
        origins = map(corpus.origins.__getitem__, corpus.sentence_of.tolist())
        show(alike_labels(zip(gold_senses(corpus).tolist(), origins, strict=True)))
        return corpus

    def learn(corpus: Batch, _: object) -> str:
        job.bulk.tables.update(sample)
        return learn_senses(corpus, job.bulk, k, tags)

    settings = {"k": k, "tags": tags, "pseudoword": pseudoword}
    job.run_through(job.pipeline(rules), rules, learn, settings, prepared)
