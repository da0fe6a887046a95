"""Joins the batches of small files, since a stage's cost for a batch of ten words is much that of ten thousand."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Error
from ruleengine.model.slicing import concatenate

_ENOUGH_WORDS = 50_000


def merged(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Not for a pipe: a batch waits for those after it."""
    held: list[Batch] = []
    size = 0
    try:
        for batch in batches:
            if held and (size >= _ENOUGH_WORDS or _layers(batch) != _layers(held[0]) or batch.cohorts):
                yield _joined(held)
                held, size = [], 0
            held.append(batch)
            size += len(batch) + len(batch.problems) + _ENOUGH_WORDS * bool(batch.cohorts)
    except Error:
        if held:
            yield _joined(held)
        raise
    if held:
        yield _joined(held)


def _layers(batch: Batch) -> list[bool]:
    """Stages and views ask whether a whole batch has a layer, so only batches that agree are joined."""
    return [batch.has(layer) for layer in ("xpos", "upos", "phrases", "deps")]


def _joined(batches: Sequence[Batch]) -> Batch:
    if len(batches) == 1:
        return batches[0]
    whole = concatenate(batches)
    whole.tally = sum((batch.tally for batch in batches[1:]), batches[0].tally)
    if any(batch.token_rules is not None for batch in batches):
        whole.token_rules = Column.concatenate(
            [batch.token_rules or Column.filled(len(batch), None) for batch in batches]
        )
    return whole
