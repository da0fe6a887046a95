"""Weighted rules, as @weights and @arcs both write them, and the cells of their tables."""

from __future__ import annotations

import re
import unicodedata
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.roles import CONDITIONS, Style
from ruleengine.syntax.shortcuts import WORD, Items, Shortcut

if TYPE_CHECKING:
    from lark import Token

NONE = "<none>"
ALWAYS = "always"  # the left cell of a row with no condition
HEAVIEST = 1e6


class Vote(NamedTuple):
    """The label is "" for `<none>`, and the weight None if it is left out."""

    label: Value
    weight: float | None
    span: Span


class Clause(NamedTuple):
    """`name` has its offsets, without spaces: `tag[-1]`. `<s>` and `<root>` are strings, and `<none>` is ""."""

    name: str
    operator: str
    values: tuple[Value, ...]
    span: Span


class WeightedRule(NamedTuple):
    votes: tuple[Vote, ...]
    clauses: tuple[Clause, ...]
    span: Span


def weight_in(text: str) -> float | None:
    try:
        weight = float(text)
    except ValueError:
        return None
    return weight if abs(weight) < HEAVIEST else None


class VotesBuilder(Builder):
    def start(self, *parts: Vote | list[Clause]) -> WeightedRule:
        votes = tuple(part for part in parts if isinstance(part, Vote))
        return WeightedRule(votes, tuple(c for part in parts if isinstance(part, list) for c in part), self.rule.span)

    def value(self, token: Token) -> Value:
        if token.type in ("EDGE", "ROOT", "NONE"):
            return Value("string", "" if token.type == "NONE" else str(token), self.span_of(token))
        return super().value(token)

    def label(self, token: Token) -> Value:
        return Value("name", "*", self.span_of(token)) if token.type == "ANY" else self.value(token)

    def weight(self, token: Token) -> Token:
        return token

    def vote(self, label: Value, weight: Token | None) -> Vote:
        if weight is None:
            return Vote(label, None, label.span)
        if (amount := weight_in(weight)) is None:
            self.fail(self.span_of(weight), f"{weight} is not a weight", "write a number below a million, such as -0.7")
        return Vote(label, amount, label.span.to(self.span_of(weight)))

    def clauses(self, *clauses: Clause) -> list[Clause]:
        return list(clauses)

    def clause(self, name: Token, offsets: Token | None, operator: Token, values: tuple[Value, ...]) -> Clause:
        whole = nfc(name) + "".join((offsets or "").split())
        return Clause(whole, str(operator), values, self.span_of(name).to(values[-1].span))


def cell_text(value: str) -> str:
    """A value or label as a table holds it: one run of characters, which reading the table leaves as it is."""
    if not value or value.isalnum():
        return value or NONE
    hidden = value == NONE or unicodedata.category(value[0])[0] == "M"
    letters = (
        f"\\u{ord(letter):04x}"
        if ord(letter) <= 0xFFFF and (letter in ' "\\' or not letter.isprintable() or (hidden and not index))
        else letter
        for index, letter in enumerate(value)
    )
    return "".join(letters)


def cell_value(text: str) -> str:
    return "" if text == NONE else unquote(f'"{text}"') if "\\" in text else text


def split_name(name: str) -> tuple[str, tuple[int, ...] | None, bool]:
    """The attribute, its offsets if it has any, and whether those are the ends of a window."""
    found = re.fullmatch(r"(.+?)\[([-+]?[0-9]{1,9}(?:\.\.[-+]?[0-9]{1,9}|(?:,[-+]?[0-9]{1,9})*))\]", name)
    if not found:
        return name, None, False
    return found[1], tuple(map(int, re.split(r",|\.\.", found[2]))), ".." in found[2]


def _vote(span: Span, label: Value, weight: str) -> Vote:
    return Vote(label, float(weight), span)


def _clause(span: Span, name: str, value: Value) -> Clause:
    if value.kind == "name" and value.text.startswith("<"):
        value = Value("string", "" if value.text == NONE else value.text, value.span)
    return Clause(name, "=", (value,), span)


_LEARNED = Shortcut(
    WeightedRule,
    Items(rf"(?!(?:if|and) )(?P<label>{WORD}|\*) (-?[0-9]{{1,6}}(?:\.[0-9]{{1,6}})?)", _vote, ", ", " if "),
    Items(
        rf"(?!(?:if|and)\b)([a-z][a-z0-9.]*(?:\[-?[0-9]\])?) = (?P<value>{WORD}|</?s>|<none>|<root>)", _clause, " and "
    ),
)


def votes_syntax(example: str) -> Syntax[WeightedRule]:
    return Syntax(("votes",), VotesBuilder, example, quick=_LEARNED)


VOTES_STYLE = Style(CONDITIONS, left="tag!", token_tests=False, conditions=True, tight_lists=True)
