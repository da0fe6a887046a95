"""The rules of @spelling as they are written."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Attribute, Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token


class Symbol(NamedTuple):
    """Letters, sets or variables joined by `/`; or, with no options, the `sign` `+`, `#` or `ε`."""

    options: tuple[Value, ...]
    sign: str
    repeated: bool
    span: Span


Side = tuple[Symbol, ...]


class SpellingRule(NamedTuple):
    written: Side
    underlying: Side
    left: Side
    right: Side
    anywhere: bool
    optional: bool
    condition: tuple[Attribute, ...]
    span: Span


class _Builder(Builder):
    def start(
        self, written: Side, underlying: Side, around: tuple[Side, Side] | None, *flags: str | tuple[Attribute, ...]
    ) -> SpellingRule:
        left, right = around or ((), ())
        condition = tuple(attribute for flag in flags if isinstance(flag, tuple) for attribute in flag)
        return SpellingRule(
            written, underlying, left, right, "anywhere" in flags, "optional" in flags, condition, self.rule.span
        )

    def around(self, left: Side | None, right: Side | None) -> tuple[Side, Side]:
        return left or (), right or ()

    def side(self, *parts: Token | Symbol) -> Side:
        return tuple(part for part in parts if isinstance(part, Symbol) and part.sign != "ε")

    def symbol(self, *parts: Value | Token | None) -> Symbol:
        first, repeated = parts[0], parts[-1] is not None
        options = tuple(part for part in parts if isinstance(part, Value))
        if options:
            return Symbol(options, "", repeated, options[0].span.to(options[-1].span))
        assert first is not None and not isinstance(first, Value)
        if repeated:
            self.fail(self.span_of(first), f"{first} reads no letter, so it cannot be repeated", "remove the *")
        return Symbol((), str(first), False, self.span_of(first))

    def letter(self, token: Token) -> Value:
        return Value("set", nfc(token[1:]), self.span_of(token)) if token.type == "LETTER_SET" else self.value(token)

    def flag(self, token: Token) -> str:
        return str(token)

    def condition(self, attributes: tuple[Attribute, ...]) -> tuple[Attribute, ...]:
        return attributes


SYNTAX = Syntax[SpellingRule](("spelling",), _Builder, "[i] ==> [y] : [c0] _ [+, e]", regexes=False)
