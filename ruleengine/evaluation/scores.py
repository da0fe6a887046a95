"""From counts to percentages, and whether a difference between two pipelines is more than chance.

The test is paired approximate randomisation over sentences (Noreen, 1989; Yeh, 2000), with a fixed seed.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ruleengine.evaluation.counts import Counts, f_score
from ruleengine.evaluation.translation import TRANSLATION_SCORES, translation_score

# The headline scores, in the order in which they are shown, and after them those that only the details hold.
HEADLINE = (
    *("token_f1", "word_f1", "sentence_f1", "upos", "xpos", "lemma", "uas", "las"),
    *("chunk_f1", "bracket_f1", "parsed", *TRANSLATION_SCORES),
)
FURTHER = ("feats", "parsed_bracket_f1")
SIGNIFICANT = 0.05

_SHUFFLES = 10_000
_SHUFFLES_AT_ONCE = 500


class Comparison(NamedTuple):
    other: float
    difference: float
    p: float
    sentences_changed: int


def _scorer(score: str) -> Callable[[Sequence[int]], float]:
    return partial(translation_score, score) if score in TRANSLATION_SCORES else f_score


def scores_of(counts: Counts, names: Sequence[str] = HEADLINE) -> dict[str, float]:
    """Those that apply, as percentages."""
    return {name: _scorer(name)(statistics) for name in names if (statistics := counts.statistics(name))}


def compare(counts: Counts, score: str) -> Comparison | None:
    """`p` is how often swapping the two pipelines' results on random sentences gives as large a difference."""
    pairs = sorted((ours, theirs, count) for (name, ours, theirs), count in counts.pairs.items() if name == score)
    if not pairs:
        return None
    scorer, random = _scorer(score), np.random.default_rng(0)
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
