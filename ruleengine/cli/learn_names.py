"""`ruleengine learn names`."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING

import click

from ruleengine.cli import corpora
from ruleengine.cli.learning import Job, learner
from ruleengine.cli.messages import show

if TYPE_CHECKING:
    from ruleengine.learning.progress import Progress
    from ruleengine.model.batch import Batch


@click.command("names")
@learner
@click.option(
    "--rules",
    default="en/evidence",
    show_default=True,
    help='The pipeline to stand on, which the model includes; "" for none.',
)
@click.option("--labels", metavar="A,B=C", help="Learn only these labels; B=C renames one.")
@click.option("--rounds", type=click.IntRange(1), default=12, show_default=True, help="Passes over the corpus.")
@click.option("--votes", type=click.IntRange(1), default=30_000, show_default=True, help="The most weights to keep.")
@click.option("--boldness", type=click.FloatRange(0, 100), default=1.0, show_default=True, help="Favours recall.")
@click.option("--bare", is_flag=True, help="Write only the weights, for rules of your own to follow.")
def command(job: Job, rules: str, labels: str | None, rounds: int, votes: int, boldness: float, bare: bool) -> None:
    """Learn to find names from CORPUS: a word and its IOB tag a line, or CoNLL-U with Entity= in MISC."""
    from ruleengine.interpreter.running import run_batch
    from ruleengine.learning.names import gold_names, learn_names, only_words, with_names
    from ruleengine.learning.weights import Training

    listed = (label.strip().partition("=") for label in (labels or "").split(",") if label.strip())
    renamed, program = {old: new or old for old, _, new in listed}, job.pipeline(rules or None)
    if job.folds and bare:
        raise click.UsageError("--folds scores the names that are reported, so it does not go with --bare")

    def prepare(corpus: Batch, _: Progress) -> Batch:
        gold, corpus = gold_names(corpus, renamed), run_batch(program, only_words(corpus))
        show(corpus.problems)
        corpus.problems, corpus.matches = [], None
        return with_names(corpus, gold)

    def learn(corpus: Batch, progress: Progress) -> str:
        return learn_names(corpus, job.bulk, Training("gradient", rounds, votes, dropout=0.4), boldness, bare, progress)

    job = replace(job, above=program, scored=("chunk_f1",))
    settings = {
        "rules": rules,
        "labels": labels,
        "rounds": rounds,
        "votes": votes,
        "boldness": boldness,
        "bare": bare,
    }
    includes = corpora.including(rules or None, job.output)
    job.run(learn, settings, program.paths.values(), program.tokeniser, program.tag_column, prepare, includes)
