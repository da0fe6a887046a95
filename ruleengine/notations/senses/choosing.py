"""What a method of @senses is given, and what it answers."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from typing import NamedTuple, Protocol

import numpy as np

from ruleengine.model.arrays import Floats, Ints, bounds_of, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.thesaurus import Thesaurus, part_of_speech
from ruleengine.model.trace import Figure


def senses_of(thesaurus: Thesaurus, lemma: str, word: str, tag: str) -> tuple[int, ...]:
    """The commonest first. A word of a closed class has only senses that state no part of speech."""
    pos = part_of_speech(tag) or ("-" if tag else "")
    senses = thesaurus.senses(lemma, pos) or thesaurus.senses(word, pos)
    return tuple(senses if pos else sorted(senses, key=lambda sense: -thesaurus.sense_count[sense]))


class Choices:
    """The senses that each word of a batch may have, laid end to end."""

    def __init__(self, batch: Batch, thesaurus: Thesaurus, by_word: Column[tuple[int, ...]]) -> None:
        self.batch, self.thesaurus, self.by_word = batch, thesaurus, by_word
        listed = bounds_of(list(map(len, by_word.values)))
        self.sizes = np.diff(listed)[by_word.codes]
        self.bounds = bounds_of(self.sizes)
        senses = np.array([sense for senses in by_word.values for sense in senses], np.intp)
        self.senses = senses[ranges(listed[by_word.codes], self.sizes)]
        self.words = np.repeat(np.arange(len(batch)), self.sizes)
        self.synsets = thesaurus.sense_synset[self.senses]

    def of_word(self, word: int) -> range:
        return range(self.bounds[word], self.bounds[word + 1])

    def best(self, scores: Floats) -> Ints:
        """For each word its best choice, or -1. Of equal ones the first wins."""
        best = np.full(len(self.batch), -1)
        order = np.lexsort((-scores.astype(np.float32), self.words))
        best[self.sizes > 0] = order[self.bounds[:-1][self.sizes > 0]]
        return best


class Working(NamedTuple):
    """How a method came to its scores, in the cells of a figure."""

    columns: tuple[str, ...]
    cells: Callable[[int], tuple[str, ...]]  # of a choice
    figures: Callable[[int], Iterable[Figure]] = lambda word: ()


class Method(Protocol):
    @property
    def title(self) -> str: ...

    def scores(self, choices: Choices, showing: bool) -> tuple[Floats, Working]:
        """`Working` may be used only if `showing`."""


class FirstSense(NamedTuple):
    title: str = "the first sense"

    def scores(self, choices: Choices, showing: bool) -> tuple[Floats, Working]:
        counts = choices.thesaurus.sense_count
        return np.zeros(len(choices.senses)), Working(("count",), lambda at: (str(counts[choices.senses[at]]),))
