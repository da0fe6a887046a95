"""Word alignment from end to end: a method links the words in each direction, and the two are joined."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.alignment.classroom import by_edit_distance, count_ratios
from ruleengine.algorithms.alignment.grids import Block, Grids, Links, Side
from ruleengine.algorithms.alignment.models import Aligner
from ruleengine.kernels.alignment import BACKWARD, FORWARD, best_cells, grown_links
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.text import lower, nfc
from ruleengine.model.typography import fold

_FREE_WORDS_AT_LAST = {"grow-diag-final": 1, "grow-diag-final-and": 2, "grow-diag": 3}
_PUNCTUATION = "\"'.,;:!?¿¡()[]{}«»。、，；：！？،؛؟।"
_ITERATIONS, _ITERATIONS_BEFORE = 4, 3


class Settings(NamedTuple):
    method: str = "hmm"
    symmetrise: str = "grow-diag-final-and"
    iterations: int | None = None  # of each model
    plain: bool = False
    null: bool = True

    @property
    def schedule(self) -> dict[str, int]:
        """The models that are trained, in order, with their iterations."""
        return {"ibm1": self.iterations or _ITERATIONS_BEFORE} | {self.method: self.iterations or _ITERATIONS}


def key_of(word: str) -> str:
    """Words count as the same whatever their case and typography, and the punctuation that clings to them."""
    word = lower(fold(nfc(word)))
    return word.strip(_PUNCTUATION) or word


def symmetrised(block: Block, scores: Sequence[tuple[Floats, Floats]], how: str) -> Ints:
    """`scores` are those of the cells and of NULL, forward and backward."""
    marks: Ints = best_cells(*block.lengths, False, *scores[0]) | best_cells(*block.lengths, True, *scores[1])
    if how in _FREE_WORDS_AT_LAST:
        return grown_links(*block.lengths, marks, _FREE_WORDS_AT_LAST[how])
    return {
        "forward": marks & FORWARD,
        "backward": marks & BACKWARD,
        "union": marks,
        "intersection": marks & marks >> 1,
    }[how]


def grids_of(source: Side, target: Side) -> Grids:
    return Grids(*(side._replace(words=side.words.compact().map(key_of)) for side in (source, target)))


def align(grids: Grids, settings: Settings, watch: Callable[[Aligner, float], None] | None = None) -> Links:
    """`watch` is called after each iteration, with the log likelihood that it began from."""
    if settings.method == "distance":
        return grids.links(by_edit_distance(grids))
    scores = _by_ratios(grids) if settings.method == "ratios" else _by_models(grids, settings, watch)
    return grids.links(symmetrised(*each, settings.symmetrise) for each in zip(grids.blocks, scores, strict=True))


def _by_ratios(grids: Grids) -> Iterator[list[tuple[Floats, Floats]]]:
    ratios = count_ratios(grids)
    return ([(ratios[block.cells], np.zeros(len(made))) for made in block.words[::-1]] for block in grids.blocks)


def _by_models(
    grids: Grids, settings: Settings, watch: Callable[[Aligner, float], None] | None
) -> Iterator[list[tuple[Floats, Floats]]]:
    aligner = Aligner(grids, settings.plain, settings.null)
    for model, iterations in settings.schedule.items():
        for log_likelihood in aligner.train(model, iterations):
            if watch:
                watch(aligner, log_likelihood)
    return ([(each.cells, each.nulls) for each in aligner.expect(block)] for block in grids.blocks)
