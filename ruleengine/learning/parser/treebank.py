"""A treebank as the integer arrays that the parser learners work on."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ruleengine.model.arrays import ranges
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError
from ruleengine.notations.malt.transitions import LEFT_ARC, REDUCE, RIGHT_ARC, SHIFT, Configurations, Ints


@dataclass(frozen=True)
class Treebank:
    """Words are numbered as in `Configurations`. Each vocabulary begins with "", so that code 0 is `<none>`."""

    bounds: Ints
    attributes: Sequence[str]
    codes: NDArray[np.int32]
    vocabularies: dict[str, list[str]]
    heads: Ints
    relations: Ints

    @staticmethod
    def of(corpus: Batch, attributes: Sequence[str]) -> Treebank:
        head = corpus.number("head")
        columns = {name: corpus.attribute(name) for name in attributes}
        columns["rel"] = corpus.attribute("rel").map(lambda relation: "_".join(relation.split()) or "dep")
        vocabularies = {name: sorted({"", *column.compact().values}) for name, column in columns.items()}
        *codes, relations = (
            column.encode({value: code for code, value in enumerate(vocabularies[name])})
            for name, column in columns.items()
        )
        heads = np.where(head > 0, head + corpus.bounds[corpus.sentence_of], 0)
        return Treebank(
            corpus.bounds.astype(np.intp),
            attributes,
            np.array(codes, np.int32),
            vocabularies,
            projective(np.append(0, heads)),
            np.append(0, relations),
        )

    def start(self) -> Configurations:
        return Configurations(self.bounds, self.codes, eager=True)

    def actions(self) -> tuple[Ints, Ints]:
        """The move and the relation of `shift`, `reduce` and each kind of arc that occurs."""
        attached = self.heads.nonzero()[0]
        moves = np.where(self.heads[attached] > attached, LEFT_ARC, RIGHT_ARC)
        width = len(self.vocabularies["rel"])
        kinds = np.unique(np.append([SHIFT * width, REDUCE * width], moves * width + self.relations[attached]))
        return kinds // width, kinds % width


def projective(heads: Ints) -> Ints:
    """The trees with each arc that the parser could not build moved up to the nearest head from which it can.

    Nivre and Nilsson (2005), "Pseudo-projective dependency parsing". All other arcs still teach as they are.
    """
    heads = heads.copy()
    while True:
        attached = np.flatnonzero(heads)
        gaps = abs(heads[attached] - attached) - 1
        words, above = attached.repeat(gaps), ranges(np.minimum(heads[attached], attached) + 1, gaps)
        # Every word under an arc climbs towards the root, and should meet the arc's head on the way.
        crossing = np.zeros(len(heads), bool)
        while len(words):
            above = heads[above]
            crossing[words[above == 0]] = True
            climbing = (above != 0) & (above != heads[words])
            words, above = words[climbing], above[climbing]
        if not crossing.any():
            return heads
        heads[crossing] = heads[heads[crossing]]


def check_heads(corpus: Batch) -> None:
    head = corpus.number("head")
    if not (head > 0).any():
        raise InputError("the corpus has no dependencies to learn from: a parser needs a treebank, such as CoNLL-U")
    if (head < 0).any():
        word = int(head.argmin())
        message = f'the word "{corpus.columns["form"][word]}" has no head'
        place = corpus.place_of(int(corpus.sentence_of[word]))
        raise InputError(Diagnostic(place, "bad-input", message, "complete this sentence's tree, or take it out"))
