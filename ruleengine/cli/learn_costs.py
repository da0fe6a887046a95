"""`ruleengine learn costs`."""

from __future__ import annotations

from typing import TYPE_CHECKING

import click

from ruleengine.cli.learning import Job, learner

if TYPE_CHECKING:
    from ruleengine.learning.progress import Progress
    from ruleengine.model.batch import Batch


@click.command("costs")
@click.option("--unit", type=click.Choice(["letters", "words"]), default="letters", help="What is edited.")
@click.option("--min-count", type=click.IntRange(1), default=2, metavar="N", help="List an edit seen N times.")
@click.option("--max-rules", type=click.IntRange(1), default=500, metavar="N", help="List at most N edits.")
@learner
def command(job: Job, unit: str, min_count: int, max_rules: int) -> None:
    """Learn the costs of a @distance from CORPUS, whose pairs are what was typed and what was meant."""
    from ruleengine.learning.costs import Settings, learn_costs
    from ruleengine.model.items import pairs_in

    def learn(corpus: Batch, progress: Progress) -> str:
        return learn_costs(
            corpus, list(pairs_in(corpus, "learn costs")), Settings(unit, min_count, max_rules), progress
        )

    job.on_pairs().run(learn, {"unit": unit, "min-count": min_count, "max-rules": max_rules})
