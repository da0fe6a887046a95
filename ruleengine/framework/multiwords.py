"""Joins tokens that a lexicon has as one word, such as `ice cream` or `1-ші`: the leftmost first, and the longest."""

from __future__ import annotations

from collections.abc import Callable, Sequence

import numpy as np

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.layers import LAYERS

Judge = Callable[[Sequence[str]], Sequence[bool]]

_MOST_TOKENS = 12


def _longest(batch: Batch, is_word: Judge, goes_on: Judge) -> dict[int, tuple[int, str]]:
    """For each token that begins such a word, its last token and its text."""
    forms, glued = batch.column("form").compact(), batch.number("joined").astype(bool)
    # Neither the end of a sentence nor a token of several words is crossed.
    sizes, free = batch.number("token_size"), np.ones(len(batch), bool)
    for first in np.flatnonzero(sizes).tolist():
        free[first : first + sizes[first]] = False
    may_grow = free & np.roll(free, -1) & (batch.position < batch.lengths[batch.sentence_of] - 1)
    found: dict[int, tuple[int, str]] = {}
    starts, texts = np.arange(len(batch)), forms
    for length in range(1, _MOST_TOKENS):
        lasts = starts + length - 1
        grows = may_grow[lasts] & (glued[lasts] | np.array(goes_on(texts.values), bool)[texts.codes])
        if not grows.any():
            break
        starts, lasts = starts[grows], lasts[grows]
        spaced = texts.take(grows).combine(Column(glued[lasts].astype(np.intp), [" ", ""]), str.__add__)
        texts = spaced.combine(forms.take(lasts + 1), str.__add__)
        whole = np.array(is_word(texts.values), bool)[texts.codes]
        found |= {
            at: (at + length, text) for at, text in zip(starts[whole].tolist(), texts.take(whole).tolist(), strict=True)
        }
    return found


def join_multiwords(batch: Batch, is_word: Judge, goes_on: Judge) -> Batch:
    """`goes_on` says of which texts a space and more may make a word."""
    found = _longest(batch, is_word, goes_on) if len(batch) else {}
    if not found:
        return batch
    forms, lasts, kept, done = batch.column("form").tolist(), np.arange(len(batch)), np.ones(len(batch), bool), -1
    for first, (last, text) in sorted(found.items()):
        if first > done:
            forms[first], lasts[first], kept[first + 1 : last + 1], done = text, last, False, last
    words, sentences = np.flatnonzero(kept), np.arange(batch.sentence_count)
    result = Batch(Column.of(forms).take(words), np.append(0, np.cumsum(kept))[batch.bounds], batch.origins)
    result.columns |= {name: column.take(words) for name, column in batch.columns.items() if name != "form"}
    result.numbers = {
        name: own[lasts[words] if name in ("end", "joined") else words] for name, own in batch.numbers.items()
    }
    result.layers = {name: LAYERS[name].select(held, sentences, words) for name, held in batch.layers.items()}
    result.given, result.problems, result.tally = batch.given, batch.problems, batch.tally
    return result
