"""Phrases as a table in preorder, so that no tree is ever too deep to walk."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from ruleengine.model.arrays import Bools, Ints, bounds_of, ranges
from ruleengine.model.column import Column


class Phrase(NamedTuple):
    """One phrase over the words `start` to `end` (exclusive) of its sentence. Top-level phrases have depth 0."""

    label: str
    start: int
    end: int
    depth: int = 0
    feats: str = ""


class Phrases:
    """Rows are sorted by sentence, then in preorder; `start` and `end` index the batch's words. A row may be empty."""

    __slots__ = ("_listed", "depth", "end", "feats", "label", "sentence", "start")

    def __init__(
        self, sentence: Ints, start: Ints, end: Ints, depth: Ints, label: Column[str], feats: Column[str] | None = None
    ) -> None:
        self.sentence, self.start, self.end, self.depth, self.label = sentence, start, end, depth, label
        self.feats = Column.filled(len(start), "") if feats is None else feats
        self._listed: tuple[Ints, list[int], list[Phrase]] | None = None

    def __len__(self) -> int:
        return len(self.start)

    @staticmethod
    def empty() -> Phrases:
        none = np.zeros(0, np.intp)
        return Phrases(none, none, none, none, Column.filled(0, ""))

    @staticmethod
    def from_lists(sentences: Sequence[Sequence[Phrase]], bounds: Ints) -> Phrases:
        """From each sentence's phrases in preorder."""
        rows = [phrase for phrases in sentences for phrase in phrases]
        if not rows:
            return Phrases.empty()
        sentence = np.repeat(np.arange(len(sentences)), [len(phrases) for phrases in sentences])
        labels, starts, ends, depths, feats = zip(*rows, strict=True)
        first = bounds[sentence]
        start, end = first + np.array(starts), first + np.array(ends)
        return Phrases(sentence, start, end, np.array(depths), Column.of(labels), Column.of(feats))

    @staticmethod
    def from_iob(tags: Column[str], sentence_of_word: Ints) -> Phrases:
        """Chunks as conlleval finds them in IOB1, IOB2 or BIOES tags."""
        labels = tags.map(lambda tag: tag[2:] if tag[:2] in ("B-", "I-", "E-", "S-") else "" if tag == "O" else tag)
        inside = labels.test(bool)
        opens = tags.test(lambda tag: tag.startswith(("B-", "S-")))
        closes = tags.test(lambda tag: tag.startswith(("E-", "S-")))
        cut = np.ones(len(tags) + 1, bool)
        cut[1:-1] = (np.diff(labels.codes) != 0) | (np.diff(sentence_of_word) != 0) | opens[1:] | closes[:-1]
        start, end = np.flatnonzero(inside & cut[:-1]), np.flatnonzero(inside & cut[1:]) + 1
        return Phrases(sentence_of_word[start], start, end, np.zeros(len(start), np.intp), labels.take(start))

    @staticmethod
    def concatenate(tables: Sequence[Phrases]) -> Phrases:
        return Phrases(
            np.concatenate([table.sentence for table in tables]),
            np.concatenate([table.start for table in tables]),
            np.concatenate([table.end for table in tables]),
            np.concatenate([table.depth for table in tables]),
            Column.concatenate([table.label for table in tables]),
            Column.concatenate([table.feats for table in tables]),
        )

    def take(self, rows: Ints | Bools | slice) -> Phrases:
        numbers = (self.sentence[rows], self.start[rows], self.end[rows], self.depth[rows])
        return Phrases(*numbers, self.label.take(rows), self.feats.take(rows))

    def moved(self, sentences: Ints | int, words: Ints | int) -> Phrases:
        return Phrases(
            self.sentence + sentences, self.start + words, self.end + words, self.depth, self.label, self.feats
        )

    def select(self, sentences: Ints, bounds: Ints) -> Phrases:
        """The phrases of these sentences, numbered for a batch that holds only them."""
        first = np.searchsorted(self.sentence, sentences)
        counts = np.searchsorted(self.sentence, sentences, "right") - first
        new_bounds = bounds_of(bounds[sentences + 1] - bounds[sentences])
        return self.take(ranges(first, counts)).moved(
            np.repeat(np.arange(len(sentences)) - sentences, counts),
            np.repeat(new_bounds[:-1] - bounds[sentences], counts),
        )

    def of_sentence(self, sentence: int, bounds: Ints) -> list[Phrase]:
        """Whoever asks for one sentence goes on to the next, so the rows of all are made at once."""
        if self._listed is None or self._listed[0] is not bounds:
            first = bounds[self.sentence]
            numbers = (part.tolist() for part in (self.start - first, self.end - first, self.depth))
            rows = map(
                partial(tuple.__new__, Phrase), zip(self.label.tolist(), *numbers, self.feats.tolist(), strict=True)
            )
            self._listed = bounds, np.searchsorted(self.sentence, np.arange(len(bounds))).tolist(), list(rows)
        _, firsts, listed = self._listed
        return listed[firsts[sentence] : firsts[sentence + 1]]

    def wrapped(self, new: Phrases) -> Phrases:
        """With new phrases, each a run of what was top-level when it was made. They come oldest first."""
        if not len(new):
            return self
        tops = np.maximum.accumulate(np.where(self.depth == 0, np.arange(len(self)), 0))
        starts, ends = np.sort(new.start), np.sort(new.end)
        above_old = np.searchsorted(starts, self.start[tops], "right") - np.searchsorted(
            ends, self.start[tops], "right"
        )
        order = np.lexsort((-np.arange(len(new)), -new.end, new.start))
        new = new.take(order)
        new.depth = np.arange(len(new)) - np.searchsorted(ends, new.start, "right")
        if not len(self):
            return new
        both = Phrases.concatenate([new, self])
        both.depth = np.concatenate([new.depth, self.depth + above_old])
        return both.take(np.lexsort((np.concatenate([new.start, self.start[tops]]), both.sentence)))

    def with_inner(self, new: Phrases) -> Phrases:
        """With new phrases that cross no other, each inside any of the same extent. Empty phrases beside them go."""
        if not len(self) or not len(new):
            return new if len(new) else self
        touched = np.isin(self.sentence, new.sentence)
        both = Phrases.concatenate([self.take(touched & (self.end > self.start)), new])
        both = both.take(np.lexsort((-both.end, both.start)))
        both.depth = np.arange(len(both)) - np.searchsorted(np.sort(both.end), both.start, "right")
        whole = Phrases.concatenate([both, self.take(~touched)])
        return whole.take(np.argsort(whole.sentence, kind="stable"))

    def to_iob(self, words: int) -> Column[str]:
        """IOB2 tags for the top-level phrases."""
        top = self.take((self.depth == 0) & (self.end > self.start))
        codes = np.zeros(words, np.intp)
        codes[ranges(top.start, top.end - top.start)] = np.repeat(2 * top.label.codes + 2, top.end - top.start)
        codes[top.start] -= 1
        return Column(codes, ["O", *(f"{part}-{label}" for label in top.label.values for part in "BI")])


def checked_phrases(phrases: Iterable[Phrase], words: int) -> list[Phrase]:
    """Raises ValueError unless they nest, in preorder, within so many words."""
    # For each phrase that is still open: where its next child may begin, and where it ends.
    listed, open_phrases = list(phrases), [[0, words]]
    for label, start, end, depth, _ in listed:
        if not 0 <= depth < len(open_phrases) or not open_phrases[depth][0] <= start <= end <= open_phrases[depth][1]:
            raise ValueError(f"the phrase {label[:60]} is out of order, or lies outside its parent")
        open_phrases[depth][0] = end
        open_phrases[depth + 1 :] = [[start, end]]
    return listed
