"""Joins batches: those of small files, which cost a stage almost what large ones do, and those of one item."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Error, Span
from ruleengine.model.items import has_pairs, item_of, items_in
from ruleengine.model.limits import check_limit
from ruleengine.model.slicing import concatenate, select

_ENOUGH_WORDS = 50_000


def merged(batches: Iterable[Batch]) -> Iterator[Batch]:
    """Not for a pipe: a batch waits for those after it."""
    held: list[Batch] = []
    size = 0
    try:
        for batch in batches:
            if held and (size >= _ENOUGH_WORDS or _contents(batch) != _contents(held[0])):
                yield concatenate(held)
                held, size = [], 0
            held.append(batch)
            size += len(batch) + len(batch.problems)
    except Error:
        if held:
            yield concatenate(held)
        raise
    if held:
        yield concatenate(held)


def _contents(batch: Batch) -> tuple[object, ...]:
    """Stages and views ask whether a whole batch has a layer, so only batches that agree are joined."""
    return has_pairs(batch), batch.given, bool(batch.cohorts), *map(batch.has, ("xpos", "upos", "deps"))


def in_whole_items(batches: Iterable[Batch], documents: bool) -> Iterator[Batch]:
    """The last pair of a batch, or with `documents` any last item, waits until the next item begins."""
    held: list[Batch] = []
    for batch in batches:
        if not batch.sentence_count or not (documents or has_pairs(batch) or held):
            yield batch
            continue
        first, *others = items_in(batch)
        opening = batch.origins[0]
        if held and (opening.opens == "item" or item_of(opening) != item_of(held[0].origins[0])):
            yield concatenate(held)
            held = []
        item = item_of(opening)
        words = sum(map(len, held)) + int(batch.bounds[first.stop])
        check_limit("item-words", words, "this document", Span(item.file, item.line))
        if others:
            done = select(batch, range(others[-1].start))
            done.problems, done.tally = batch.problems, batch.tally
            yield concatenate([*held, done])
            held, batch = [], select(batch, others[-1])
        held.append(batch)
    if held:
        yield concatenate(held)
