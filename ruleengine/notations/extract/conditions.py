"""Token tests as @extract asks them: of earlier matches and names too, and with comparisons and calls."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import reduce
from typing import Any

import numpy as np

from ruleengine.matching.conditions import AllOf, AnyOf, Condition, Is, Not, all_of, leaves
from ruleengine.matching.lattice import Edges, Lattice
from ruleengine.matching.resolver import Resolver
from ruleengine.model.arrays import Bools
from ruleengine.model.attributes import GIVEN, Rows, is_feature
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.memo import memoized
from ruleengine.model.results import field_text
from ruleengine.model.text import nfc
from ruleengine.notations.extract.annotations import Annotation, Annotations, names_in
from ruleengine.notations.extract.functions import function_named
from ruleengine.notations.extract.headings import HEADING
from ruleengine.notations.extract.numbers import whole_number
from ruleengine.syntax.nodes import Value

# A comparison or a call is compiled as a test of an attribute whose name spells it out, and whose value is yes.
_COMPARISON = re.compile(r"(\S+) ([<>]=?) (\S+)")
_CALL = re.compile(r"([^\s(]+)\((.*)\)")
_OPERATORS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}
ISO_DATE = re.compile(r"\d{4}-\d\d(-\d\d)?")


@memoized
def is_computed(attribute: str) -> bool:
    return bool(_COMPARISON.fullmatch(attribute) or _CALL.fullmatch(attribute))


def function_in(attribute: str) -> str | None:
    return found[1] if (found := _CALL.fullmatch(attribute)) else None


def attributes_in(attribute: str) -> list[str]:
    """What a computed attribute reads."""
    if found := _CALL.fullmatch(attribute):
        return found[2].split(", ")
    return [attribute.partition(" ")[0]]


class ExtractResolver(Resolver):
    """Notes whether a rule asks for the heading, which is compared in any case."""

    finds_headings = True
    asks_heading = False

    def values(self, attribute: str, values: Iterable[Value]) -> Is:
        test = super().values(attribute, values)
        if attribute != HEADING or not self.finds_headings:
            return test
        either = (*map(re.escape, sorted(test.strings - {""})), *test.expressions)
        return Is(HEADING, test.strings, tuple(f"(?i:{each})" for each in either))

    def attribute_name(self, name: str) -> str:
        for read in attributes_in(name) if is_computed(name) else [name]:
            self.asks_heading |= self.finds_headings and read == HEADING
            super().attribute_name(read)
        return name


def labels_in(condition: Condition) -> frozenset[str]:
    """Those that it asks for by name. Only such a test sees a match, so `[]` and `!X` take what they always did."""
    if isinstance(condition, Is):
        return condition.strings if condition.attribute == "label" else frozenset()
    return frozenset() if isinstance(condition, Not) else frozenset().union(*map(labels_in, condition.parts))


class _WordRows:
    def __init__(self, annotations: Annotations) -> None:
        self.attribute, self._size = annotations.column, len(annotations.batch)

    def __len__(self) -> int:
        return self._size


class _AnnotationRows:
    """Each has its label and its fields, and the heading of its first word."""

    def __init__(self, annotations: Annotations, listed: Sequence[Annotation]) -> None:
        self._annotations, self._listed, self._columns = annotations, listed, dict[str, Column[str]]()
        self._names = names_in(each.match for each in listed if each.match)
        self._names.update(name for each in listed if not each.match for name in each.fields)

    def __len__(self) -> int:
        return len(self._listed)

    def attribute(self, name: str) -> Column[str]:
        if name not in self._columns:
            self._columns[name] = self._read(name)
        return self._columns[name]

    def _read(self, name: str) -> Column[str]:
        if name == "label":
            return Column.of(each.label for each in self._listed)
        if name != HEADING and name not in self._names:
            return Column.filled(len(self), "")
        values = (self._annotations.own(each, name) for each in self._listed)
        own = Column.of("" if value is None else nfc(field_text(value)) for value in values)
        if name != HEADING:
            return own
        return own.otherwise(self._annotations.column(name).take(np.array([e.start for e in self._listed], np.intp)))

    def texts(self) -> Column[str]:
        return Column.of(self._annotations.text(range(each.start, each.end)) for each in self._listed)


class Tester:
    def __init__(self, annotations: Annotations, calls: Mapping[str, Span]) -> None:
        self.annotations, self._calls, self._words = annotations, calls, _WordRows(annotations)
        self._rows: dict[tuple[frozenset[str], bool], tuple[list[Annotation], _AnnotationRows]] = {}

    def words(self, condition: Condition) -> Bools:
        return self._passing(condition, self._words)

    def annotated(self, condition: Condition, phrases: bool = True) -> list[Annotation]:
        """Those that the test names, and that pass it."""
        if not (labels := labels_in(condition) & self.annotations.labels):
            return []
        if (labels, phrases) not in self._rows:
            self.annotations.named |= labels
            listed = self.annotations.labelled(labels, phrases)
            self._rows[labels, phrases] = listed, _AnnotationRows(self.annotations, listed)
        listed, rows = self._rows[labels, phrases]
        return [listed[at] for at in np.flatnonzero(self._passing(condition, rows)).tolist()] if listed else []

    def heads(self, condition: Condition) -> Bools:
        """For trees: the words that pass, and the heads of the annotations that do."""
        if isinstance(condition, Not):
            return ~self.heads(condition.part)
        if isinstance(condition, AllOf) and not labels_in(condition):
            parts = [self.heads(part) for part in condition.parts if isinstance(part, Not) and labels_in(part.part)]
            return reduce(operator.and_, parts, self.words(condition))
        passes = self.words(condition).copy()
        for each in self.annotated(condition):
            passes[self.annotations.tops(range(each.start, each.end))] = True
        return passes

    def _passing(self, condition: Condition, rows: Rows, among: Bools | None = None) -> Bools:
        """A function is called only for what passes the rest of its test, so `CD[valid(word)]` sees only numbers."""
        if not _is_costly(condition) or (among is None and isinstance(condition, Is) and not _computes(condition)):
            return condition.mask(rows)
        if isinstance(condition, Is):
            among = np.ones(len(rows), bool) if among is None else among
            passes = np.zeros(len(rows), bool)
            if is_computed(condition.attribute):
                passes[among] = self._computed(condition.attribute, rows, among)
            else:
                passes[among] = rows.attribute(condition.attribute).take(among).compact().test(condition.accepts)
            return passes
        if isinstance(condition, Not):
            return ~self._passing(condition.part, rows, among)
        if isinstance(condition, AnyOf):
            return reduce(operator.or_, (self._passing(part, rows, among) for part in condition.parts))
        among = np.ones(len(rows), bool) if among is None else among
        for part in sorted(condition.parts, key=lambda part: (_computes(part), _is_costly(part))):
            among = among & self._passing(part, rows, among)
        return among

    def _computed(self, attribute: str, rows: Rows, among: Bools) -> Bools:
        def read(name: str) -> Column[str]:
            column = rows.attribute(name)
            if name in ("word", "number"):
                column = column.otherwise(rows.texts() if isinstance(rows, _AnnotationRows) else rows.attribute("word"))
            return column.take(among).compact()

        if comparison := _COMPARISON.fullmatch(attribute):
            return read(comparison[1]).test(_comparing(_OPERATORS[comparison[2]], comparison[3]))
        function = function_in(attribute) or ""
        call, calendar = function_named(function, self._calls[function]), self.annotations.calendar
        arguments = Column.of(zip(*(read(name).tolist() for name in attributes_in(attribute)), strict=True))

        def holds(values: tuple[str, ...]) -> bool:
            result = call(list(values), calendar) if any(values) else None
            return result is not None if function == "number" else bool(result)  # Zero is a number too.

        return arguments.test(holds)

    def lattice(self, batch: Batch) -> Lattice:
        """`batch` has these words, though its sentences may be whole documents."""
        plain = Lattice.of_words(batch, self.words, phrases=True)

        def spans(condition: Condition) -> Edges:
            is_plain = not _computes(condition) and all(leaf.attribute != HEADING for leaf in leaves(condition))
            found = self.annotated(condition, phrases=not is_plain)
            starts, ends = np.array([each[1:3] for each in found], np.intp).reshape(-1, 2).T
            starts, ends = starts + batch.sentence_of[starts], ends + batch.sentence_of[starts]
            if is_plain and (phrases := plain.edges(condition)) is not None:
                return np.concatenate([phrases[0], starts]), np.concatenate([phrases[1], ends])
            return starts, ends

        return Lattice(plain.is_end, plain.mask, spans)


def _computes(condition: Condition) -> bool:
    return any(is_computed(leaf.attribute) for leaf in leaves(condition))


def _is_costly(condition: Condition) -> bool:
    """A regular expression, too, is best tried only on the words that pass the rest of the test."""
    return any(
        is_computed(leaf.attribute) or (leaf.expressions and leaf.attribute in ("word", "lower"))
        for leaf in leaves(condition)
    )


def _comparing(compare: Callable[[Any, Any], bool], bound: str) -> Callable[[str], bool]:
    if ISO_DATE.fullmatch(bound):
        return lambda text: text[:4].isdecimal() and compare(text[: len(bound)], bound)
    limit = whole_number(bound)
    return lambda text: (value := whole_number(text)) is not None and compare(value, limit)


def split_for_trees(condition: Condition, annotated: frozenset[str], eager: bool) -> tuple[Condition, Condition | None]:
    """What a tree's word can answer by itself, and the rest. `annotated` holds the labels from above.

    If `eager`, the word answers only for its tags and its relation.
    """

    def is_own(part: Condition) -> bool:
        return not any(
            is_computed(leaf.attribute)
            or leaf.attribute in (HEADING, *GIVEN)
            or (eager and leaf.attribute not in ("rel", "upos", "xpos", "label"))
            or (leaf.attribute == "label" and not annotated.isdisjoint(leaf.strings))
            for leaf in leaves(part)
        )

    if is_own(condition):
        return condition, None
    parts = condition.parts if isinstance(condition, AllOf) else (condition,)
    stays = [is_own(part) and not any(is_feature(leaf.attribute) for leaf in leaves(part)) for part in parts]
    return (
        all_of(part for part, own in zip(parts, stays, strict=True) if own),
        all_of(part for part, own in zip(parts, stays, strict=True) if not own),
    )
