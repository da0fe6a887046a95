"""`ruleengine learn grammar`."""

from __future__ import annotations

import math
from pathlib import PurePath
from typing import TYPE_CHECKING

import click
from click.core import ParameterSource

from ruleengine.cli.learning import Job, learner
from ruleengine.cli.options import load_checked
from ruleengine.cli.working import explainable

if TYPE_CHECKING:
    from ruleengine.learning.progress import Progress
    from ruleengine.model.batch import Batch

_TREEBANK_OPTIONS = ("parents", "siblings", "marks", "max_rules", "column", "folds", "lexicalise", "heads")


def _check_siblings(context: click.Context, parameter: click.Parameter, text: str | None) -> str | None:
    if text is not None and text != "all" and not (text.isdecimal() and len(text) < 6):
        raise click.BadParameter("write a whole number, or all")
    return text


@click.command("grammar")
@click.option(
    "--parents",
    type=click.IntRange(0),
    metavar="N",
    help="Mark a phrase with N phrases above it.  [default: 1; for a small corpus 0]",
)
@click.option(
    "--siblings",
    metavar="N|all",
    callback=_check_siblings,
    help="Split long rules into steps that remember N children.  [default: 1; for a small corpus 0]",
)
@click.option(
    "--marks/--no-marks", default=True, help="Mark verb forms, base phrases and only children.  [default: on]"
)
@click.option("--lexicalise", is_flag=True, help="Give common head words rules of their own, and smooth them.")
@click.option("--heads", metavar="RULES", help="The @heads that --lexicalise uses.  [default: penn-heads]")
@click.option("--max-rules", type=click.IntRange(1), metavar="N", help="Keep at most the N commonest productions.")
@click.option("--column", type=click.Choice(["upos", "xpos"]), help="The tags to read.  [default: xpos, else upos]")
@click.option("--reestimate", metavar="RULES", help="Fit the weights of this @cfg to CORPUS, read as plain text.")
@click.option(
    "--iterations", type=click.IntRange(1), default=10, show_default=True, metavar="N", help="Rounds of --reestimate."
)
@explainable
@learner
def command(
    job: Job,
    parents: int | None,
    siblings: str | None,
    marks: bool,
    lexicalise: bool,
    heads: str | None,
    max_rules: int | None,
    column: str | None,
    reestimate: str | None,
    iterations: int,
) -> None:
    """Learn a weighted grammar over tags from CORPUS, a treebank in Penn brackets."""
    from ruleengine.learning.grammar.reading_off import ALL_SIBLINGS, Settings, learn_grammar

    for name in _TREEBANK_OPTIONS if reestimate else ["iterations"]:
        if click.get_current_context().get_parameter_source(name) is ParameterSource.COMMANDLINE:
            raise click.UsageError(
                f"--{name.replace('_', '-')} goes {'without' if reestimate else 'with'} --reestimate"
            )
    if reestimate:
        _reestimate(job, reestimate, iterations)
        return
    remembered = None if siblings is None else ALL_SIBLINGS if siblings == "all" else int(siblings)
    if heads and not lexicalise:
        raise click.UsageError("--heads goes with --lexicalise")
    program = load_checked(heads or "penn-heads") if lexicalise else None
    if program and not any("deps" in signature.provides for signature in program.signatures):
        raise click.UsageError(f"--heads needs rules with a @heads section, and {heads} has none")
    settings = Settings(parents, remembered, marks, max_rules, column or "tag", program)
    shown = {"parents": parents, "siblings": siblings, "no-marks": not marks, "lexicalise": lexicalise}
    job.run(
        lambda corpus, progress: learn_grammar(corpus, settings, progress),
        shown | {"max-rules": max_rules, "column": column, "heads": heads and PurePath(heads)},
        inputs=program.paths.values() if program else (),
        tag_column=column or "xpos",
    )


def _reestimate(job: Job, rules: str, iterations: int) -> None:
    from ruleengine.cli.convert_grammar import load_grammar
    from ruleengine.cli.learning import warn_of_moved_paths
    from ruleengine.cli.messages import say
    from ruleengine.interpreter.running import require, run_batch
    from ruleengine.learning.grammar.reestimation import reestimate
    from ruleengine.learning.grammar.reweighting import reweighted
    from ruleengine.model.limits import limit

    loaded = load_grammar(rules)
    program, grammar = loaded.program, loaded.reloaded(loaded.as_rules()) if loaded.is_imported else loaded
    warn_of_moved_paths(program, job.output)

    def learn(corpus: Batch, progress: Progress) -> str:
        run_batch(program.first(program.placed.index(loaded.placed)), corpus)
        require(corpus, grammar.stage.signature.requires, loaded.placed.title, loaded.placed.span)
        sentences = [each.words for each in grammar.stage.read(corpus) if 0 < len(each.words) <= limit("chart-words")]
        rounds = []
        for number, last in enumerate(reestimate(grammar.stage.grammar, sentences, iterations, progress), 1):
            bits = -last.log_likelihood / math.log(2) / last.parsed + 0.0
            rounds.append(f"// Before round {number}: {bits:.6g} bits a sentence\n")
        if last.parsed < corpus.sentence_count:
            left_out = f"{corpus.sentence_count - last.parsed:,} of {corpus.sentence_count:,} sentences"
            say(f"notice: {left_out} have no parse or pass the limit chart-words, and were left out")
        return (
            "".join(rounds)
            + "\n"
            + reweighted(loaded.as_rules(), grammar.placed.section, grammar.placed.context, last.grammar)
        )

    settings = {"reestimate": PurePath(rules), "iterations": iterations}
    job.run(learn, settings, program.paths.values(), program.tokeniser, program.tag_column)
