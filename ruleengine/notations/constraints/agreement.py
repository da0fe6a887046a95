"""Agreement variables. A rule that has them stands for one rule for each of their values."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from itertools import product
from math import prod
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import ANYTHING, Condition, Is, Not
from ruleengine.model.arrays import Bools
from ruleengine.model.attributes import Rows, members
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import check_limit

Binding = Mapping[str, str]

_SIGN = "\0"  # no value begins with it


def variable_test(attribute: str, variable: str) -> Is:
    return Is(attribute, frozenset([_SIGN + variable]))


def _is_variable(condition: Condition) -> bool:
    return isinstance(condition, Is) and min(condition.strings, default="")[:1] == _SIGN


def loosened(condition: Condition, positive: bool = True) -> Condition:
    """It passes whatever the condition passes under some binding."""
    if isinstance(condition, Not):
        return Not(loosened(condition.part, not positive))
    if not isinstance(condition, Is):
        return type(condition)(tuple(loosened(part, positive) for part in condition.parts))
    if not _is_variable(condition):
        return condition
    return Not(Is(condition.attribute, frozenset([""]))) if positive else Not(ANYTHING)


def bound(condition: Condition, binding: Binding) -> Condition:
    if isinstance(condition, Not):
        return Not(bound(condition.part, binding))
    if not isinstance(condition, Is):
        return type(condition)(tuple(bound(part, binding) for part in condition.parts))
    if not _is_variable(condition):
        return condition
    return Is(condition.attribute, frozenset(binding[name[1:]] for name in condition.strings))


class Variable(NamedTuple):
    name: str
    attribute: str  # one that a word must have it in
    in_target: bool  # whether that word is the target


def bindings(variables: tuple[Variable, ...], rows: Rows, targets: Bools, span: Span) -> Iterator[Binding]:
    """Every way to fill in the variables from what the candidates have."""
    ranges = []
    for variable in variables:
        column = rows.attribute(variable.attribute)
        present = (column.values[code] for code in np.unique(column.codes[targets | (not variable.in_target)]).tolist())
        ranges.append(sorted({one for value in present if value for one in _parts(variable.attribute, value)}))
    check_limit("repetition", prod(map(len, ranges)), "the number of ways to fill in this rule's variables", span)
    return (dict(zip((variable.name for variable in variables), values, strict=True)) for values in product(*ranges))


def _parts(attribute: str, value: str) -> list[str]:
    """`Acc,Nom` agrees with either."""
    whole, *parts = members(attribute, value)
    return [part for part in parts if part] or [whole]
