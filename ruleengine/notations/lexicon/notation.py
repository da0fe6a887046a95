"""Compiles @lexicon."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING

import numpy as np

from ruleengine.framework.notation import COLUMN, TABLE, Context, Notation, Option, Section
from ruleengine.matching.conditions import all_of
from ruleengine.matching.resolver import Resolver
from ruleengine.model.arrays import bounds_of
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic
from ruleengine.model.features import format_features, parse_features
from ruleengine.model.readings import Reading
from ruleengine.model.spans import SpanTable
from ruleengine.model.text import lower, nfc
from ruleengine.notations.lexicon.entries import Cohorts
from ruleengine.notations.lexicon.guesser import Guess, Guesser
from ruleengine.notations.lexicon.stage import UNKNOWN, LexiconStage
from ruleengine.notations.lexicon.syntax import SYNTAX, Candidate, Entry, Key, weight_of
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.roles import Style

if TYPE_CHECKING:
    from ruleengine.files.tables import TableRow


def entries_of(section: Section[Entry], context: Context) -> list[Entry]:
    """The section's own entries, then its table's."""
    return [*section.rules, *(_row_entry(row, context) for row in section.table)]


def _row_entry(row: TableRow, context: Context) -> Entry:
    attributes = {nfc(name): nfc(value) for name, value in row.features.items()}
    count = next((attributes.pop(name) for name in list(attributes) if name.lower() == "count"), "1")
    weight = weight_of(count)
    if weight is None:
        context.report(Diagnostic(row.span, "syntax", f"{count} is not a count", "write a number such as 12 or 0.5"))
    candidate = Candidate(nfc(row.right), row.span, weight or 0.0, tuple(attributes.items()))
    return Entry((Key("word", nfc(row.left), row.span),), (candidate,), row.span)


def _keys(entry: Entry, resolver: Resolver) -> Iterator[Key]:
    for key in entry.keys:
        if key.kind == "set":
            members = resolver.expanded([Value("set", key.text, key.span)])
            yield from (Key("regex" if member.kind == "regex" else "word", member.text, key.span) for member in members)
        else:
            yield key


def _reading(tag: str, attributes: tuple[tuple[str, str], ...], column: str) -> Reading:
    if column == "chunk":
        return Reading(tag)
    features = {**dict(attributes), column: tag}
    xpos, upos, lemma = (features.pop(name, "") for name in ("xpos", "upos", "lemma"))
    return Reading(xpos, upos, lemma, format_features(features))


def _cohorts(groups: Iterable[tuple[int, ...]], entries: list[Entry], column: str) -> Cohorts:
    """For each group of entries, their candidates together: equal ones summed, the likeliest first."""
    rows, sizes, rules = [], [], []
    for group in groups:
        weights: dict[tuple[str, tuple[tuple[str, str], ...]], float] = defaultdict(float)
        owners: dict[tuple[str, tuple[tuple[str, str], ...]], int] = {}
        for number in group:
            for tag, _, weight, attributes in entries[number].candidates:
                weights[tag, attributes] += weight
                owners.setdefault((tag, attributes), number)
        ranked = sorted(weights.items(), key=lambda item: -item[1])
        rows += ranked
        sizes.append(len(ranked))
        rules.append(list(dict.fromkeys([owners[ranked[0][0]], *group])))
    readings = Column.of(candidate for candidate, _ in rows).map(lambda candidate: _reading(*candidate, column))
    weights_array = np.array([weight for _, weight in rows], np.float64)
    owner_array = np.array([number for numbers in rules for number in numbers], np.int32)
    fields = [[getattr(reading, field) for reading in readings.values] for field in ("xpos", "upos", "lemma", "feats")]
    return Cohorts(
        fields, bounds_of(sizes), readings.codes, weights_array, bounds_of(list(map(len, rules))), owner_array
    )


def _values(cohorts: Cohorts, column: str, complete: bool) -> dict[str, frozenset[str]]:
    values: dict[str, set[str]] = defaultdict(set)
    for xpos, upos, _, feats in zip(*cohorts.fields, strict=True):
        for name, value in (
            ("chunk" if column == "chunk" else "xpos", xpos),
            ("upos", upos),
            *parse_features(feats).items(),
        ):
            if value:
                values[name].add(value)
    values[column] |= set() if complete else {"O" if column == "chunk" else UNKNOWN}
    if column == "chunk":
        values["label"] = {tag[2:] if tag[1:2] == "-" else tag for tag in values["chunk"] - {"O"}}
    return {name: frozenset(found) for name, found in values.items()}


def compile_lexicon(section: Section[Entry], context: Context) -> LexiconStage:
    column, entries, resolver = section.options["column"], entries_of(section, context), Resolver(context)
    listed: dict[str, tuple[int, ...]] = {}
    guesses: list[tuple[Key, int]] = []
    for number, entry in enumerate(entries):
        for key in _keys(entry, resolver):
            if key.kind != "word":
                guesses.append((key, number))
            elif listed.get(key.text, ())[-1:] != (number,):
                listed[key.text] = (*listed.get(key.text, ()), number)
    groups = Column.of([*listed.values(), *((number,) for _, number in guesses)])
    guesser = Guesser.of(
        Guess(key.text, key.kind == "regex", all_of(map(resolver.attribute, key.attributes)), group, key.span)
        for (key, _), group in zip(guesses, groups.codes[len(listed) :].tolist(), strict=True)
    )
    folded: dict[str, int] = {}
    for word, group in zip(listed, groups.codes.tolist(), strict=False):
        if lower(word) not in listed:
            folded.setdefault(lower(word), group)
    cohorts = _cohorts(groups.values, entries, column)
    complete = any(key.kind == "suffix" and not key.text and not key.attributes for key, _ in guesses)
    values = _values(cohorts, column, complete)
    key_attribute = resolver.attribute_name(section.options["key"])
    provides = {"phrases"} if column == "chunk" else {column, "candidates", *({"xpos", "upos"} & values.keys())}
    provides |= {name for name, field in (("lemma", 2), ("feats", 3)) if any(cohorts.fields[field])}
    replaces = (
        [column] if complete and not any("morphs" in above.provides for above in context.signatures_above()) else []
    )
    signature = resolver.signature("tree" if column == "chunk" else "tagged", (), provides, values, replaces)
    words = groups.codes[: len(listed)].astype(np.int32)
    spans = SpanTable.of(entry.span for entry in entries)
    return LexiconStage(signature, column, key_attribute, list(listed), words, folded, guesser, cohorts, spans)


NOTATION = Notation(
    "Gives each word its candidates, and the likeliest as its tag.",
    SYNTAX,
    compile_lexicon,
    {"column": COLUMN, "key": Option("the attribute that is looked up", "word"), "table": TABLE},
    style=Style(dividers=(":", "->"), left="word", right="tag!"),
    precedence=4,
)
