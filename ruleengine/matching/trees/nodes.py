"""Sentences as lists of linked words, read from a batch and written back as its translation."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import pairwise, repeat
from operator import is_
from typing import NamedTuple

import numpy as np

from ruleengine.kernels.support import filled, view
from ruleengine.kernels.trees import NO_HEIR, Node, linked_nodes, write_nodes
from ruleengine.kernels.words import COLUMNS, INHERITED, TRANSLATED, Fields, Word, Words
from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.typography import typography_in_force

__all__ = ["NO_HEIR", "Node", "Sentences", "forms", "translation_of", "untranslated_in"]


class _Written(NamedTuple):
    """The words behind a layer's columns, kept so that the next stage need not work them out again."""

    words: Words
    numbers: Ints
    contents: list[object]  # of the other columns; holding those themselves could make a cycle
    untranslated: int


def _contents(columns: Iterable[Column[str]]) -> list[object]:
    return [part for column in columns for part in (column.codes, column.values)]


def _written(layer: Batch) -> _Written | None:
    kept: _Written | None = layer.columns["form"].derive(_Written, lambda: None)
    return kept if kept and all(map(is_, kept.contents, _contents(map(layer.column, COLUMNS[1:])))) else None


def untranslated_in(layer: Batch) -> int | None:
    """How many words have letters and were written by no rule, if that is known."""
    return None if (kept := _written(layer)) is None else kept.untranslated


def forms(nodes: Iterable[Node]) -> str:
    return " ".join(node.word.fields.form for node in nodes)


def translation_of(batch: Batch) -> Batch:
    """The words as translation has left them so far; at first, the source's own."""
    if batch.translation is not None:
        return batch.translation
    layer = Batch(batch.columns["form"], batch.bounds, batch.origins)
    layer.columns |= {name: batch.column(name) for name in COLUMNS}
    layer.numbers = {"source": batch.position, "head": batch.number("head")}
    return layer


class Sentences:
    """Makes a sentence's nodes on request, so that a stage pays only for the sentences that its rules touch."""

    def __init__(self, layer: Batch, source: Batch, inherit: bool = False, seal: bool = False) -> None:
        """`inherit` loads the attributes in `INHERITED`; `seal` seals the words that earlier sections wrote."""
        self.layer = layer
        self.words = source.columns["form"].derive("tree words", Words)
        self.words.spell_as(typography_in_force())
        places = layer.position if layer is source else layer.number("source")
        self._bounds: list[int] = layer.bounds.tolist()
        self._numbers = [view(each, np.int64) for each in (layer.number("head"), places, layer.number("joins"))]
        kept = _written(layer)
        if kept and kept.words is self.words and not inherit:
            self._words = self.words.as_read(view(kept.numbers, np.int64), seal)
            return
        written = layer.attribute(TRANSLATED).equals("yes")
        inherited: Iterable[tuple[str, ...]] = repeat(())
        if inherit:
            rows = source.bounds[layer.sentence_of] + places
            whole = (source.column(name) if name == "misc" else source.attribute(name) for name in INHERITED)
            values = zip(*(column.take(rows).tolist() for column in whole), strict=True)
            inherited = (() if is_new else value for is_new, value in zip(written.tolist(), values, strict=True))
        columns = [layer.column(name).tolist() for name in COLUMNS]
        distinct = Column.of(zip(*columns, (written & seal).tolist(), inherited, strict=False))
        self._words = Column(distinct.codes, [self.words[Fields(*value)] for value in distinct.values]).tolist()

    def words_of(self, sentence: int) -> list[Word]:
        return self._words[self._bounds[sentence] : self._bounds[sentence + 1]]

    def nodes(self, sentence: int) -> list[Node]:
        heads, sources, joins = self._numbers
        return linked_nodes(self._words, heads, sources, joins, self._bounds[sentence], self._bounds[sentence + 1])

    def written(self, changed: dict[int, list[Node]]) -> Batch:
        """A layer like this one, in which these sentences have new words."""
        if not changed:
            return self.layer.copy()
        lengths = self.layer.lengths.copy()
        lengths[list(changed)] = list(map(len, changed.values()))
        words: list[Word] = []
        heads, sources, joins = numbers = [filled(int(lengths.sum()), 0, np.int64) for _ in self._numbers]
        for sentence, (first, last) in enumerate(pairwise(self._bounds)):
            if sentence in changed:
                write_nodes(changed[sentence], words, heads, sources, joins)
                continue
            for new, old in zip(numbers, self._numbers, strict=True):
                new[len(words) : len(words) + last - first] = old[first:last]
            words += self._words[first:last]
        word_numbers, columns, untranslated = self.words.columns(words)
        columns[0].derive(_Written, lambda: _Written(self.words, word_numbers, _contents(columns[1:]), untranslated))
        layer = Batch(columns[0], bounds_of(lengths), self.layer.origins)
        layer.columns, layer.given = dict(zip(COLUMNS, columns, strict=True)), self.layer.given
        layer.numbers = {"source": np.asarray(sources), "joins": np.asarray(joins)}
        if self.layer.has("deps"):
            layer.numbers["head"] = np.asarray(heads)
        return layer
