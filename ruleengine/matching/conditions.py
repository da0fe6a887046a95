"""A compiled token test: a formula over attributes, asked of all rows at once or of one."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ruleengine.model.arrays import Bools
from ruleengine.model.attributes import Rows, has_members, members
from ruleengine.model.column import Column
from ruleengine.syntax.expressions import match_whole


@dataclass(frozen=True, slots=True)
class Is:
    """The attribute is one of the strings ("" when absent), or is present and one of the expressions matches it.

    A value with members, such as an ambiguity class or `Int,Rel`, also passes if one of them does.
    `label` is a phrase's label, which no word has.
    """

    attribute: str
    strings: frozenset[str]
    expressions: tuple[str, ...] = ()

    @property
    def is_literal(self) -> bool:
        """Whether exactly the values in `strings` pass, so that an index can find them."""
        return not self.expressions and not has_members(self.attribute)

    def accepts(self, value: str) -> bool:
        if value in self.strings:
            return True
        parts = members(self.attribute, value)
        return any(
            part in self.strings or any(match_whole(expression, part) for expression in self.expressions)
            for part in parts
            if part
        )

    def table(self, column: Column[str]) -> Bools:
        """Which of the column's values pass."""
        values, name = column.values, self.attribute
        if not self.is_literal and not self.expressions:
            passes = np.zeros(len(values), bool)
            classes = column.derive(("by member", name), lambda: _by_member(name, values))
            passes[[code for string in self.strings for code in classes.get(string, ())]] = True
            return passes
        if not self.is_literal:
            return column.derive(self, lambda: np.fromiter(map(self.accepts, values), bool, len(values)))
        if len(self.strings) > len(values):
            return np.fromiter(map(self.strings.__contains__, values), bool, len(values))
        passes, index = np.zeros(len(values), bool), column.index
        passes[[index[string] for string in self.strings if string in index]] = True
        return passes

    def mask(self, rows: Rows) -> Bools:
        column = rows.attribute(self.attribute)
        table = self.table(column)
        passing = np.flatnonzero(table)
        if not len(passing):
            return np.zeros(len(column), bool)
        passes: Bools = column.codes == passing[0] if len(passing) == 1 else table[column.codes]
        return passes

    def holds(self, value_of: Callable[[str], str]) -> bool:
        return self.accepts(value_of(self.attribute))


def _by_member(attribute: str, values: Iterable[str]) -> dict[str, list[int]]:
    """The values that each member is in. A value is also found as a whole."""
    index: dict[str, list[int]] = {}
    for code, value in enumerate(values):
        for part in {value, *filter(None, members(attribute, value))}:
            index.setdefault(part, []).append(code)
    return index


@dataclass(frozen=True, slots=True)
class Not:
    part: Condition

    def mask(self, rows: Rows) -> Bools:
        return ~self.part.mask(rows)

    def holds(self, value_of: Callable[[str], str]) -> bool:
        return not self.part.holds(value_of)


@dataclass(frozen=True, slots=True)
class AllOf:
    parts: tuple[Condition, ...]

    def mask(self, rows: Rows) -> Bools:
        passes = np.ones(len(rows), bool)
        for part in self.parts:
            passes &= part.mask(rows)
        return passes

    def holds(self, value_of: Callable[[str], str]) -> bool:
        return all(part.holds(value_of) for part in self.parts)


@dataclass(frozen=True, slots=True)
class AnyOf:
    parts: tuple[Condition, ...]

    def mask(self, rows: Rows) -> Bools:
        passes = np.zeros(len(rows), bool)
        for part in self.parts:
            passes |= part.mask(rows)
        return passes

    def holds(self, value_of: Callable[[str], str]) -> bool:
        return any(part.holds(value_of) for part in self.parts)


Condition = Is | Not | AllOf | AnyOf

ANYTHING = AllOf(())


def all_of(parts: Iterable[Condition]) -> Condition:
    flat = tuple(inner for part in parts for inner in (part.parts if isinstance(part, AllOf) else (part,)))
    return flat[0] if len(flat) == 1 else AllOf(flat)


def any_of(parts: Iterable[Condition]) -> Condition:
    """With the tests of one attribute merged, so that a set of any size costs one look-up."""
    merged: dict[str, tuple[set[str], list[str]]] = {}
    others: list[Condition] = []
    for part in parts:
        for inner in part.parts if isinstance(part, AnyOf) else (part,):
            if isinstance(inner, Is):
                strings, expressions = merged.setdefault(inner.attribute, (set(), []))
                strings |= inner.strings
                expressions += inner.expressions
            else:
                others.append(inner)
    flat = (*(Is(name, frozenset(found[0]), tuple(found[1])) for name, found in merged.items()), *others)
    return flat[0] if len(flat) == 1 else AnyOf(flat)


def leaves(condition: Condition) -> Iterator[Is]:
    if isinstance(condition, Is):
        yield condition
    else:
        for part in (condition.part,) if isinstance(condition, Not) else condition.parts:
            yield from leaves(part)
