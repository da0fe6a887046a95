"""`ruleengine learn chunker`."""

from __future__ import annotations

from typing import Any

import click

from ruleengine.cli.learn_tagger import learn_tags, method_option, tagging_options
from ruleengine.cli.learning import Job, learner
from ruleengine.cli.working import explainable


@click.command("chunker")
@click.option("--column", type=click.Choice(["upos", "xpos"]), help="The tags that the chunker reads.  [default: xpos]")
@method_option(["both", "brill", "hmm", "memm"], "brill")
@tagging_options
@explainable
@learner
def command(job: Job, method: str | None, **settings: Any) -> None:
    """Learn a chunker from CORPUS: a word a line, then perhaps its tag, then its IOB tag."""
    from ruleengine.learning.tagger.memm import learn_chunk_memm
    from ruleengine.learning.tagger.taggers import learn_chunker

    learn_tags(job, learn_chunk_memm if method == "memm" else learn_chunker, method=method or "brill", **settings)
