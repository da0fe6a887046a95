"""`ruleengine learn classifier`."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any

import click
from click.core import ParameterSource

from ruleengine.cli import corpora
from ruleengine.cli.learning import Job, learner
from ruleengine.cli.messages import show

if TYPE_CHECKING:
    from ruleengine.learning.progress import Progress
    from ruleengine.model.batch import Batch

_OPTIONS = {
    "bayes": ("k", "binary", "by", "stop"),
    "ngrams": ("order", "unit"),
    "hmm": ("k", "states", "words", "seed"),
}


@click.command("classifier")
@learner
@click.option(
    "--method",
    type=click.Choice(list(_OPTIONS)),
    default="bayes",
    show_default=True,
    help="Naive Bayes, or a model of each class.",
)
@corpora.added_option(1.0)
@click.option("--binary", is_flag=True, help="For bayes: count a term once in each text.")
@corpora.by_option
@corpora.stop_option
@click.option("--order", type=click.IntRange(1), default=2, show_default=True, help="For ngrams: their length.")
@corpora.unit_option
@click.option("--states", type=click.IntRange(1, 200), default=4, show_default=True, help="For hmm: how many.")
@click.option(
    "--words", type=click.IntRange(1), default=2000, show_default=True, help="For hmm: how many words it tells apart."
)
@corpora.seed_option
@corpora.pipeline_option
def command(job: Job, method: str, rules: str | None, **own: Any) -> None:
    """Learn to label whole texts. CORPUS has records with a text and a label, or a folder of files for each class."""
    from ruleengine.algorithms.ngrams.units import Units
    from ruleengine.formats.readers.labels import alike_labels, gold_labels
    from ruleengine.interpreter.running import require
    from ruleengine.learning import classifier
    from ruleengine.model.items import item_starts
    from ruleengine.model.limits import check_limit

    for name in own:
        if (
            name not in _OPTIONS[method]
            and click.get_current_context().get_parameter_source(name) != ParameterSource.DEFAULT
        ):
            wanted = next(other for other, names in _OPTIONS.items() if name in names)
            raise click.UsageError(f"--{name} goes with --method {wanted}")
    if method == "ngrams" and job.bulk.prefix is None:
        raise click.UsageError("the counts are written beside the rules, so name a file with -o")
    check_limit("ngram-order", own["order"], "--order")
    program = job.pipeline(rules)
    terms, units = corpora.terms_of(program, own["by"], own["stop"]), Units(own["unit"], ignore_case=True)

    def learn(corpus: Batch, progress: Progress) -> str:
        texts = classifier.Labelled(corpus)
        if method == "ngrams":
            require(corpus, units.requires, f"--unit {units.unit}")
            return classifier.by_ngrams(texts, job.bulk, units, own["order"])
        if method == "hmm":
            return classifier.by_hmms(texts, own["states"], own["words"], own["k"], abs(own["seed"]), progress)
        return classifier.by_bayes(texts, job.bulk, terms, own["k"], own["binary"])

    def checked(corpus: Batch) -> Batch:
        show(alike_labels(zip(gold_labels(corpus), (corpus.origins[at] for at in item_starts(corpus)), strict=True)))
        return corpus

    settings = {"method": method, **{name: own[name] for name in _OPTIONS[method]}}
    job.run_through(program, rules, learn, settings, checked)
