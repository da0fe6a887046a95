"""Reads the rules of cfg.lark."""

from __future__ import annotations

import math
import re
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, product
from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.limits import check_limit
from ruleengine.model.text import nfc
from ruleengine.notations.cfg.headwords import headed, name_and_head
from ruleengine.notations.cfg.rules import Alternative, Rule, Symbol
from ruleengine.notations.cfg.slides import side_by_side, with_bare_weights
from ruleengine.syntax.features import Feature, FeatureBuilder, Structure
from ruleengine.syntax.nodes import Attribute, Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.scanner import RuleText, Scan
from ruleengine.syntax.sections import RawSection
from ruleengine.syntax.shortcuts import NUMBER, STRING, Items, Shortcut

if TYPE_CHECKING:
    from lark import Token

_DECIMAL = re.compile(r"[0-9]*\.[0-9]+(?:[eE]-?[0-9]+)?|[0-9]+[eE]-[0-9]+")


class _Expansions(NamedTuple):
    """What a stretch of an alternative may stand for: `(A)` has two readings, and `ε` one that is empty."""

    readings: tuple[tuple[Symbol, ...], ...]
    span: Span


class CfgBuilder(FeatureBuilder):
    def start(self, number: Token | None, left: Symbol, *alternatives: list[Alternative]) -> Rule:
        if left.name is None:
            self.fail(left.span, "the left side of a rule must be a name", "words and tests go on the right")
        return Rule(
            left, tuple(chain.from_iterable(alternatives)), self.rule.span, bool(number and number.type == "ORDINAL")
        )

    def alternative(self, *children: Symbol | _Expansions | Token | None) -> list[Alternative]:
        parts = [child for child in children if isinstance(child, Symbol | _Expansions)]
        spans = [part.span for part in parts]
        weight = None
        if (written := children[-2]) is not None:
            assert isinstance(written, str)
            spans.append(self.span_of(written))
            weight = self._weight(written[1:-1], spans[-1])
        elif parts and isinstance(last := parts[-1], Symbol) and _is_weight(last):
            weight = self._weight(last.name or "", parts.pop().span)
        span = spans[0].to(spans[-1]) if spans else self.rule.span
        readings = [part.readings if isinstance(part, _Expansions) else ((part,),) for part in parts]
        ways = math.prod(map(len, readings))
        check_limit("repetition", ways, "the number of ways to take this rule's optional parts", span)
        if ways > 1 and weight is not None:
            self.fail(span, "an alternative with an optional part cannot have a weight", "write each form out")
        return [Alternative(tuple(chain.from_iterable(each)), weight, span) for each in product(*readings)]

    def _weight(self, text: str, span: Span) -> float:
        weight = float(text)
        if not 0 <= weight < math.inf or (weight == 0 and float(re.split("[eE]", text)[0])):
            self.fail(span, f"{text.strip()} cannot be a weight", "a weight is 0, or between 1e-300 and 1e300")
        return weight

    def optional(self, opening: Token, *children: Symbol | _Expansions | Token) -> _Expansions:
        closing = children[-1]
        assert isinstance(closing, str)
        symbols = tuple(child for child in children if isinstance(child, Symbol))
        return _Expansions((symbols, ()) if symbols else ((),), self.span_of(opening, closing))

    def headed(self, token: Token) -> Value:
        return _headed(Value("name", nfc(token), self.span_of(token)))

    def bare_symbol(self, opening: Token, features: tuple[Feature, ...], closing: Token) -> Symbol:
        return Symbol(None, self.span_of(opening, closing), features)

    def negated_symbol(self, sign: Token, symbol: Symbol | _Expansions) -> Symbol:
        span = self.span_of(sign).to(symbol.span)
        if isinstance(symbol, _Expansions):
            self.fail(span, "ε cannot be negated", "write [] for any one word")
        return symbol._replace(negated=not symbol.negated, span=span)

    def empty_symbol(self, token: Token) -> _Expansions:
        return _Expansions(((),), self.span_of(token))

    def phrase(self, head: Value, structure: Structure | None, _: Token | None, gap: Symbol | None) -> Symbol:
        span = head.span.to((gap or structure or head).span)
        return Symbol(head, span, structure.features if structure else (), gap)

    def gap(self, head: Value, structure: Structure | None, slash: Token | None, gap: Symbol | None) -> Symbol:
        if head.kind not in ("name", "variable"):
            self.fail(head.span, "a name or a variable must follow the slash", "write S/NP or S/?x")
        symbol, depth = self.phrase(head, structure, slash, gap), 2
        while gap:
            gap, depth = gap.gap, depth + 1
        check_limit("feature-nesting", depth, "this category", symbol.span)
        return symbol


