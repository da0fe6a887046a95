"""`ruleengine learn parser`."""

from __future__ import annotations

from functools import partial
from pathlib import PurePath
from typing import TYPE_CHECKING

import click

from ruleengine.cli.learning import Job, learner, warn_of_moved_paths
from ruleengine.cli.options import load_checked
from ruleengine.cli.working import explainable

if TYPE_CHECKING:
    from ruleengine.interpreter.program import Program
    from ruleengine.learning.progress import Progress
    from ruleengine.model.batch import Batch


@click.command("parser")
@click.option(
    "--method",
    type=click.Choice(["votes", "list", "mst", "eisner"]),
    default="votes",
    show_default=True,
    help="@malt with weighted votes or an ordered list, or @arcs with either decoder.",
)
@click.option(
    "--column", type=click.Choice(["upos", "xpos"]), help="The tags that the rules read.  [default: all that there are]"
)
@click.option("--tagger", metavar="RULES", help="Learn from the tags that these rules give, not from the corpus's own.")
@click.option(
    "--jackknife", is_flag=True, help="Learn from tags as `learn tagger` gives them to text that it has not seen."
)
@click.option(
    "--max-rules",
    type=click.IntRange(1),
    metavar="N",
    help="Keep at most N rules.  [default: 37000; for @arcs, 120000]",
)
@click.option("--reestimate", metavar="RULES", help="Train the weights of the @arcs or @malt in these rules further.")
@click.option("--iterations", type=click.IntRange(1), metavar="N", help="Rounds of --reestimate.  [default: 10]")
@explainable
@learner
def command(
    job: Job,
    method: str,
    column: str | None,
    tagger: str | None,
    jackknife: bool,
    max_rules: int | None,
    reestimate: str | None,
    iterations: int | None,
) -> None:
    """Learn a parser from CORPUS, a dependency treebank in CoNLL-U or CoNLL-X."""
    from ruleengine.learning.parser import learn_parser
    from ruleengine.learning.parser.retagging import TAG_COLUMNS, columns_of

    if reestimate:
        if column or tagger or jackknife or max_rules or job.folds or method == "list":
            raise click.UsageError(
                "--reestimate changes only weights, and of the other options takes only --iterations"
            )
        _reestimate(job, reestimate, iterations or 10)
        return
    if iterations:
        raise click.UsageError("--iterations counts the rounds of --reestimate, which is not given")
    if tagger and jackknife:
        raise click.UsageError("--tagger and --jackknife both supply the tags: give one of them")
    program = load_checked(tagger) if tagger else None
    columns = [name for name in (columns_of(program) if program else TAG_COLUMNS) if column in (None, name)]
    if not columns:
        raise click.UsageError(f"{tagger} gives no {column} tags")
    job.run(
        lambda corpus, progress: learn_parser(corpus, method, columns, max_rules, progress, job.bulk),
        {
            "method": method,
            "column": column,
            "tagger": _recorded(tagger),
            "jackknife": jackknife,
            "max-rules": max_rules,
        },
        inputs=program.paths.values() if program else (),
        prepare=lambda corpus, progress: _with_tags(corpus, program, jackknife, progress),
    )


def _reestimate(job: Job, rules: str, iterations: int) -> None:
    from ruleengine.learning.parser.graph import reestimate_arcs
    from ruleengine.learning.parser.reweighing import last_parser, reweigh

    program = load_checked(rules)
    warn_of_moved_paths(program, job.output)
    placed = last_parser(program)
    learn = partial(reweigh, program, placed) if placed else partial(reestimate_arcs, program)
    job.run(
        lambda corpus, progress: learn(corpus, iterations, progress),
        {"reestimate": PurePath(rules), "iterations": iterations},
        inputs=program.paths.values(),
    )


def _recorded(tagger: str | None) -> str | PurePath | None:
    """A file is recorded without its folder, and a bundled pack as it is named."""
    return PurePath(tagger) if tagger and (tagger.endswith(".rules") or PurePath(tagger).is_absolute()) else tagger


def _with_tags(corpus: Batch, tagger: Program | None, jackknife: bool, progress: Progress) -> Batch:
    from ruleengine.learning.parser.retagging import jackknifed, retagged
    from ruleengine.learning.parser.treebank import check_heads

    check_heads(corpus)
    if jackknife:
        return jackknifed(corpus, progress)
    return retagged(corpus, tagger) if tagger else corpus
