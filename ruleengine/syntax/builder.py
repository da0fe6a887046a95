"""Builds the syntax trees of common.lark. A notation's builder adds a method for each rule of its own grammar."""

from __future__ import annotations

from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple, NoReturn

from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.limits import check_limit
from ruleengine.model.text import nfc
from ruleengine.syntax.expressions import check_expression
from ruleengine.syntax.nodes import (
    NOTHING,
    Attribute,
    Choice,
    Macro,
    Marker,
    Named,
    Pattern,
    Repeat,
    Series,
    Surroundings,
    TokenTest,
    Value,
)
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.scanner import RuleText

if TYPE_CHECKING:
    from lark import Token


class Attached(NamedTuple):
    attributes: tuple[Attribute, ...]
    span: Span


class _Piece(NamedTuple):
    """Part of a pattern, with the span that an alternative needs and the depth that recursion must survive."""

    pattern: Pattern
    span: Span | None
    depth: int = 0


class Builder:
    """Each method is called with the children of the grammar rule or alias that has its name."""

    rule: RuleText  # the rule being parsed

    def span_of(self, first: Token, last: Token | None = None) -> Span:
        return self.rule.locate(first.start_pos or 0, (first if last is None else last).end_pos or 0)

    def fail(self, span: Span, message: str, suggestion: str, code: str = "syntax") -> NoReturn:
        raise RulesError(Diagnostic(span, code, message, suggestion))

    def value(self, token: Token) -> Value:
        text, span = str(token), self.span_of(token)
        if token.type == "STRING":
            return Value("string", unquote(text), span)
        if token.type == "REGEX":
            return Value("regex", check_expression(nfc(text[1:-1]), span), span)
        return Value("set", nfc(text[1:]), span) if token.type == "SET" else Value("name", nfc(text), span)

    def word(self, token: Token) -> Value:
        return self.value(token)

    def values(self, *values: Value) -> tuple[Value, ...]:
        return values

    def attribute_is(self, name: Value, values: tuple[Value, ...]) -> Attribute:
        return Attribute(name.text, values, name.span.to(values[-1].span))

    def attribute_is_not(self, name: Value, values: tuple[Value, ...]) -> Attribute:
        return self.attribute_is(name, values)._replace(negated=True)

    def attribute_yes(self, token: Token) -> Attribute:
        name = self.value(token)
        return Attribute(name.text, (Value("name", "yes", name.span),), name.span)

    def attribute_no(self, token: Token) -> Attribute:
        _, name, span = self.value(token)
        if not name.startswith("-") or name.endswith("-"):
            self.fail(span, f"{name} has no value", f"write {name}=VALUE, +{name}, or [tag={name}] for a tag")
        return Attribute(name[1:], (Value("name", "no", span),), span, or_absent=True)

    def attributes(self, *attributes: Attribute) -> tuple[Attribute, ...]:
        return attributes

    def attached(self, opening: Token, attributes: tuple[Attribute, ...], closing: Token) -> Attached:
        return Attached(attributes, self.span_of(opening, closing))

    def named_test(self, primary: Value, attached: Attached | None) -> TokenTest:
        if attached is None:
            return TokenTest(primary, (), primary.span)
        return TokenTest(primary, attached.attributes, primary.span.to(attached.span))

    def bare_test(self, opening: Token, attributes: tuple[Attribute, ...], closing: Token) -> TokenTest:
        return TokenTest(None, attributes, self.span_of(opening, closing))

    def negated_test(self, sign: Token, test: TokenTest) -> TokenTest:
        return replace(test, negated=not test.negated, span=self.span_of(sign).to(test.span))

    def test_item(self, test: TokenTest) -> _Piece:
        skips = test.primary and test.primary[:2] == ("name", "...") and not test.attributes and not test.negated
        return _Piece(Marker("...", test.span) if skips else test, test.span)

    def edge(self, token: Token) -> _Piece:
        return _Piece(Marker(str(token), self.span_of(token)), self.span_of(token))

    def nothing(self, token: Token) -> _Piece:
        return _Piece(NOTHING, self.span_of(token))

    def group(self, opening: Token, pattern: Pattern, closing: Token) -> _Piece:
        return _Piece(pattern, self.span_of(opening, closing))

    def capture(self, opening: Token, pattern: Pattern, closing: Token) -> _Piece:
        span = self.span_of(opening, closing)
        return _Piece(Named(nfc(opening[1:-1].strip()), pattern, span), span)

    def repeat(self, item: _Piece, sign: Token) -> _Piece:
        span = self.span_of(sign)
        if item.depth >= 2:
            self.fail(span, "too many repeat signs in a row", "keep one, or use brackets")
        least, most = {"?": (0, 1), "*": (0, None), "+": (1, None)}.get(str(sign)) or self._counts(str(sign), span)
        return _Piece(Repeat(item.pattern, least, most), (item.span or span).to(span), item.depth + 1)

    def _counts(self, text: str, span: Span) -> tuple[int, int | None]:
        low, comma, high = (part.strip() for part in text[1:-1].partition(","))
        check_limit("repetition", max(float(low or 0), float(high or 0)), "this count", span)
        least = int(float(low or 0))
        most = int(float(high)) if high else None if comma else least
        if most is not None and most < least:
            self.fail(span, f"{text} counts downwards", f"write {{{most},{least}}}")
        return least, most

    def sequence(self, *items: _Piece) -> _Piece:
        if len(items) == 1:
            return items[0]
        spans = [item.span for item in items if item.span]
        return _Piece(Series(tuple(item.pattern for item in items)), spans[0].to(spans[-1]) if spans else None)

    def pattern(self, *options: _Piece) -> Pattern:
        if len(options) == 1:
            return options[0].pattern
        nowhere = self.rule.locate(0, 0)
        return Choice(tuple(option.pattern for option in options), tuple(option.span or nowhere for option in options))

    def context(self, keyword: Token, left: Pattern, focus: Token, right: Pattern) -> Surroundings:
        return Surroundings(left, right, keyword == "unless", self.span_of(keyword, focus))

    def contexts(self, *contexts: Surroundings) -> tuple[Surroundings, ...]:
        return contexts

    def macro(self, name: Value, pattern: Pattern) -> Macro:
        return Macro(name, pattern, self.rule.span)
