"""`ruleengine learn chunker`."""

from __future__ import annotations

from typing import Any

import click

from ruleengine.cli.learn_tagger import learn_tags, tagging_options
from ruleengine.cli.learning import Job, learner


@click.command("chunker")
@click.option("--column", type=click.Choice(["upos", "xpos"]), help="The tags that the chunker reads.  [default: xpos]")
@tagging_options
@learner
def command(job: Job, method: str | None, **settings: Any) -> None:
    """Learn a chunker from CORPUS: a word a line, then perhaps its tag, then its IOB tag."""
    from ruleengine.learning.tagger.taggers import learn_chunker

    learn_tags(job, learn_chunker, method=method or "brill", **settings)
