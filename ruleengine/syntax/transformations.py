"""Brill's transformations, as @brill and @templates both write them."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.roles import CONDITIONS, Style

if TYPE_CHECKING:
    from lark import Token

FURTHEST_OFFSET = 50


class Comparison(NamedTuple):
    """`attribute[offsets] = values`: at any of the offsets, or when negated at none. `<s>` is a string."""

    attribute: str
    offsets: tuple[int, ...]
    values: tuple[Value, ...]
    negated: bool
    span: Span


class Transformation(NamedTuple):
    old: tuple[Value, ...] | None  # None for `*`
    new: Value
    conditions: tuple[Comparison, ...]
    span: Span
    name: str = ""
    arguments: tuple[str, ...] = ()  # of the label: in a template, its variables


class TransformationBuilder(Builder):
    def start(
        self, label: Token | None, old: tuple[Value, ...] | None, new: Value, conditions: tuple[Comparison, ...]
    ) -> Transformation:
        name, _, arguments = nfc(label or "")[1:-1].strip().partition("(")
        listed = tuple(argument.strip() for argument in arguments[:-1].split(",") if argument.strip())
        return Transformation(old, new, conditions, self.rule.span, name.strip(), listed)

    def value(self, token: Token) -> Value:
        return Value("string", str(token), self.span_of(token)) if token.type == "EDGE" else super().value(token)

    def old(self, values: tuple[Value, ...] | Token) -> tuple[Value, ...] | None:
        return values if isinstance(values, tuple) else None

    def conditions(self, *conditions: Comparison) -> tuple[Comparison, ...]:
        return conditions

    def condition(self, attribute: Value, offsets: Token | None, sign: Token, values: tuple[Value, ...]) -> Comparison:
        numbers = tuple(map(int, offsets[1:-1].split(","))) if offsets else (0,)
        if offsets and max(map(abs, numbers)) > FURTHEST_OFFSET:
            hint = "@constraints can look any distance, with []*"
            self.fail(self.span_of(offsets), f"a rule looks at most {FURTHEST_OFFSET} words away", hint)
        return Comparison(attribute.text, numbers, values, sign == "!=", attribute.span.to(values[-1].span))


TRANSFORMATION_STYLE = Style(
    CONDITIONS, dividers=(">", "->"), right="tag!", token_tests=False, conditions=True, spaced=(">",), tight_lists=True
)
