"""The syntax trees of token tests and patterns, which every notation shares."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Literal, NamedTuple

from ruleengine.model.diagnostics import Span


class Value(NamedTuple):
    """`text` is in NFC, without its quotes, slashes, `$` or `?`."""

    kind: Literal["name", "string", "regex", "set", "variable"]
    text: str
    span: Span


class Attribute(NamedTuple):
    """`name=values`, `name!=values`, `+name` (which is `name=yes`), or `-name` (`name=no`, and `or_absent`)."""

    name: str
    values: tuple[Value, ...]
    span: Span
    negated: bool = False
    or_absent: bool = False


@dataclass(frozen=True, slots=True)
class TokenTest:
    primary: Value | None
    attributes: tuple[Attribute, ...]
    span: Span
    negated: bool = False


@dataclass(frozen=True, slots=True)
class Series:
    items: tuple[Pattern, ...]


@dataclass(frozen=True, slots=True)
class Choice:
    options: tuple[Pattern, ...]
    spans: tuple[Span, ...]


@dataclass(frozen=True, slots=True)
class Repeat:
    item: Pattern
    least: int
    most: int | None


@dataclass(frozen=True, slots=True)
class Named:
    """A capture."""

    name: str
    item: Pattern
    span: Span


@dataclass(frozen=True, slots=True)
class Marker:
    """`<s>`, `</s>`, or `...`, which skips as few tokens as it can."""

    text: str
    span: Span


Pattern = TokenTest | Series | Choice | Repeat | Named | Marker

NOTHING = Series(())


class Surroundings(NamedTuple):
    """`if LEFT _ RIGHT`, or `unless` when negated."""

    left: Pattern
    right: Pattern
    negated: bool
    span: Span


class Macro(NamedTuple):
    name: Value
    pattern: Pattern
    span: Span


def children(pattern: Pattern) -> tuple[Pattern, ...]:
    match pattern:
        case Series(items) | Choice(items):
            return items
        case Repeat(item) | Named(item=item):
            return (item,)
    return ()


def walk(pattern: Pattern) -> Iterator[Pattern]:
    """Every node, in the order of the text."""
    stack = [pattern]
    while stack:
        node = stack.pop()
        yield node
        stack.extend(reversed(children(node)))


def tests_in(pattern: Pattern) -> Iterator[TokenTest]:
    return (node for node in walk(pattern) if isinstance(node, TokenTest))
