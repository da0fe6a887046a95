"""Cross-validation: learns from all parts of a corpus but one, and scores that one, for each part in turn."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from statistics import mean, stdev

from ruleengine.evaluation.corpus import Settings, count_batch
from ruleengine.evaluation.scores import scores_of
from ruleengine.interpreter.program import Program
from ruleengine.learning.drafts import load_draft
from ruleengine.learning.folds import folds, item_folds
from ruleengine.learning.progress import Progress, silent, within
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Error
from ruleengine.model.slicing import select
from ruleengine.model.terminal import tabulate


def cross_validate(
    learn: Callable[[Batch, Progress], str],
    corpus: Batch,
    count: int,
    progress: Progress = silent,
    tables: Mapping[str, str] | None = None,
    by_item: bool = False,
    above: Program | None = None,
) -> list[dict[str, float]]:
    """The scores of each part, as `eval` names them. `learn` puts the tables that its rules name in `tables`."""
    if count > corpus.sentence_count:
        raise Error(f"--folds {count} needs at least as many sentences, and this corpus has {corpus.sentence_count}")
    scores, parts = [], item_folds(corpus, count) if by_item else folds(corpus.sentence_count, count)
    for number, (training, held_out) in enumerate(parts, 1):
        text = learn(select(corpus, training), within(f"Fold {number} of {count}", progress))
        program = load_draft(text, tables, above)
        scores.append(scores_of(count_batch(program, select(corpus, held_out), Settings())))
    return scores


def table(scores: Sequence[Mapping[str, float]]) -> str:
    names = [name for name in scores[0] if all(name in fold for fold in scores)]
    columns = [[fold[name] for fold in scores] for name in names]
    rows = [(str(number), [fold[name] for name in names]) for number, fold in enumerate(scores, 1)]
    rows += [("mean", list(map(mean, columns))), ("sd", list(map(stdev, columns)))]
    cells = [["fold", *names], *([label, *(f"{figure:.2f}" for figure in figures)] for label, figures in rows)]
    return "\n".join(tabulate(cells, right=range(1, len(names) + 1)))
