"""What a pattern runs over: the items of many sentences laid end to end, with an empty slot after each sentence.

Gap `g` is the place before slot `g`, so every sentence has a first and a last gap of its own.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import cached_property

import numpy as np

from ruleengine.matching.conditions import Condition
from ruleengine.matching.rows import PhraseRows
from ruleengine.model.arrays import Bools, Ints, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.memo import Memo

Edges = tuple[Ints, Ints]

_NO_EDGES: Edges = (np.zeros(0, np.intp), np.zeros(0, np.intp))


class Lattice:
    """`test` says which slots pass a condition; `spans` gives the gaps around longer items (phrases) that do."""

    def __init__(
        self, is_end: Bools, test: Callable[[Condition], Bools], spans: Callable[[Condition], Edges] | None = None
    ) -> None:
        self.is_end, self._test, self._spans = is_end, test, spans
        self._masks: Memo[Condition, Bools] = Memo()
        self._edges: dict[Condition, Edges | None] = {}

    @staticmethod
    def of_words(batch: Batch, test: Callable[[Condition], Bools] | None = None, phrases: bool = False) -> Lattice:
        """The words of a batch, and with `phrases` its phrases at every depth. `test` gives a mask over the words."""
        is_end = np.zeros(len(batch) + batch.sentence_count, bool)
        is_end[batch.bounds[1:] + np.arange(batch.sentence_count)] = True
        is_word = ~is_end

        def padded(condition: Condition) -> Bools:
            passes, mask = test(condition) if test else condition.mask(batch), np.zeros(len(is_end), bool)
            if np.count_nonzero(passes) * 8 < len(passes):
                words = np.flatnonzero(passes)
                mask[words + batch.sentence_of[words]] = True
            else:
                mask[is_word] = passes
            return mask

        if not phrases or not len(batch.phrases):
            return Lattice(is_end, padded)
        table = batch.phrases.take(batch.phrases.end > batch.phrases.start)
        rows = PhraseRows(table.label, table.feats)

        def spans(condition: Condition) -> Edges:
            passing = np.flatnonzero(condition.mask(rows))
            return table.start[passing] + table.sentence[passing], table.end[passing] + table.sentence[passing]

        return Lattice(is_end, padded, spans)

    def __len__(self) -> int:
        return len(self.is_end)

    @cached_property
    def is_start(self) -> Bools:
        return np.roll(self.is_end, 1)

    @cached_property
    def last_gaps(self) -> Ints:
        return np.flatnonzero(self.is_end)

    @cached_property
    def first_gaps(self) -> Ints:
        return np.flatnonzero(self.is_start)

    @cached_property
    def numbered(self) -> Ints:
        """Each gap's number plus one, so that 0 can mean no gap."""
        return np.arange(1, len(self) + 1, dtype=np.int32)

    def sentence_at(self, gaps: Ints) -> Ints:
        """In a lattice of words, a gap less its sentence is the index of the word after it."""
        return np.searchsorted(self.last_gaps, gaps)

    def mask(self, condition: Condition) -> Bools:
        mask = self._masks.get(condition)
        return self._masks.keep(condition, self._test(condition), len(self)) if mask is None else mask

    def edges(self, condition: Condition) -> Edges | None:
        """Sorted by their first gap."""
        if self._spans is None:
            return None
        if condition not in self._edges:
            starts, ends = self._spans(condition)
            order = np.argsort(starts, kind="stable")
            self._edges[condition] = (starts[order], ends[order]) if len(starts) else None
        return self._edges[condition]

    def steps_from(self, gap: int, condition: Condition) -> list[int]:
        """The gaps after each item at this gap that passes, the longest item first."""
        gaps = [gap + 1] if self.mask(condition)[gap] else []
        if (edges := self.edges(condition)) is not None:
            first, last = edges[0].searchsorted((gap, gap + 1))
            gaps = sorted({*gaps, *edges[1][first:last].tolist()}, reverse=True)
        return gaps

    def around(self, slots: Ints) -> tuple[Lattice, Ints]:
        """A lattice of just the sentences that hold these slots, and which gap of this one each of its gaps is."""
        sentences = np.unique(self.sentence_at(slots))
        first = self.first_gaps[sentences]
        gaps = ranges(first, self.last_gaps[sentences] + 1 - first)

        def spans(condition: Condition) -> Edges:
            starts, ends = self.edges(condition) or _NO_EDGES
            at = np.searchsorted(gaps, starts)
            inside = gaps.take(at, mode="clip") == starts
            return at[inside], (at + ends - starts)[inside]

        part = Lattice(self.is_end[gaps], lambda condition: self.mask(condition)[gaps], spans if self._spans else None)
        return part, gaps

    @cached_property
    def mirrored(self) -> Lattice:
        """The same items read from the right: its gap `g` is this one's `len - 1 - g`."""
        # It reads a twin that shares the masks: holding this one would be a cycle that outlives the batch.
        twin = Lattice(self.is_end, self._test, self._spans)
        twin._masks, twin._edges = self._masks, self._edges
        return Lattice(self.is_start[::-1].copy(), twin._mirrored_mask, twin._mirrored_edges if self._spans else None)

    def _mirrored_mask(self, condition: Condition) -> Bools:
        mask = np.zeros(len(self), bool)
        mask[:-1] = self.mask(condition)[-2::-1]
        return mask

    def _mirrored_edges(self, condition: Condition) -> Edges:
        starts, ends = self.edges(condition) or _NO_EDGES
        return len(self) - 1 - ends, len(self) - 1 - starts
