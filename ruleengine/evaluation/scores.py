"""From counts to percentages, and whether a difference between two pipelines is more than chance.

The test is paired approximate randomisation over sentences (Noreen, 1989; Yeh, 2000), with a fixed seed.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ruleengine.evaluation.counts import Counts
from ruleengine.evaluation.standard import SCORES, score_names

SIGNIFICANT = 0.05

_SHUFFLES = 10_000
_SHUFFLES_AT_ONCE = 500


class Comparison(NamedTuple):
    other: float
    difference: float
    p: float
    sentences_changed: int


def scores_of(counts: Counts, further: bool = False) -> dict[str, float]:
    """Those that apply; most are percentages."""
    return {name: SCORES[name].formula(sums) for name in score_names(further) if (sums := counts.statistics(name))}


def compare(counts: Counts, score: str) -> Comparison | None:
    """`p` is how often swapping the two pipelines' results on random sentences gives as large a difference."""
    pairs = sorted((ours, theirs, count) for (name, ours, theirs), count in counts.pairs.items() if name == score)
    if not pairs:
        return None
    scorer, random = SCORES[score].formula, np.random.default_rng(0)
    ours, theirs, sentences = (np.array(column) for column in zip(*pairs, strict=True))
    our_total, their_total = sentences @ ours, sentences @ theirs
    other = scorer(their_total.tolist())
    difference = scorer(our_total.tolist()) - other
    changed = (ours != theirs).any(1)
    as_large = 0
    for _ in range(_SHUFFLES // _SHUFFLES_AT_ONCE):
        # Sentences with equal statistics are alike, so only the number of them that is swapped matters.
        moved = random.binomial(sentences[changed], 0.5, (_SHUFFLES_AT_ONCE, changed.sum())) @ (theirs - ours)[changed]
        shuffled = zip((our_total + moved).tolist(), (their_total - moved).tolist(), strict=True)
        as_large += sum(abs(scorer(left) - scorer(right)) >= abs(difference) - 1e-9 for left, right in shuffled)
    return Comparison(other, difference, (as_large + 1) / (_SHUFFLES + 1), int(sentences[changed].sum()))
