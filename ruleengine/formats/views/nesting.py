"""Where the brackets of phrases fall among the words, for the views that nest them."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from ruleengine.formats.views.interleaving import Strand, grid
from ruleengine.model.arrays import Ints
from ruleengine.model.phrases import Phrases


def _bracket_order(phrases: Phrases) -> tuple[Ints, Ints]:
    """The places of each phrase's two brackets among all brackets."""
    opens = 2 * np.arange(len(phrases)) - phrases.depth
    step = np.full(2 * len(phrases), -1)
    step[opens] = 1
    free = np.flatnonzero(step < 0)
    small = np.int16 if phrases.depth.max(initial=0) < 1 << 15 else np.intp  # which numpy sorts by radix
    closes = np.empty(len(phrases), np.intp)
    # At any one depth, brackets close in the order in which they opened.
    by_depth = np.argsort(np.cumsum(step)[free].astype(small), kind="stable")
    closes[np.argsort(phrases.depth.astype(small), kind="stable")] = free[by_depth]
    return opens, closes


def nest(
    bounds: Ints, phrases: Phrases, words: Iterable[Strand | str], brackets: Sequence[Strand], edges: Sequence[Strand]
) -> str:
    """The words' parts, inside each phrase's two `brackets`, inside each sentence's two `edges`."""
    codes, texts = grid(int(bounds[-1]), words)
    width, sentences = codes.shape[1], np.arange(len(bounds) - 1)
    opens, closes = _bracket_order(phrases)
    brackets_before = 2 * np.searchsorted(phrases.sentence, np.arange(len(bounds)))
    places = (
        opens + width * phrases.start + 2 * phrases.sentence + 1,
        closes + width * phrases.end + 2 * phrases.sentence + 1,
        brackets_before[:-1] + width * bounds[:-1] + 2 * sentences,
        brackets_before[1:] + width * bounds[1:] + 2 * sentences + 1,
    )
    output = np.full(codes.size + 2 * len(phrases) + 2 * len(sentences), -1)
    for place, part in zip(places, (*brackets, *edges), strict=True):
        output[place] = part.codes.astype(np.intp, copy=False) + len(texts)
        texts += part.texts
    output[output < 0] = codes.ravel()
    return "".join(Strand(output, texts).pieces())
