"""`ruleengine learn entailment`."""

from __future__ import annotations

import os
from collections.abc import Iterator
from typing import TYPE_CHECKING

import click

from ruleengine.cli import options
from ruleengine.cli.learning import Job, learner

if TYPE_CHECKING:
    from ruleengine.learning.entailment.rules import Example
    from ruleengine.learning.progress import Progress
    from ruleengine.model.batch import Batch


@click.command("entailment")
@click.option("--rules", default="entail", show_default=True, help="The rules that parse, and that the new ones join.")
@click.option("--comparable", is_flag=True, help="CORPUS is documents that tell of the same events, not pairs.")
@click.option(
    "--likeness",
    type=click.FloatRange(0, 1),
    default=0.4,
    show_default=True,
    help="With --comparable: the share of their content words that two sentences must have in common.",
)
@click.option("--min-count", type=click.IntRange(1), default=1, metavar="N", help="Keep a rule that N pairs give.")
@learner
def command(job: Job, rules: str, comparable: bool, likeness: float, min_count: int) -> None:
    """Learn tree rules for @entail from CORPUS: pairs of paraphrases, labelled pairs, or comparable texts."""
    from ruleengine.cli.corpora import refuse_empty
    from ruleengine.cli.messages import say
    from ruleengine.interpreter.running import require, run_batch
    from ruleengine.learning.entailment.rules import rule_lines
    from ruleengine.model.limits import limits_in_force
    from ruleengine.syntax.quoting import quote

    if comparable and job.folds:
        raise click.UsageError("--folds does not go with --comparable")
    program = options.load_checked(rules, limits_in_force())
    judges = (at for at, stage in enumerate(program.stages) if stage.signature.needs_pairs)
    parser = program.first(next(judges, len(program.stages)))
    included = (
        quote(os.path.relpath(rules, os.path.dirname(job.output or "") or ".")) if os.path.exists(rules) else rules
    )

    def learn(corpus: Batch, progress: Progress) -> str:
        require(run_batch(parser, corpus), ["deps"], "learn entailment")
        examples = list(_found(corpus, likeness) if comparable else _given(corpus))
        if not examples:
            hint = "give two documents or more, or a lower --likeness" if comparable else ""
            raise refuse_empty(job.sources, "this corpus has no two sentences to learn from", hint)
        lines = list(rule_lines(examples, min_count))
        say(f"rules: {len(lines) // 2:,}; pairs of sentences: {len(examples):,}")
        return "\n".join([f"@include {included}", "", "@entail method=trees", *lines, ""])

    shown = {"rules": os.path.basename(rules), "comparable": comparable, "likeness": likeness if comparable else None}
    (job if comparable else job.on_pairs()).run(
        learn, shown | {"min-count": min_count}, program.paths.values(), program.tokeniser, program.tag_column
    )


def _given(corpus: Batch) -> Iterator[Example]:
    from ruleengine.cli.messages import say
    from ruleengine.evaluation.verdicts import label_of
    from ruleengine.learning.entailment.anchors import sentences_of
    from ruleengine.learning.entailment.rules import ENTAILS, EXCLUDES, PARAPHRASE, UNRELATED, Example
    from ruleengine.model.items import pairs_in

    sentences, longer = sentences_of(corpus), 0
    own = {"": PARAPHRASE, "paraphrase": PARAPHRASE, "1": PARAPHRASE, "0": UNRELATED}
    for pair in pairs_in(corpus, "learn entailment"):
        sign = own.get(pair.item.label.lower())
        if sign is None and (label := label_of(pair.item)) is not None:
            sign = (ENTAILS, UNRELATED, EXCLUDES)[label]
        if len(pair.sentences) > 2:
            longer += 1
        elif sign is not None:
            yield Example(sentences[pair.first.start], sign, sentences[pair.second.start])
    if longer:
        say(f"notice: pairs with several sentences on a side are left out: {longer:,}")


def _found(corpus: Batch, likeness: float) -> Iterator[Example]:
    from ruleengine.learning.entailment.anchors import sentences_of
    from ruleengine.learning.entailment.comparable import paraphrases_in
    from ruleengine.learning.entailment.rules import PARAPHRASE, Example
    from ruleengine.model.items import items_in

    sentences = sentences_of(corpus)
    documents = [number for number, item in enumerate(items_in(corpus)) for _ in item]
    for one, other in paraphrases_in(sentences, documents, likeness):
        yield Example(sentences[one], PARAPHRASE, sentences[other])
