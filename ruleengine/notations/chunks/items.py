"""The top-level tokens and phrases of the sentences that a cascade is still working on."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import Condition
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.rows import PhraseRows
from ruleengine.model.arrays import Bools, Ints, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.memo import Memo

RIM, BUFFER, CORE = range(3)


class Window(NamedTuple):
    """What was hidden so that a rule which grows a phrase item by item does not pay for a whole long sentence.

    Distances count barriers, the items that no unbounded repeat takes, since a rule reads only so many of those. A
    change in the core can only cause matches that start in the buffer or the core; those in the rim may be due to the
    cut.
    """

    hidden: tuple[Ints, ...]
    zones: Ints  # by word, plus the number of its sentence


class TopLevel:
    """One slot for each item, and one after each sentence.

    An item is a row of a table that holds the batch's words, the end of a sentence, one phrase for each rule, and the
    phrases that were on top before. A slot's `chain` numbers the labels of its phrase and the lone phrases inside it.
    """

    def __init__(self, batch: Batch, labels: Sequence[str], feats: Sequence[str]) -> None:
        self.batch, self.labels, self.end_item = batch, labels, len(batch)
        phrases = batch.phrases.take(batch.phrases.end > batch.phrases.start)
        top = phrases.take(phrases.depth == 0)
        self.rows = PhraseRows(
            Column.concatenate([Column.of(labels), top.label]), Column.concatenate([Column.of(feats), top.feats])
        )
        self.tables: Memo[Condition, Bools] = Memo()
        self.sentence: Ints = np.repeat(np.arange(batch.sentence_count), batch.lengths + 1)
        self.word: Ints = np.arange(len(self.sentence)) - self.sentence
        self.item: Ints = self.word.copy()
        self.item[batch.bounds[1:] + np.arange(batch.sentence_count)] = self.end_item
        self.chain: Ints = np.zeros(len(self.item), np.int32)
        self.chains: dict[frozenset[str], int] = {frozenset(): 0}
        if len(top):
            owner = np.cumsum(phrases.depth == 0) - 1
            lone = (phrases.start == top.start[owner]) & (phrases.end == top.end[owner])
            found: list[set[str]] = [set() for _ in range(len(top))]
            for phrase, label in zip(owner[lone].tolist(), phrases.label.take(lone).tolist(), strict=True):
                found[phrase].add(label)
            starts = top.start + top.sentence
            self.chain[starts] = [self._chain(frozenset(chain)) for chain in found]
            self.item[starts] = self.end_item + 1 + len(labels) + np.arange(len(top))
            self._keep(self._outside(starts, top.end + top.sentence))

    def _chain(self, labels: frozenset[str]) -> int:
        return self.chains.setdefault(labels, len(self.chains))

    def _table(self, condition: Condition) -> Bools:
        if (table := self.tables.get(condition)) is None:
            table = np.concatenate([condition.mask(self.batch), [False], condition.mask(self.rows)])
            self.tables.keep(condition, table, table.nbytes)
        return table

    def lattice(self) -> Lattice:
        item = self.item
        return Lattice(item == self.end_item, lambda condition: self._table(condition).take(item))

    def would_repeat(self, label: str, starts: Ints, ends: Ints) -> Bools:
        """Which matches are a lone phrase that has this label already."""
        has_label = np.fromiter((label in chain for chain in self.chains), bool, len(self.chains))
        repeats: Bools = has_label[self.chain[starts]] & (ends - starts == 1)
        return repeats

    def wrap(self, rules: Ints, starts: Ints, ends: Ints, sentences: Bools | None = None) -> None:
        """Makes each match one item, and keeps only these sentences."""
        inner = Column(np.where(ends - starts == 1, self.chain[starts], 0), list(self.chains))
        chains = inner.combine(
            Column(rules, range(len(self.labels))), lambda chain, rule: self._chain(chain | {self.labels[rule]})
        )
        self.chain[starts] = np.array(chains.values, np.int32)[chains.codes]
        self.item = self.item.copy()
        self.item[starts] = self.end_item + 1 + rules
        outside = self._outside(starts, ends)
        self._keep(outside if sentences is None else outside & sentences[self.sentence])

    def restrict(self, sentences: Bools) -> None:
        self._keep(sentences[self.sentence])

    def _outside(self, starts: Ints, ends: Ints) -> Bools:
        kept = np.ones(len(self.item), bool)
        kept[ranges(starts + 1, ends - starts - 1)] = False
        return kept

    def _keep(self, kept: Bools | Ints) -> None:
        slots = np.flatnonzero(kept) if kept.dtype == bool else kept
        self.item, self.word, self.sentence, self.chain = (
            array.take(slots) for array in (self.item, self.word, self.sentence, self.chain)
        )

    def narrow(self, changed: Ints, is_barrier: Bools, reach: int, room: int) -> Window | None:
        """Hides the items far from these slots, if that is most of them. See `Window`."""
        counted = np.cumsum(is_barrier)
        near = counted[np.sort(changed)]
        after = np.searchsorted(near, counted).clip(max=len(near) - 1)
        distance = np.minimum(abs(near[after] - counted), abs(near[(after - 1).clip(min=0)] - counted))
        kept = (distance <= room + 2 * reach) | (self.item == self.end_item)
        if 2 * np.count_nonzero(kept) > len(kept):
            return None
        hidden = tuple(array[~kept] for array in (self.item, self.word, self.sentence, self.chain))
        zones = np.zeros(len(self.batch) + self.batch.sentence_count, np.int8)
        zones[self.word + self.sentence] = (distance <= room + reach).astype(np.int8) + (distance <= room)
        self._keep(kept)
        return Window(hidden, zones)

    def zones(self, window: Window, slots: Ints) -> Ints:
        return window.zones.take(self.word[slots] + self.sentence[slots])

    def widen(self, window: Window) -> None:
        shown = (self.item, self.word, self.sentence, self.chain)
        self.item, self.word, self.sentence, self.chain = map(np.concatenate, zip(shown, window.hidden, strict=True))
        self._keep(np.argsort(self.word + self.sentence))

    def describe(self, slot: int) -> str:
        item = int(self.item[slot])
        if item < self.end_item:
            return "/".join(filter(None, (self.batch.column("form")[item], self.batch.attribute("tag")[item])))
        words = self.batch.column("form").tolist(self.word[slot], self.word[slot + 1])
        return f"[{self.rows.attribute('label')[item - self.end_item - 1]} {' '.join(words)}]"

    def place(self, start: int, end: int) -> tuple[int, int, int]:
        """The sentence and the words between two gaps."""
        sentence = int(self.sentence[start])
        first = int(self.batch.bounds[sentence])
        return sentence, int(self.word[start]) - first, int(self.word[end]) - first
