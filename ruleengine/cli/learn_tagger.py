"""`ruleengine learn tagger`, and the options that `learn chunker` shares with it."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import PurePath
from typing import Any

import click

from ruleengine.cli.learning import Job, learner, warn_of_moved_paths
from ruleengine.cli.options import load_checked
from ruleengine.cli.working import explainable

_ITERATIONS = 10


def tagging_options(command: Callable[..., None]) -> Callable[..., None]:
    for option in (
        click.option(
            "--min-gain",
            type=click.IntRange(1),
            metavar="N",
            help="Stop when no rule mends N more errors than it makes.  [default: 4 after an @hmm, else 2]",
        ),
        click.option("--max-rules", type=click.IntRange(0), metavar="N", help="Learn at most N Brill rules."),
        click.option(
            "--templates", metavar="FILE", help="Take the shapes of the Brill rules from the @templates here."
        ),
        click.option(
            "--train",
            type=click.Choice(["perceptron", "gradient", "viterbi"]),
            help="How memm learns; viterbi is for --reestimate.  [default: perceptron]",
        ),
        click.option(
            "--direction", type=click.Choice(["forward", "backward"]), help="Which way memm reads.  [default: forward]"
        ),
        click.option(
            "--decode",
            type=click.Choice(["greedy", "viterbi"]),
            help="How memm chooses.  [default: greedy; with --train gradient, viterbi]",
        ),
    ):
        command = option(command)
    return command


def method_option(methods: list[str], default: str) -> Callable[[Callable[..., None]], Callable[..., None]]:
    text = "An @hmm, @brill rules, both, the @weights of a memm"
    text += ", or a @combine of three taggers" if "combine" in methods else ""
    return click.option("--method", type=click.Choice(methods), help=f"{text}.  [default: {default}]")


def _learn_weights(
    job: Job, learn: Callable[..., str], column: str | None, method: str, chosen: Mapping[str, Any]
) -> None:
    from ruleengine.learning.tagger.memm import Settings

    train = chosen["train"] or "perceptron"
    decode = chosen["decode"] or ("viterbi" if train == "gradient" else "greedy")
    settings = Settings(decode, chosen["direction"] or "forward", train)
    job.run(
        lambda corpus, progress: learn(corpus, column, settings, job.bulk, progress),
        {"column": column, "method": method, "train": train, "decode": decode, "direction": settings.direction},
        tag_column=column or "xpos",
    )


def learn_tags(
    job: Job,
    learn: Callable[..., str],
    column: str | None,
    method: str,
    templates: str | None,
    max_rules: int | None,
    min_gain: int | None,
    **weighing: str | None,
) -> None:
    """`learn` takes the settings of `taggers`, or for a weighted method those of `memm` and a place for tables."""
    from ruleengine.learning.tagger.taggers import Settings
    from ruleengine.learning.tagger.templates import templates_in

    if weighing["train"] == "viterbi":
        raise click.UsageError("--train viterbi fits an @hmm: use it with learn tagger --reestimate RULES")
    if method not in ("brill", "both") and (templates or min_gain or max_rules is not None):
        raise click.UsageError(f"--method {method} learns no Brill rules, so it takes no options about them")
    if method in ("memm", "combine"):
        _learn_weights(job, learn, column, method, weighing)
        return
    if any(weighing.values()):
        raise click.UsageError("--train, --decode and --direction are about @weights: add --method memm")
    program = load_checked(templates) if templates else None
    settings = Settings(method, templates_in(program) if program else None, max_rules, min_gain)
    recorded: dict[str, object] = {
        "column": column,
        "method": settings.method,
        "templates": templates and PurePath(templates),
    }
    recorded |= {} if method == "hmm" else {"max-rules": max_rules, "min-gain": settings.least_gain}
    job.run(
        lambda corpus, progress: learn(corpus, column, settings, progress),
        recorded,
        inputs=program.paths.values() if program else (),
        tag_column=column or "xpos",
    )


def _reestimate(job: Job, rules: str, iterations: int, train: str | None) -> None:
    from ruleengine.learning.tagger.reestimation import reestimate

    program = load_checked(rules)
    warn_of_moved_paths(program, job.output)
    job.run(
        lambda text, progress: reestimate(program, text, iterations, progress, train == "viterbi"),
        {"reestimate": PurePath(rules), "iterations": iterations, "train": train},
        inputs=program.paths.values(),
        tokeniser=program.tokeniser,
    )


@click.command("tagger")
@click.option(
    "--column", type=click.Choice(["upos", "xpos"]), help="The tags to learn.  [default: all that the corpus has]"
)
@method_option(["both", "brill", "hmm", "memm", "combine"], "both")
@tagging_options
@click.option("--reestimate", metavar="RULES", help="Fit the @hmm of these rules to CORPUS, read as untagged text.")
@click.option(
    "--iterations", type=click.IntRange(1), metavar="N", help=f"Rounds of --reestimate.  [default: {_ITERATIONS}]"
)
@explainable
@learner
def command(job: Job, method: str | None, reestimate: str | None, iterations: int | None, **settings: Any) -> None:
    """Learn a tagger from CORPUS: CoNLL-U, word/TAG text, trees, or a file of columns."""
    from ruleengine.learning.tagger.taggers import learn_tagger

    if reestimate:
        train = settings.pop("train") if settings["train"] == "viterbi" else None
        if method not in (None, "hmm") or job.folds or any(v is not None for v in settings.values()):
            raise click.UsageError(
                "--reestimate changes only an @hmm, and takes no other options but --iterations and --train viterbi"
            )
        _reestimate(job, reestimate, iterations or _ITERATIONS, train)
    elif iterations:
        raise click.UsageError("--iterations counts the rounds of --reestimate, which is not given")
    elif method == "memm":
        from ruleengine.learning.tagger.memm import learn_memm

        learn_tags(job, learn_memm, method=method, **settings)
    elif method == "combine":
        from ruleengine.learning.tagger.combination import learn_combination

        learn_tags(job, learn_combination, method=method, **settings)
    else:
        learn_tags(job, learn_tagger, method=method or "both", **settings)
