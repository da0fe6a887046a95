"""`ruleengine learn relations`."""

from __future__ import annotations

import csv
from typing import TYPE_CHECKING

import click

from ruleengine.cli import corpora
from ruleengine.cli.learning import Job, learner
from ruleengine.cli.messages import show
from ruleengine.model.diagnostics import Diagnostic, InputError, Span

if TYPE_CHECKING:
    from ruleengine.learning.progress import Progress
    from ruleengine.learning.relations import Seed
    from ruleengine.model.batch import Batch


def _read_seeds(path: str) -> list[Seed]:
    from ruleengine.learning.relations import Seed

    lines, seeds = corpora.read_whole(path).splitlines(), []
    for number, row in enumerate(csv.reader(lines, delimiter="," if path.lower().endswith(".csv") else "\t"), 1):
        cells = [cell.strip() for cell in row]
        if any(cells) and [cell.lower() for cell in cells[:2]] != ["first", "second"]:
            if len(cells) not in (2, 3) or not all(cells[:2]):
                hint = "write the two words, and perhaps their relation, with tabs between them"
                raise InputError(Diagnostic(Span(path, number), "bad-input", "this line is no pair", hint))
            seeds.append(Seed(cells[0], cells[1], "".join(cells[2:]) or "relation"))
    if not seeds:
        raise InputError(Diagnostic(Span(path), "bad-input", "this file has no seeds"))
    return seeds


@click.command("relations")
@learner
@click.option("--seeds", type=click.Path(), help="Bootstrap from these pairs; CORPUS is then any text.")
@click.option("--rules", default="en/named", show_default=True, help="The parser to stand on; the model includes it.")
@click.option("--min-count", type=click.IntRange(1), help="Right pairs that a rule needs.  [default: 1; with seeds, 2]")
@click.option("--precision", type=click.FloatRange(0, 1), default=0.7, show_default=True, help="The least of a rule.")
@click.option("--rounds", type=click.IntRange(1), default=3, show_default=True, help="Of bootstrapping.")
def command(job: Job, seeds: str | None, rules: str, min_count: int | None, precision: float, rounds: int) -> None:
    """Learn extraction rules from CORPUS: a table with the columns text, first, second and relation."""
    from ruleengine.interpreter.running import require, run_batch
    from ruleengine.learning.relations import Settings, from_labels, from_seeds, rules_text

    if job.folds:
        raise click.UsageError("--folds does not go with relations")
    pairs, program = _read_seeds(seeds) if seeds else [], job.pipeline(rules or None)
    settings = Settings(min_count or (2 if seeds else 1), precision, rounds)

    def learn(corpus: Batch, progress: Progress) -> str:
        require(run_batch(program, corpus), ("deps", "upos"), "learning relations")
        if pairs:
            learned = from_seeds(corpus, program, pairs, settings, progress)
        else:
            learned = from_labels(corpus, program, settings, corpus.problems)
        show(corpus.problems)
        return rules_text(learned)

    shown = {"seeds": seeds, "rules": rules, "min-count": settings.min_count, "precision": precision}
    shown |= {"rounds": rounds} if seeds else {}
    inputs, includes = [*program.paths.values(), *filter(None, [seeds])], corpora.including(rules or None, job.output)
    job.run(learn, shown, inputs, program.tokeniser, program.tag_column, includes=includes)
