"""One sentence a line, already split: `the can`, `the/DT can/NN` or `the_DT can_NN`; and the same as Python lists."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import chain
from typing import Any

import numpy as np

from ruleengine.formats.readers.block import (
    Block,
    Layout,
    Reader,
    bounds_where_changed,
    give_tags,
    set_offsets,
    split_words,
)
from ruleengine.model.arrays import bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import InputError
from ruleengine.model.slicing import without


def read_tokens(block: Block) -> Batch:
    words = split_words(block.text)
    bounds = bounds_where_changed(words.line)
    batch = Batch(words.text, bounds, block.origins(words.line[bounds[:-1]]))
    batch.numbers.update(start=words.start, end=words.end)
    return batch


def tagged_layout(head: str) -> Layout:
    words = head.split(maxsplit=2000)[:2000]
    return Layout("tagged", max("/_", key=lambda mark: sum(mark in word[1:-1] for word in words)))


def read_tagged(block: Block) -> Batch:
    batch, separator = read_tokens(block), block.layout.separator
    pairs = batch.columns["form"]
    cuts = [pair.rfind(separator, 1, -1) for pair in pairs.values]
    batch.columns["form"] = Column.gathered(
        pairs.codes, [pair[:cut] for pair, cut in zip(pairs.values, cuts, strict=True)]
    )
    tags = [pair[cut + 1 :] for pair, cut in zip(pairs.values, cuts, strict=True)]
    give_tags(batch, Column.gathered(pairs.codes, tags), block.tag_column)
    set_offsets(batch, batch.numbers["start"])
    if -1 not in cuts:
        return batch
    untagged = np.flatnonzero(np.array(cuts)[pairs.codes] < 0)
    broken, firsts = np.unique(batch.sentence_of[untagged], return_index=True)
    for sentence, word in zip(broken.tolist(), untagged[firsts].tolist(), strict=True):
        hint = f"write each word as word{separator}TAG, or name another format with --from"
        block.refuse(batch.origins[sentence].line - block.line, f"{pairs[word][:60]} has no tag", hint)
    return without(batch, broken.tolist())


def batch_of_lists(sentences: Sequence[Sequence[Any]], tag_column: str = "xpos") -> Batch:
    """Sentences that are lists of words, or of (word, tag) pairs. A tag may be None, as in NLTK."""
    if any(issubclass(kind, str | bytes) or not hasattr(kind, "__len__") for kind in set(map(type, sentences))):
        raise InputError("each sentence must be a list of words, or of (word, tag) pairs")
    bounds = bounds_of(list(map(len, sentences)))
    try:
        items = Column.of(chain.from_iterable(sentences))
    except TypeError:
        items = Column.of(map(_hashable, chain.from_iterable(sentences)))
    if set(map(type, items.values)) <= {str} and all(items.values):
        return Batch(items, bounds)
    pairs = items.values if _are_plain_pairs(items.values) else list(map(_pair, items.values))
    words, tags = zip(*pairs, strict=True)
    batch = Batch(Column.gathered(items.codes, words), bounds)
    if any(tags):
        give_tags(batch, Column.gathered(items.codes, tags), tag_column)
    return batch


def _are_plain_pairs(items: Sequence[Any]) -> bool:
    if set(map(type, items)) != {tuple} or set(map(len, items)) != {2}:
        return False
    return set(map(type, chain.from_iterable(items))) == {str} and all(chain.from_iterable(items))


def _hashable(item: Any) -> Any:
    return item if isinstance(item, str) else _pair(item)


def _pair(item: Any) -> tuple[str, str]:
    match item:
        case str() if item:
            return str(item), ""
        case (str(word), str() | None as tag) if word:
            return str(word), str(tag or "")
    raise InputError(f"expected a word or a (word, tag) pair, not {item!r:.60}")


TOKENS = Reader(read_tokens)
TAGGED = Reader(read_tagged, lambda top: tagged_layout(top.head), bulk=2)
