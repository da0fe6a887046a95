"""Walks a trie of names from every word at once, one word further each round."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.edit_distance import EditCosts
from ruleengine.matching.patterns import leftmost
from ruleengine.model.arrays import Bools, Ints, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.features import parse_features
from ruleengine.model.phrases import Phrases
from ruleengine.model.results import Match
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.text import lower, nfc
from ruleengine.model.trace import Change, NearMiss, Trace
from ruleengine.model.typography import MARKS, fold
from ruleengine.notations.gazetteer.spellings import NearSpellings


def caseless(word: str) -> str:
    """`I` is the capital of both i and ı, so with case ignored those two are one letter."""
    return word.lower() if word.isascii() else lower(word).casefold().replace("ı", "i")


def compared(word: str, ignore_case: bool) -> str:
    word = fold(nfc(word))
    return caseless(word) if ignore_case else word


def marks_of(text: str) -> str:
    """The characters in which two spellings of a name may differ and still compare alike."""
    return "".join(letter for letter in text if letter in MARKS and not letter.isspace())


class Rival(NamedTuple):
    """One of the entries that differ only in typography."""

    entry: int
    marks: str
    escaped: bool


@dataclass(frozen=True, eq=False)
class GazetteerStage(Stage):
    ignore_case: bool
    words: list[str]
    edges: Ints  # a node in the high half and a word in the low, sorted; the root is node 0
    children: Ints
    entry_at: Ints  # by node, or -1
    rivals: dict[int, tuple[Rival, ...]]  # by node
    result_of: Ints  # by entry, an index of `labels` and `feats`
    labels: list[str]
    feats: list[str]
    spans: SpanTable
    by_lemma: bool = False
    makes_phrases: bool = True
    within: float = 0.0
    edit_costs: EditCosts | None = None

    @cached_property
    def _near(self) -> NearSpellings:
        return NearSpellings(self.words, self.edit_costs or EditCosts("letters", ()), self.within)

    @cached_property
    def _ids(self) -> dict[str, int]:
        return dict(zip(self.words, count()))

    @cached_property
    def _first_nodes(self) -> Ints:
        """By word; 0 where no name starts with it. The last entry serves unknown words."""
        nodes, count = np.zeros(len(self.words) + 1, np.int64), np.searchsorted(self.edges, np.int64(1 << 32))
        nodes[self.edges[:count]] = self.children[:count]
        return nodes

    def _compared(self, batch: Batch, lemmas: bool = False) -> Column[str]:
        forms = batch.column("lemma").otherwise(batch.column("form")) if lemmas else batch.column("form")
        if self.ignore_case or not "".join(forms.values).isascii():
            return forms.map(lambda word: compared(word, self.ignore_case))
        return forms

    def _entries(self, batch: Batch, node: Ints, start: Ints, end: Ints) -> Ints:
        """The entry that ends at each node, or -1. One that is typed as the text is comes first."""
        entries: Ints = self.entry_at[node]
        for at in np.flatnonzero(np.isin(node, list(self.rivals))).tolist() if self.rivals else ():
            marks = marks_of("".join(batch.column("form").tolist(start[at], end[at])))
            fitting = [rival for rival in self.rivals[int(node[at])] if rival.marks == marks or not rival.escaped]
            entries[at] = min(fitting, key=lambda rival: rival.marks != marks).entry if fitting else -1
        return entries

    def _readings(self, batch: Batch) -> list[Ints]:
        """Each word's number among the listed words, or -1. With lemmas there are two ways to read the text."""
        words = self._compared(batch)
        ids = words.encode(self._ids, -1)
        if self.within:
            near = (self._ids[word] if word in self._ids else self._near.nearest(word) for word in words.values)
            ids = np.fromiter(near, np.intp)[words.codes]
        if not self.by_lemma:
            return [ids]
        lemmas = self._compared(batch, lemmas=True).encode(self._ids, -1)
        return [np.where(ids < 0, lemmas, ids), np.where(lemmas < 0, ids, lemmas)]

    def _longest(self, batch: Batch) -> tuple[Ints, Ints, Ints]:
        """For each word that starts a name, the longest: its start, end and entry."""
        ends, entries = np.zeros(len(batch), np.intp), np.zeros(len(batch), np.intp)
        for ids in self._readings(batch):
            start = np.flatnonzero(self._first_nodes[ids])
            node, end, stop = self._first_nodes[ids[start]], start + 1, batch.bounds[batch.sentence_of[start] + 1]
            while len(start):
                ending = self._entries(batch, node, start, end)
                whole = np.flatnonzero((ending >= 0) & (end > ends[start]))
                ends[start[whole]], entries[start[whole]] = end[whole], ending[whole]
                wanted = node.astype(np.int64) << 32 | ids.take(end, mode="clip")
                edge = np.minimum(np.searchsorted(self.edges, wanted), len(self.edges) - 1)
                going = np.flatnonzero((self.edges[edge] == wanted) & (end < stop))
                start, node, end, stop = start[going], self.children[edge[going]], end[going] + 1, stop[going]
        start = np.flatnonzero(ends)
        return start, ends[start], entries[start]

    def _matches(self, batch: Batch) -> tuple[Ints, Ints, Ints]:
        starts, ends, entries = self._longest(batch)
        start, end = leftmost(starts, ends)
        return start, end, entries[np.searchsorted(starts, start)]

    def _set_aside(self, batch: Batch, names: Phrases, entries: Ints) -> None:
        """A name that is no phrase is kept as a match, which later extraction rules see."""
        layer = "crossing" if self.makes_phrases else "unreported"
        kept = [list(found) for found in batch.layers.get(layer) or [()] * batch.sentence_count]
        places = names.sentence.tolist(), batch.position[names.start].tolist(), (names.end - names.start).tolist()
        rows = zip(*places, names.label.tolist(), names.feats.tolist(), entries.tolist(), strict=True)
        for sentence, first, size, label, feats, entry in rows:
            fields = dict(parse_features(feats)) or None
            kept[sentence].append(Match(label, range(first, first + size), (), self.spans[entry], fields))
        batch.layers[layer] = kept

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        start, end, entries = self._matches(batch)
        sentence, results = batch.sentence_of[start], Column(self.result_of[entries], range(len(self.labels))).compact()
        labels = results.map(self.labels.__getitem__)
        new = Phrases(sentence, start, end, np.zeros_like(start), labels, results.map(self.feats.__getitem__))
        aside = _crossing(batch, start, end) if self.makes_phrases else np.ones(len(start), bool)
        if aside.any():
            self._set_aside(batch, new.take(aside), entries[aside])
        if self.makes_phrases:
            batch.set_phrases(batch.phrases.with_inner(new.take(~aside)))
        if batch.shows_parse is not None:
            changed = np.bincount(sentence[~aside], minlength=batch.sentence_count)
            batch.shows_parse = batch.shows_parse & (changed == 0)
        if trace:
            places = zip(
                sentence.tolist(), batch.position[start].tolist(), (batch.position[end - 1] + 1).tolist(), strict=True
            )
            for entry, place, label in zip(entries.tolist(), places, labels.tolist(), strict=True):
                trace.changes.append(Change(self.spans[entry], "phrase", *place, "", label))
                trace.uses[self.spans[entry]] += 1

    def rules(self) -> Iterable[Span]:
        return self.spans

    def _words_of(self, entry: int) -> list[str]:
        nodes, words = np.flatnonzero(self.entry_at == entry).tolist(), []
        nodes += [node for node, rivals in self.rivals.items() if any(rival.entry == entry for rival in rivals)]
        node, edge_to = nodes[0] if nodes else 0, np.argsort(self.children)
        while node:
            node, word = divmod(int(self.edges[edge_to[node - 1]]), 1 << 32)
            words.append(self.words[word])
        return words[::-1]

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        name, found = self._words_of(self.spans.rows_of(rule)[0]), [part.tolist() for part in self._matches(batch)]
        covering = {word: entry for start, end, entry in zip(*found, strict=True) for word in range(start, end)}
        readings = self._readings(batch)
        for sentence in range(batch.sentence_count):
            first, last = batch.extent(sentence)
            listed = zip(*(ids[first:last].tolist() for ids in readings), strict=True)
            words = [
                next((self.words[number] for number in numbers if number >= 0 and self.words[number] in name), word)
                for word, numbers in zip(self._compared(batch).tolist(first, last), listed, strict=True)
            ]
            if not name:
                yield NearMiss(sentence, 0, len(words), 0.0, "an earlier entry has the same words")
                continue
            for at in range(len(words)):
                closeness, reason = _compare(name, words[at : at + len(name)])
                rivals = [covering[word] for word in range(first + at, first + at + len(name)) if word in covering]
                winner = self.spans[rivals[0]] if rivals and not reason else None
                if winner != rule:
                    cause = "a longer or earlier name overlaps it" if winner else "its quotes or dashes differ"
                    yield NearMiss(sentence, at, min(at + len(name), len(words)), closeness, reason or cause, winner)


def _crossing(batch: Batch, start: Ints, end: Ints) -> Bools:
    """Which of these runs cross the edge of a phrase."""
    # Between two words: the earliest start of a phrase that ends there, and the latest end of one that starts.
    phrases, opened, closed = batch.phrases, np.arange(len(batch) + 1), np.arange(len(batch) + 1)
    np.minimum.at(opened, phrases.end, phrases.start)
    np.maximum.at(closed, phrases.start, phrases.end)
    gaps, run = ranges(start + 1, end - start - 1), np.repeat(np.arange(len(start)), end - start - 1)
    return np.bincount(run[(opened[gaps] < start[run]) | (closed[gaps] > end[run])], minlength=len(start)) > 0


def _compare(name: list[str], words: list[str]) -> tuple[float, str]:
    for at, wanted in enumerate(name):
        if words[at : at + 1] != [wanted]:
            if list(map(caseless, name)) == list(map(caseless, words)):
                return 0.9, f"{words[at]} differs from {wanted} in letter case; case=ignore would accept it"
            return 0.8 * at / len(
                name
            ), f"{words[at] if at < len(words) else 'the end'} stands where the name has {wanted}"
    return 1.0, ""