def _headed(name: Value) -> Value:
    return name._replace(text=headed(*name_and_head(name.text))) if name.kind == "name" and "(" in name.text else name


def _is_weight(symbol: Symbol) -> bool:
    return bool(symbol.name and not symbol.features and not symbol.gap and _DECIMAL.fullmatch(symbol.name))


def _plain_part(span: Span, head: Value | None, tag: Value | None, weight: str | None) -> Symbol | Alternative | None:
    """A symbol; a weight, as an alternative that has no symbols yet; or None for a bar."""
    if tag:
        inside = span._replace(column=span.column + 1, end_column=span.end_column - 1)
        return Symbol(None, span, (Attribute("tag", (tag,), inside),))
    return Symbol(_headed(head), span) if head else Alternative((), float(weight), span) if weight else None


def _plain_rule(left: tuple[Symbol], parts: tuple[Symbol | Alternative | None, ...], span: Span) -> Rule:
    alternatives, run = [], list[Any]()
    for part in (*parts, None):
        if part is not None:
            run.append(part)
            continue
        extent = run[0].span.to(run[-1].span) if run else span
        weight = run.pop().weight if run and isinstance(run[-1], Alternative) else None
        alternatives.append(Alternative(tuple(run), weight, extent))
        run = []
    return Rule(left[0], tuple(alternatives), span)


_SYMBOL = r"[A-Za-z_](?:[A-Za-z0-9_$^]|-(?!>))*+"
_WEIGHT = rf"\[({NUMBER}(?:e-[0-9]{{1,2}})?)\](?=\s+\||$)"
_HEAD = rf'\((?:[^\s()"]++|{STRING})\)'
_HEADED_LEFT = re.compile(r"(?:\(\s*[0-9]+[a-z]?\s*\)\s*|[0-9]+[a-z]?[.)]\s+)?[^\s()\[=>→]+\([^\s()]")
_ADVICE = (
    (
        r"^[^<\[\"]*->[^<\[\"]*->",
        "give each rule a line of its own: rules stand side by side only if each is whole on that line",
    ),
)
_EXAMPLE = 'NP -> Det N [0.6] | "she" [0.4]'


def _learned(symbol: str) -> Shortcut[Rule]:
    return Shortcut(
        _plain_rule,
        Items(f"(?P<name>{symbol})", lambda span, name: Symbol(_headed(name), span), end=r"\s+->\s+"),
        Items(rf"(?P<head>{symbol}|{STRING}|\.|-[A-Z]+-)|\[tag=(?P<tag>{STRING})\]|{_WEIGHT}|\|", _plain_part, r"\s+"),
    )


@dataclass(frozen=True)
class _CfgSyntax(Syntax[Rule]):
    bare_weights: bool = False

    def scan_text(self, body: str, file: str, first_line: int) -> Scan:
        found = super().scan_text(body, file, first_line)
        return found._replace(rules=[part for rule in found.rules for part in self._parts(rule)])

    def _parts(self, rule: RuleText) -> list[RuleText]:
        if len(parts := side_by_side(rule)) > 1:
            with suppress(Error):
                self.parse_rule(rule)  # Its other arrows are inside something, such as an expression.
                return [rule]
        return parts

    def parse(self, section: RawSection, problems: list[Diagnostic]) -> list[Rule]:
        rules = self._as_written(section, problems)
        is_bare = self.bare_weights or any(rule.is_numbered for rule in rules)
        return list(with_bare_weights(rules, problems)) if is_bare else rules

    def _as_written(self, section: RawSection, problems: list[Diagnostic]) -> list[Rule]:
        """`N(PP)` has an optional part, unless some left side has that form: then brackets so placed name heads."""
        if "(" in section.body and any(_HEADED_LEFT.match(rule.text) for rule in self.scan(section)):
            return Syntax.parse(LEXICALISED, section, problems)
        return super().parse(section, problems)


SYNTAX = _CfgSyntax(("cfg", "features"), CfgBuilder, _EXAMPLE, quick=_learned(_SYMBOL), advice=_ADVICE)
LEXICALISED = replace(SYNTAX, grammars=("headwords", *SYNTAX.grammars), quick=_learned(f"{_SYMBOL}(?:{_HEAD})?"))
BARE_WEIGHTS = replace(SYNTAX, bare_weights=True)
