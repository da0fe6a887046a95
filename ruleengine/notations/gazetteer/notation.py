"""Compiles @gazetteer to a trie over words."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import pairwise

import numpy as np

from ruleengine.algorithms.edit_distance import HasCosts, last_costs
from ruleengine.framework.notation import TABLE, YES_NO, Context, Notation, Option, Section
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.model.features import format_features, values_by_feature
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Signature
from ruleengine.model.text import nfc
from ruleengine.model.typography import fold
from ruleengine.notations.gazetteer.stage import GazetteerStage, Rival, compared, marks_of
from ruleengine.notations.gazetteer.syntax import SYNTAX, Name
from ruleengine.syntax.roles import Style


def names_of(section: Section[Name]) -> list[Name]:
    """The section's own entries, then its table's."""
    rows = (Name(nfc(row.left), nfc(row.right), nfc(format_features(row.features)), row.span) for row in section.table)
    return [*section.rules, *rows]


def _typings(text: str) -> list[str]:
    """The ways to type a name that split differently: a hyphen may stay inside a word, but a dash never does."""
    if "-" not in (plain := fold(text)):
        return [text]
    dashed = plain.replace("--", "-").replace("-", "–")
    return list(dict.fromkeys([text, plain, dashed, fold(text.replace("—", "--"))]))


def spellings(names: list[Name], context: Context, ignore_case: bool) -> Iterator[tuple[int, list[str]]]:
    """Each entry's words as raw text would be split, and as input that comes split at spaces alone would have them."""
    typings = [(entry, text) for entry, name in enumerate(names) for text in _typings(name.text)]
    batch, owners = context.tokeniser().split_each([text for _, text in typings], one_sentence=True)
    words = batch.column("form").map(lambda word: compared(word, ignore_case)).tolist()
    for (entry, text), (first, last) in zip(
        map(typings.__getitem__, owners), pairwise(batch.bounds.tolist()), strict=True
    ):
        yield entry, words[first:last]
        if len(spaced := text.split()) != last - first:
            yield entry, [compared(word, ignore_case) for word in spaced]


def _rivals(names: list[Name], entries: dict[int, list[int]]) -> dict[int, tuple[Rival, ...]]:
    """The nodes at which typography decides between entries, or refuses one."""
    found = {}
    for node, numbers in entries.items():
        if len(numbers) > 1 or names[numbers[0]].escaped:
            rivals = [Rival(number, marks_of(names[number].text), names[number].escaped) for number in numbers]
            distinct = {rival[1:]: rival for rival in reversed(rivals)}
            if len(distinct) > 1 or rivals[0].escaped:
                found[node] = tuple(sorted(distinct.values()))
    return found


def _within(section: Section[Name]) -> float:
    text = section.options["within"]
    if not re.fullmatch(r"[0-9]{1,3}(\.[0-9]+)?", text):
        message = f"within is the cost of the edits that a word may need, not {text}"
        raise RulesError(Diagnostic(section.span_of("within"), "bad-option", message, "write within=1"))
    return float(text)


def compile_gazetteer(section: Section[Name], context: Context) -> GazetteerStage:
    names, ignore_case = names_of(section), section.options["case"] == "ignore"
    ids: dict[str, int] = {}
    children: dict[int, int] = {}
    entries: dict[int, list[int]] = {}
    for entry, words in spellings(names, context, ignore_case):
        node = 0
        for word in words:
            node = children.setdefault(node << 32 | ids.setdefault(word, len(ids)), len(children) + 1)
        entries.setdefault(node, []).append(entry)
    edges, entry_at = np.array(list(children), np.int64), np.full(len(children) + 1, -1, np.int32)
    entry_at[list(entries)] = [numbers[0] for numbers in entries.values()]
    order, results = np.argsort(edges), Column.of((name.label, name.feats) for name in names)
    values = {
        "label": frozenset(label for label, _ in results.values),
        **values_by_feature(feats for _, feats in results.values),
    }
    by_lemma, makes_phrases = section.options["by"] == "lemma", section.options["phrases"] == "yes"
    requires, provides = frozenset(["lemma"] * by_lemma), frozenset(["phrases" if makes_phrases else "unreported"])
    signature = Signature("tree" if makes_phrases else None, requires, provides, values)
    within = _within(section)
    costs = last_costs(context.stages_above(HasCosts), "letters") if within else None
    spans = SpanTable.of(name.span for name in names)
    labels, feats = [label for label, _ in results.values], [feats for _, feats in results.values]
    trie = list(ids), edges[order], order + 1, entry_at, _rivals(names, entries)
    return GazetteerStage(
        signature, ignore_case, *trie, results.codes, labels, feats, spans, by_lemma, makes_phrases, within, costs
    )


NOTATION = Notation(
    "Makes a phrase of each listed name.",
    SYNTAX,
    compile_gazetteer,
    {
        "case": Option("whether letter case must match", "exact", ("exact", "ignore")),
        "by": Option("lemma matches any form of the listed words", "word", ("word", "lemma")),
        "within": Option("the cost of the edits by which a word may differ from a listed one", "0"),
        "phrases": Option("no leaves the tree as it is, and keeps the names for extraction rules", "yes", YES_NO),
        "table": TABLE,
    },
    style=Style(dividers=(":", "->"), left="word", right="tag!"),
)
