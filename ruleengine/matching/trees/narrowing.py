"""Rules out most words of a batch as the heads of a match, by array tests, before any tree is built."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby
from operator import itemgetter

import numpy as np

from ruleengine.matching.conditions import leaves
from ruleengine.matching.trees.nodes import Node, Sentences
from ruleengine.matching.trees.patterns import PatternNode, TreePattern
from ruleengine.model.arrays import Bools, Ints, bounds_of, ranges
from ruleengine.model.attributes import function_of_word
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column

# The columns behind an attribute, if it is neither a feature nor a function of the word.
_COLUMNS = {"tag": ("xpos", "upos"), "lemma": ("lemma", "form"), "label": ()} | {
    name: (name,) for name in ("upos", "xpos", "rel")
}


def _possible(part: PatternNode, batch: Batch, heads: Ints) -> Bools:
    """The words that pass, and have a possible word for each dependent that the part requires."""
    passes = part.condition.mask(batch)
    for dependent in part.plan:
        if not (dependent.optional or dependent.deep):
            has_one = np.zeros(len(batch) + 1, bool)
            has_one[heads[_possible(dependent, batch, heads)]] = True
            passes = passes & has_one[:-1]
    return passes


def _read_by(patterns: Sequence[TreePattern]) -> set[str]:
    parts = [part for pattern in patterns for part in pattern.parts()]
    names = {leaf.attribute for part in parts for leaf in leaves(part.condition)}
    names |= {link.attribute for part in parts for link in part.links}
    return {column for name in names for column in _COLUMNS.get(name, ("form" if function_of_word(name) else "feats",))}


def _reduced(batch: Batch, sentences: Ints, columns: set[str]) -> Batch:
    """With only these columns, few words differ, and each distinct one is worked out once."""
    rows = ranges(batch.bounds[sentences], batch.lengths[sentences])
    part = Batch(Column.filled(len(rows), ""), bounds_of(batch.lengths[sentences]))
    part.columns |= {name: batch.column(name).take(rows) for name in columns}
    part.numbers["head"] = batch.number("head")[rows]
    return part


def starts_by_masks(
    patterns: Sequence[TreePattern], batch: Batch, inherit: bool
) -> Iterator[tuple[int, list[Node], list[tuple[int, Node]]]]:
    head = batch.number("head")
    heads = np.where(head > 0, batch.bounds[batch.sentence_of] + head - 1, len(batch))
    rules, rows = np.nonzero(np.reshape([_possible(each.root, batch, heads) for each in patterns], (-1, len(batch))))
    sentences = np.arange(batch.sentence_count) if inherit else np.unique(batch.sentence_of[rows])
    part = batch if inherit else _reduced(batch, sentences, _read_by(patterns))
    trees, sentence = Sentences(part, part, inherit), batch.sentence_of[rows]
    columns = sentence, np.searchsorted(sentences, sentence), rules, batch.position[rows]
    for (number, own), starts in groupby(
        sorted(zip(*(each.tolist() for each in columns), strict=True)), itemgetter(0, 1)
    ):
        nodes = trees.nodes(own)
        yield number, nodes, [(rule, nodes[place]) for _, _, rule, place in starts]
