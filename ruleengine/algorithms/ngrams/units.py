"""What a language model reads in a batch: its words, letters or tags, between the edges of each sentence."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ruleengine.model import text
from ruleengine.model.arrays import Ints, bounds_of, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column

MARKERS = ("<s>", "</s>", "<UNK>")
START, END, UNKNOWN = range(3)  # their ids in every vocabulary
SPACE = "<space>"

ATTRIBUTES = {"words": "word", "letters": "word", "tags": "tag", "upos": "upos", "lemmas": "lemma", "stems": "stem"}
_MARKERS = {marker.lower(): marker for marker in (*MARKERS, SPACE)}


def canonical(word: str, ignore_case: bool = False) -> str:
    """The word as a model lists it. Files of n-grams separate words by spaces, so a word holds none."""
    if word[:1] == "<" and word.lower() in _MARKERS:
        return _MARKERS[word.lower()]
    return "_".join((text.lower(word) if ignore_case else word).split()) or "_"


class Stream(NamedTuple):
    """Sentences laid end to end, each between `<s>` and `</s>`. The markers have their fixed codes."""

    units: Column[str]
    bounds: Ints  # of the batch's sentences, which may each hold several pairs of edges
    sources: Ints  # the word of the batch behind each unit; -1 for an edge


class Units(NamedTuple):
    unit: str = "words"
    ignore_case: bool = False

    @property
    def requires(self) -> frozenset[str]:
        return frozenset({ATTRIBUTES[self.unit]}) - {"word", "lemma"}

    def split(self, word: str) -> list[str]:
        word = canonical(word, self.ignore_case)
        return list(text.letters(word)) if self.unit == "letters" and word not in _MARKERS.values() else [word]

    def of(self, batch: Batch) -> Stream:
        """An edge that the input spells out stands for itself, and is never doubled."""
        column = batch.attribute(ATTRIBUTES[self.unit])
        joined = "".join(column.values)
        plain = not self.ignore_case and "<" not in joined and all(column.values) and len(joined.split()) == 1
        column = Column(column.codes + len(MARKERS), [*MARKERS, *column.values])
        if not plain:
            column = column.map(lambda value: canonical(value, self.ignore_case))
        words = np.flatnonzero(column.codes > END)
        sentence = batch.sentence_of[words]
        opens = (np.diff(words, prepend=-2) > 1) | (np.diff(sentence, prepend=-1) > 0)
        column = column.take(words)
        if self.unit == "letters":
            spaced = ~opens & (batch.number("joined")[words - 1] == 0)
            column, sizes = self._letters(column, spaced)
            firsts = bounds_of(sizes)[:-1][opens]
            words, sentence = np.repeat(words, sizes), np.repeat(sentence, sizes)
            opens = np.zeros(len(words), bool)
            opens[firsts] = True
        return _between_edges(column, words, sentence, np.flatnonzero(opens), batch.sentence_count)

    def _letters(self, column: Column[str], spaced: np.ndarray) -> tuple[Column[str], Ints]:
        spellings = [[SPACE, *self.split(word)] for word in column.values]
        letters = Column.of([*MARKERS, *(letter for spelling in spellings for letter in spelling)])
        bounds = bounds_of(list(map(len, spellings))) + len(MARKERS)
        starts = bounds[column.codes] + 1 - spaced
        sizes = bounds[column.codes + 1] - starts
        return letters.take(ranges(starts, sizes)), sizes


def _between_edges(column: Column[str], words: Ints, sentence: Ints, firsts: Ints, sentence_count: int) -> Stream:
    """`firsts` are the units that follow an edge. A sentence with no units still gets its two edges."""
    pairs = np.bincount(sentence[firsts], minlength=sentence_count)
    sizes = np.bincount(sentence, minlength=sentence_count) + 2 * np.maximum(pairs, 1)
    bounds, empty = bounds_of(sizes), pairs == 0
    starts = firsts + 2 * np.arange(len(firsts)) + 2 * np.cumsum(empty)[sentence[firsts]]
    places = ranges(starts + 1, np.diff(firsts, append=len(words)))
    codes, sources = np.full(bounds[-1], END, np.intp), np.full(bounds[-1], -1, np.intp)
    codes[starts], codes[bounds[:-1]] = START, START
    codes[places], sources[places] = column.codes, words
    return Stream(Column(codes, column.values), bounds, sources)
