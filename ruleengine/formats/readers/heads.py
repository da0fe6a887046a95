"""Checks on dependencies that were read, so that no stage meets a head that is missing or a cycle."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.model.batch import Batch


def broken_heads(batch: Batch) -> Iterator[tuple[int, str]]:
    """The first faulty word of each faulty sentence, and its fault."""
    if "head" not in batch.numbers or not len(batch):
        return
    head, length = batch.numbers["head"], batch.lengths[batch.sentence_of]
    outside = head > length
    top = len(batch)
    ancestor = np.append(np.where((head > 0) & ~outside, np.arange(top) - batch.position + head - 1, top), top)
    for _ in range(int(batch.lengths.max()).bit_length()):
        ancestor = ancestor[ancestor]
    faulty = np.flatnonzero(outside | (ancestor[:-1] != top))
    for word in faulty[np.unique(batch.sentence_of[faulty], return_index=True)[1]].tolist():
        if outside[word]:
            yield word, f"the head of this word must be a number from 0 to {length[word]}"
        else:
            yield int(ancestor[word]), "this word is among its own heads: they form a cycle"
