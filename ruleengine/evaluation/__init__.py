"""Scoring rules against gold data."""

from __future__ import annotations

from collections.abc import Iterable

from ruleengine.evaluation.corpus import Settings, count_batch
from ruleengine.evaluation.counts import Counts
from ruleengine.evaluation.scores import scores_of
from ruleengine.interpreter.program import Program
from ruleengine.model.batch import Batch


def evaluate(program: Program, gold: Iterable[Batch], settings: Settings | None = None) -> dict[str, float]:
    """The scores that apply, as percentages. The batches are left as they are."""
    counts = Counts()
    for batch in gold:
        counts.add(count_batch(program, batch, settings or Settings()))
    return scores_of(counts)
