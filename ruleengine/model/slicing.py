"""Taking batches apart and putting them together."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from itertools import chain

import numpy as np

from ruleengine.model.arrays import Ints, bounds_of, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.items import has_pairs, item_starts, items_in
from ruleengine.model.layers import LAYERS
from ruleengine.model.phrases import Phrases


def select(batch: Batch, sentences: Ints | Sequence[int]) -> Batch:
    """A batch of these sentences, in this order, with all that is known about them."""
    chosen = np.asarray(sentences, np.intp)
    words = ranges(batch.bounds[chosen], batch.lengths[chosen])
    part = Batch(batch.columns["form"], bounds_of(batch.lengths[chosen]), [batch.origins[at] for at in chosen.tolist()])
    if batch.has("phrases"):
        part.set_phrases(batch.phrases.select(chosen, batch.bounds))
    part.given = batch.given
    part.columns = {name: column.take(words).compact() for name, column in batch.columns.items()}
    part.numbers = {name: array[words] for name, array in batch.numbers.items()}
    part.layers = {name: LAYERS[name].select(held, chosen, words) for name, held in batch.layers.items()}
    return part


def without(batch: Batch, sentences: Collection[int]) -> Batch:
    """The rest, with the batch's problems. Half a pair means nothing, so a pair goes whole."""
    if not len(sentences):
        return batch
    gone = set(sentences)
    if has_pairs(batch):
        gone = set(chain.from_iterable(item for item in items_in(batch) if not gone.isdisjoint(item)))
    rest = select(batch, [at for at in range(batch.sentence_count) if at not in gone])
    rest.tally, rest.problems = batch.tally, batch.problems
    return rest


def slices(batch: Batch, size: int, whole_items: bool = False) -> Iterator[Batch]:
    """Runs of about `size` sentences. Pairs are never cut."""
    first, count = 0, batch.sentence_count
    for end in [*item_starts(batch), count] if whole_items or has_pairs(batch) else range(count + 1):
        if end - first >= size or first < end == count:
            yield select(batch, range(first, end))
            first = end


def concatenate(batches: Sequence[Batch]) -> Batch:
    if len(batches) <= 1:
        return batches[0] if batches else Batch.of_words([])
    origins = [origin for batch in batches for origin in batch.origins]
    whole = Batch(Column.of(()), bounds_of(np.concatenate([batch.lengths for batch in batches])), origins)
    if any(batch.has("phrases") for batch in batches):
        sentences = bounds_of([batch.sentence_count for batch in batches]).tolist()
        words = bounds_of([len(batch) for batch in batches]).tolist()
        tables = [batch.phrases.moved(*shift) for batch, *shift in zip(batches, sentences, words, strict=False)]
        whole.set_phrases(Phrases.concatenate(tables))
    for name in dict.fromkeys(name for batch in batches for name in batch.columns):
        whole.columns[name] = Column.concatenate([batch.column(name) for batch in batches])
    for name in dict.fromkeys(name for batch in batches for name in batch.numbers):
        whole.numbers[name] = np.concatenate([batch.number(name) for batch in batches])
    for name in dict.fromkeys(name for batch in batches for name in batch.layers):
        whole.layers[name] = LAYERS[name].join(batches)
    for batch in batches:
        whole.given |= batch.given
        whole.problems += batch.problems
        whole.tally += batch.tally
    return whole
