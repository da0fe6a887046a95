"""Compiles @gazetteer to a trie over words."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ruleengine.framework.notation import TABLE, Context, Notation, Option, Section
from ruleengine.model.column import Column
from ruleengine.model.features import format_features, values_by_feature
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature
from ruleengine.model.text import nfc
from ruleengine.notations.gazetteer.stage import GazetteerStage, folded
from ruleengine.notations.gazetteer.syntax import SYNTAX, Name


def names_of(section: Section[Name]) -> list[Name]:
    """The section's own entries, then its table's."""
    rows = (Name(nfc(row.left), nfc(row.right), nfc(format_features(row.features)), row.span) for row in section.table)
    return [*section.rules, *rows]


def spellings(names: list[Name], context: Context, ignore_case: bool) -> Iterator[tuple[int, list[str]]]:
    """Each entry's words as raw text would be split, and as input that comes split at spaces alone would have them."""
    batch, owners = context.tokeniser().split_each([name.text for name in names], one_sentence=True)
    words = (batch.attribute("word").map(folded) if ignore_case else batch.attribute("word")).tolist()
    for entry, (first, last) in zip(owners, pairwise(batch.bounds.tolist()), strict=True):
        yield entry, words[first:last]
        if len(spaced := names[entry].text.split()) != last - first:
            yield entry, list(map(folded, spaced)) if ignore_case else spaced


def compile_gazetteer(section: Section[Name], context: Context) -> GazetteerStage:
    names, ignore_case = names_of(section), section.options["case"] == "ignore"
    ids: dict[str, int] = {}
    children: dict[int, int] = {}
    entries: dict[int, int] = {}
    for entry, words in spellings(names, context, ignore_case):
        node = 0
        for word in words:
            node = children.setdefault(node << 32 | ids.setdefault(word, len(ids)), len(children) + 1)
        entries.setdefault(node, entry)
    edges, entry_at = np.array(list(children), np.int64), np.full(len(children) + 1, -1, np.int32)
    entry_at[list(entries)] = list(entries.values())
    order, results = np.argsort(edges), Column.of((name.label, name.feats) for name in names)
    values = {
        "label": frozenset(label for label, _ in results.values),
        **values_by_feature(feats for _, feats in results.values),
    }
    signature = Signature("tree", gives=frozenset({"phrases"}), values=values)
    spans = SpanTable.of(name.span for name in names)
    labels, feats = [label for label, _ in results.values], [feats for _, feats in results.values]
    return GazetteerStage(
        signature, ignore_case, list(ids), edges[order], order + 1, entry_at, results.codes, labels, feats, spans
    )


NOTATION = Notation(
    "Makes a phrase of each listed name.",
    SYNTAX,
    compile_gazetteer,
    {"case": Option("whether letter case must match", "exact", ("exact", "ignore")), "table": TABLE},
)
