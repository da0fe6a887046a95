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
    repeat: str  # `*`, `?` or nothing
    span: Span


Side = tuple[Symbol, ...]


class Around(NamedTuple):
    left: Side = ()
    right: Side = ()
    unless: bool = False


class SpellingRule(NamedTuple):
    written: Side
    underlying: Side
    contexts: tuple[Around, ...]
    unless: tuple[Around, ...]
    flags: frozenset[str]
    condition: tuple[Attribute, ...]
    span: Span


class _Builder(Builder):
    def start(self, written: Side, underlying: Side, *parts: Around | str | tuple[Attribute, ...]) -> SpellingRule:
        around = [part for part in parts if isinstance(part, Around)]
        return SpellingRule(
            written,
            underlying,
            tuple(one for one in around if not one.unless),
            tuple(one for one in around if one.unless),
            frozenset(part for part in parts if isinstance(part, str)),
            tuple(attribute for part in parts if not isinstance(part, str | Around) for attribute in part),
            self.rule.span,
        )

    def around(self, left: Side | None, right: Side | None) -> Around:
        return Around(left or (), right or ())

    def around_unless(self, left: Side | None, right: Side | None) -> Around:
        return Around(left or (), right or (), True)

    def side(self, *parts: Token | Symbol) -> Side:
        return tuple(part for part in parts if isinstance(part, Symbol) and part.sign != "ε")

    def symbol(self, *parts: Value | Token | None) -> Symbol:
        first, repeat = parts[0], str(parts[-1] or "")
        options = tuple(part for part in parts if isinstance(part, Value))
        if options:
            return Symbol(options, "", repeat, options[0].span.to(options[-1].span))
        assert first is not None and not isinstance(first, Value)
        if repeat:
            self.fail(self.span_of(first), f"{first} reads no letter, so it cannot be repeated", f"remove the {repeat}")
        return Symbol((), str(first), "", self.span_of(first))

    def letter(self, token: Token) -> Value:
        return Value("set", nfc(token[1:]), self.span_of(token)) if token.type == "LETTER_SET" else self.value(token)

    def flag(self, token: Token) -> str:
        return str(token)

    def condition(self, attributes: tuple[Attribute, ...]) -> tuple[Attribute, ...]:
        return attributes


SYNTAX = Syntax[SpellingRule](("spelling",), _Builder, "[i] ==> [y] : [c0] _ [+, e]", regexes=False)
