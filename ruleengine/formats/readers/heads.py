"""Checks on dependencies that were read, so that no stage meets a head that is missing or a cycle."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch


def far_ancestors(batch: Batch) -> Ints:
    """Where going up from each word leads: to `len(batch)` past a root, or else to a word on a cycle."""
    head, top = batch.number("head"), len(batch)
    has_head = (head > 0) & (head <= batch.lengths[batch.sentence_of])
    ancestor: Ints = np.append(np.where(has_head, np.arange(top) - batch.position + head - 1, top), top)
    for _ in range(int(batch.lengths.max(initial=0)).bit_length()):
        ancestor = ancestor[ancestor]
    return ancestor[:-1]


def broken_heads(batch: Batch, keep_cycles: bool = False) -> Iterator[tuple[int, str]]:
    """The first faulty word of each faulty sentence, and its fault."""
    if "head" not in batch.numbers or not len(batch):
        return
    length, ancestor = batch.lengths[batch.sentence_of], far_ancestors(batch)
    outside = batch.numbers["head"] > length
    faulty = np.flatnonzero(outside if keep_cycles else outside | (ancestor != len(batch)))
    for word in faulty[np.unique(batch.sentence_of[faulty], return_index=True)[1]].tolist():
        if outside[word]:
            yield word, f"the head of this word must be a number from 0 to {length[word]}"
        else:
            yield int(ancestor[word]), "this word is among its own heads: they form a cycle"
