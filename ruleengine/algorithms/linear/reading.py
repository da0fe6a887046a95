"""Lays out the codes that a model's templates read from one batch."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.linear.templates import ROOT, Place, Row, Templates
from ruleengine.kernels.linear import Features
from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column

# What stands at the root, and before, after and further beyond the sentence. None passes no test.
Edges = tuple[str | None, str | None, str | None, str | None]
WORD_EDGES: Edges = (None, "<s>", "</s>", None)
ARC_EDGES: Edges = (ROOT, "", "", "")

RANGES = ("1", "2", "3", "4", "5", "6-7", "8-10", "11-15", "16-25", "26-")
_RANGE_STARTS = [int(name.partition("-")[0]) for name in RANGES]


class Words(NamedTuple):
    """What is labelled. With `parts`, each unit is a run of the words that `attribute` describes."""

    bounds: Ints
    attribute: Callable[[str], Column[str]]
    heads: Callable[[], Ints]  # each word's head as an index into the batch, or -1
    edges: Edges = WORD_EDGES
    parts: Ints | None = None

    @staticmethod
    def of(batch: Batch, edges: Edges = WORD_EDGES) -> Words:
        @cache
        def heads() -> Ints:
            head = batch.number("head")
            return np.where(head > 0, head - 1 + batch.bounds[batch.sentence_of], -1)

        def own_attribute(name: str) -> Column[str]:
            if name in ("direction", "distance", "range"):
                above = heads()
                steps = np.arange(len(batch)) - np.where(above < 0, batch.bounds[batch.sentence_of] - 1, above)
                return _of_pairs(name, int(abs(steps).max(initial=0))).take(2 * abs(steps) - (steps < 0))
            return batch.attribute(name.replace("class ", "candidates ", 1))

        def attribute(name: str) -> Column[str]:
            """By a loop, since a function that called itself would keep the batch in a reference cycle."""
            levels = 0
            while name.startswith("head."):
                name, levels = name.removeprefix("head."), levels + 1
            own = own_attribute(name)
            for above in [heads()] * levels if levels else ():
                own = Column.gathered(np.where(above < 0, len(own.values), own.codes[above]), [*own.values, ROOT])
            return own

        return Words(batch.bounds, attribute, heads, edges)

    def source(self, reading: str, name: str) -> tuple[Column[str], Ints, Ints]:
        """The values that such a place reads and, where a word has several, the first and end of its run."""
        nothing = np.zeros(0, np.intp)
        if reading == "pair":
            return _of_pairs(name, int(np.diff(self.bounds).max(initial=0))), nothing, nothing
        column = self.attribute(name)
        if reading == "dependents":
            heads = self.heads()
            order = np.argsort(heads, kind="stable")
            starts = np.cumsum(np.bincount(heads + 1, minlength=len(heads) + 1))
            return column.take(order), starts[:-1], starts[1:]
        if reading == "members":
            members, starts = column.derive("members", lambda: _members(column.values))
            return members, starts[column.codes], starts[column.codes + 1]
        return column, nothing, nothing

    def range_of(self, place: Place, firsts: Ints, ends: Ints) -> tuple[Ints, Ints]:
        """For each word, the run of its source that a bag holds."""
        if place.reading == "dependents" or (place.reading == "members" and place.offsets == (0,)):
            return firsts, ends
        if self.parts is not None:
            return self.parts[:-1], self.parts[1:]
        lengths, words = np.diff(self.bounds), np.arange(self.bounds[-1])
        start, end = self.bounds[:-1].repeat(lengths), self.bounds[1:].repeat(lengths)
        if place.reading == "members":
            there = np.clip(words + place.offsets[0], start, end - 1)
            return firsts[there], np.where(there == words + place.offsets[0], ends[there], firsts[there])
        if not place.offsets:
            return start, end
        return np.clip(words + place.offsets[0], start, end), np.clip(words + place.offsets[1] + 1, start, end)


def _members(values: Sequence[str]) -> tuple[Column[str], Ints]:
    """A class is also a member of itself, so that it can be asked for whole."""
    parts = [[*value.split("|"), value] if "|" in value else [value] for value in values]
    return Column.of(part for listed in parts for part in listed), bounds_of(list(map(len, parts)))


def _of_pairs(name: str, longest: int) -> Column[str]:
    """For a dependent 0, 1 left, 1 right, 2 left, … of its head. The root stands before the first word."""
    places = np.arange(2 * longest + 1)
    distances = (places + 1) // 2
    if name == "direction":
        return Column(places % 2, ["right", "left"])
    if name == "range":
        return Column(np.maximum(np.searchsorted(_RANGE_STARTS, distances, "right") - 1, 0), RANGES)
    return Column(distances, list(map(str, range(longest + 1))))


def _encoded(row: Row, column: Column[str]) -> Ints:
    if row.test:
        passes: Ints = row.test.table(column).astype(np.int32).take(column.codes)
        return passes
    return column.encode(row.codes)


def _edge_codes(row: Row, edges: Edges) -> list[int]:
    if row.test:
        return [edge is not None and row.test.accepts(edge) for edge in edges]
    return [0 if edge is None else row.codes.get(edge, 0) for edge in edges]


class BatchFeatures:
    """The kernel's reader for some words. Rows of the `labelled` attribute change as each word gets its label."""

    def __init__(self, templates: Templates, words: Words, labelled: str = "", labels: Sequence[str] = ()) -> None:
        sources = {source: words.source(*source) for source in {(row.reading, row.attribute) for row in templates.rows}}
        parts, starts, tag_rows, size = list[Ints](), [], [], 0
        for row in templates.rows:
            parts += [np.array(_edge_codes(row, words.edges)), _encoded(row, sources[row.reading, row.attribute][0])]
            starts.append(size + len(words.edges))
            size = starts[-1] + len(parts[-1])
            if (row.reading, row.attribute) == ("word", labelled):
                parts.append(_encoded(row, Column(np.arange(len(labels)), labels)))
                tag_rows += [starts[-1], size]
                size += len(labels)
        self._codes = np.concatenate([np.zeros(0, np.int32), *parts], dtype=np.int32, casting="unsafe")
        self._first_codes = self._codes.copy() if tag_rows else self._codes

        tables, ranges = templates.tables, list[Ints]()
        slots, widths = tables.slots.copy(), np.ones(len(templates.slots) + 1, np.int64)
        slots[:, 2] = [starts[slot.row] for slot in templates.slots]
        for number, (_, place, _, _) in enumerate(templates.slots):
            if place.reading == "between":
                widths[number] = np.diff(words.bounds).max(initial=1)
            elif place.is_bag:
                firsts, ends = words.range_of(place, *sources[place.source][1:])
                slots[number, 3:] = len(ranges) * len(firsts), (len(ranges) + 1) * len(firsts)
                ranges += [firsts, ends]
                widths[number] = (ends - firsts).max(initial=1)
        self.keys = np.zeros(int(widths[tables.templates[:, 1]].sum() + widths.sum()), np.int64)
        all_ranges = np.concatenate([np.zeros(0, np.int64), *ranges])
        self.kernel = Features(tables._replace(slots=slots), all_ranges, np.array(tag_rows), self._codes, self.keys)

    def reset(self) -> None:
        """Takes back the labels."""
        self._codes[:] = self._first_codes
