"""Taking batches apart and putting them together."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypeVar

import numpy as np

from ruleengine.model.arrays import Ints, bounds_of, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.phrases import Phrases

Item = TypeVar("Item")


def select(batch: Batch, sentences: Ints | Sequence[int]) -> Batch:
    """A batch of these sentences, in this order, with all that is known about them."""
    chosen = np.asarray(sentences, np.intp)
    words = ranges(batch.bounds[chosen], batch.lengths[chosen])
    numbers = chosen.tolist()

    def picked(items: Sequence[Item] | None) -> list[Item] | None:
        return None if items is None else [items[number] for number in numbers]

    part = Batch(batch.columns["form"], bounds_of(batch.lengths[chosen]), picked(batch.origins))
    if batch.has("phrases"):
        part.set_phrases(batch.phrases.select(chosen, batch.bounds))
    part.given = batch.given
    part.columns = {name: column.take(words).compact() for name, column in batch.columns.items()}
    part.beneath = {name: column.take(words).compact() for name, column in batch.beneath.items()}
    part.cohorts = {name: column.take(words).compact() for name, column in batch.cohorts.items()}
    part.numbers = {name: array[words] for name, array in batch.numbers.items()}
    part.shown = None if batch.shown is None else batch.shown.take(words).compact()
    part.token_rules = None if batch.token_rules is None else batch.token_rules.take(words)
    part.shows_parse = None if batch.shows_parse is None else batch.shows_parse[chosen]
    part.parses, part.scores, part.matches = picked(batch.parses), picked(batch.scores), picked(batch.matches)
    part.translation = None if batch.translation is None else select(batch.translation, chosen)
    return part


def concatenate(batches: Sequence[Batch]) -> Batch:
    """One batch of what readers gave: words with their columns and numbers, phrases, origins and problems."""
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
    for batch in batches:
        whole.given |= batch.given
        whole.problems += batch.problems
    return whole
