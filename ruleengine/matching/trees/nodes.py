"""Sentences as lists of linked words, read from a batch and written back as its translation."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise, repeat

import numpy as np

from ruleengine.matching.trees.words import INHERITED, TRANSLATED, Fields, Word, Words
from ruleengine.model.arrays import bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.typography import typography_in_force

_COLUMNS = Fields._fields[:6]


class Node:
    """One word of one sentence. `left` and `right` are its dependents, filled only while a tree is in use."""

    __slots__ = ("heir", "host", "joins", "left", "parent", "place", "right", "source", "word")

    def __init__(self, word: Word, source: int, joins: int = 0, place: int = -1) -> None:
        self.word, self.source, self.joins = word, source, joins
        self.place = place  # where it stood when the sentence was read; -1 for a new word
        self.parent: Node | None = None
        self.left: list[Node] = []
        self.right: list[Node] = []
        self.host: Node | None = None  # the ancestor among whose dependents it stands, if its arc crosses another
        self.heir: Node | None = None  # once it is removed: the word that takes its dependents, or `NO_HEIR`

    def governor(self) -> Node | None:
        """Its head, looking past removed words."""
        passed, head = [self], self.parent
        while head is not None and head.heir is not None:
            if head.heir is NO_HEIR:
                passed.append(head)
            head = head.parent if head.heir is NO_HEIR else head.heir
        for node in passed:
            node.parent = head
        return head


NO_HEIR = Node(Word(Fields()), 0)


def forms(nodes: Iterable[Node]) -> str:
    return " ".join(node.word.fields.form for node in nodes)


def translation_of(batch: Batch) -> Batch:
    """The words as translation has left them so far; at first, the source's own."""
    if batch.translation is not None:
        return batch.translation
    layer = Batch(batch.columns["form"], batch.bounds, batch.origins)
    layer.columns |= {name: batch.column(name) for name in _COLUMNS}
    layer.numbers = {"source": batch.position, "head": batch.number("head")}
    return layer


class Sentences:
    """Makes a sentence's nodes on request, so that a stage pays only for the sentences that its rules touch."""

    def __init__(self, layer: Batch, source: Batch, inherit: bool = False, seal: bool = False) -> None:
        """`inherit` loads the attributes in `INHERITED`; `seal` seals the words that earlier sections wrote."""
        self.layer = layer
        # One table serves all the stages that spell alike, so each attribute is computed once.
        self.words = source.columns["form"].derive(("tree words", typography_in_force()), Words)
        places = layer.position if layer is source else layer.number("source")
        written = layer.attribute(TRANSLATED).equals("yes")
        inherited: Iterable[tuple[str, ...]] = repeat(())
        if inherit:
            rows = source.bounds[layer.sentence_of] + places
            whole = (source.column(name) if name == "misc" else source.attribute(name) for name in INHERITED)
            values = zip(*(column.take(rows).tolist() for column in whole), strict=True)
            inherited = (() if is_new else value for is_new, value in zip(written.tolist(), values, strict=True))
        columns = [layer.column(name).tolist() for name in _COLUMNS]
        distinct = Column.of(zip(*columns, (written & seal).tolist(), inherited, strict=False))
        self._distinct = [self.words[Fields(*value)] for value in distinct.values]
        self._codes, self._bounds, self._sources = distinct.codes.tolist(), layer.bounds.tolist(), places.tolist()
        self._heads, self._joins = layer.number("head").tolist(), layer.number("joins").tolist()

    def words_of(self, sentence: int) -> Iterator[Word]:
        return map(self._distinct.__getitem__, self._codes[self._bounds[sentence] : self._bounds[sentence + 1]])

    def nodes(self, sentence: int) -> list[Node]:
        part = slice(*self._bounds[sentence : sentence + 2])
        places = range(part.stop - part.start)
        nodes = list(map(Node, self.words_of(sentence), self._sources[part], self._joins[part], places))
        for node, head in zip(nodes, self._heads[part], strict=True):
            if 0 < head <= len(nodes):
                node.parent = nodes[head - 1]
        return nodes

    def written(self, changed: dict[int, Sequence[Node]]) -> Batch:
        """A layer like this one, in which these sentences have new words."""
        if not changed:
            return self.layer.copy()
        words: list[Word] = []
        lengths, heads, sources, joins = [], list[int](), list[int](), list[int]()
        for sentence, (first, last) in enumerate(pairwise(self._bounds)):
            nodes = changed.get(sentence)
            lengths.append(last - first if nodes is None else len(nodes))
            if nodes is None:
                words += self.words_of(sentence)
                heads += self._heads[first:last]
                sources += self._sources[first:last]
                joins += self._joins[first:last]
                continue
            numbers: dict[Node | None, int] = {node: number for number, node in enumerate(nodes, 1)}
            for node in nodes:
                words.append(node.word)
                heads.append(numbers.get(node.governor(), 0))
                sources.append(node.source)
                joins.append(node.joins)
        distinct = Column.of(word.fields for word in words)
        columns = {
            name: Column.gathered(distinct.codes, [str(fields[at]) for fields in distinct.values])
            for at, name in enumerate(_COLUMNS)
        }
        layer = Batch(columns["form"], bounds_of(lengths), self.layer.origins)
        layer.columns, layer.given = columns, self.layer.given
        layer.numbers = {"source": np.array(sources, np.intp), "joins": np.array(joins, np.intp)}
        if self.layer.has("deps"):
            layer.numbers["head"] = np.array(heads, np.intp)
        return layer
