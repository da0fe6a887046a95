"""What a score is, and the built-in ones."""

from __future__ import annotations

from collections.abc import Callable, Collection, Sequence
from functools import partial
from typing import NamedTuple

from ruleengine.evaluation.counts import f_score
from ruleengine.evaluation.translation import translation_score
from ruleengine.interpreter.program import Program
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.registry import REGISTRY, Table


class Score(NamedTuple):
    """`statistics(gold, found)` gives a row of whole numbers for each sentence, or None where it does not apply.

    It is asked where a stage gives `layer`, and both batches have the same words. The rows add up over a corpus, and
    `formula` makes the score of their sum; by default they are right, found and gold, and give an F. The scores that
    have no such function are counted together by `count_batch`, which also lines up words that were split otherwise.
    """

    title: str
    layer: str = ""
    statistics: Callable[[Batch, Batch], Ints | None] | None = None
    formula: Callable[[Sequence[int]], float] = f_score
    headline: bool = True  # if not, only `--details` holds it
    baseline: Callable[[Program], Program | None] | None = None  # makes the simpler rules that it scores instead
    other_layers: tuple[str, ...] = ()  # those that it scores too

    def scored_among(self, layers: Collection[str]) -> list[str]:
        return [layer for layer in (self.layer, *self.other_layers) if layer in layers]


SCORES: Table[Score] = REGISTRY.scores

TOKEN_F1, WORD_F1, SENTENCE_F1 = Score("tokens F"), Score("words F"), Score("sentences F")
UPOS, XPOS, LEMMA, FEATS = Score("UPOS"), Score("XPOS"), Score("lemma"), Score("features", headline=False)
UAS, LAS = Score("UAS"), Score("LAS")
CHUNK_F1, BRACKET_F1, PARSED = Score("chunks F"), Score("brackets F"), Score("parsed")
PARSED_BRACKET_F1 = Score("brackets F, where parsed", headline=False)
BLEU = Score("BLEU", formula=partial(translation_score, "bleu"))
CHRF = Score("chrF", formula=partial(translation_score, "chrf"))


def score_names(further: bool = False) -> list[str]:
    """The headline scores in the order in which they are shown, and then perhaps the others."""
    scores = sorted(SCORES.working(), key=lambda pair: not pair[1].headline)
    return [name for name, score in scores if score.headline or further]
