"""The syntax trees of categories.lark."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import check_limit
from ruleengine.syntax.features import Feature, FeatureBuilder, Structure
from ruleengine.syntax.nodes import Attribute, Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token

# The feature that `s[dcl]` sets.
FORM = "form"


class WrittenAtom(NamedTuple):
    name: str
    features: tuple[Feature, ...]
    span: Span
    depth: int = 0


class WrittenFunctor(NamedTuple):
    result: WrittenCategory
    argument: WrittenCategory
    rightward: bool
    span: Span
    depth: int
    mode: str


WrittenCategory = WrittenAtom | WrittenFunctor


class Rule(NamedTuple):
    words: tuple[Value, ...]
    categories: tuple[WrittenCategory, ...]
    meanings: tuple[Value | None, ...]  # for each category, what its braces hold
    span: Span


class CategoriesBuilder(FeatureBuilder):
    def start(self, *parts: Value | list[Any]) -> Rule:
        categories, meanings = zip(*(part for part in parts if isinstance(part, list)), strict=True)
        return Rule(tuple(part for part in parts if isinstance(part, Value)), categories, meanings, self.rule.span)

    def entry(self, category: WrittenCategory, meaning: Token | None) -> list[Any]:
        return [category, meaning and Value("string", meaning[1:-1], self.span_of(meaning))]

    def category_variable(self, token: Token) -> WrittenAtom:
        return WrittenAtom(str(token), (), self.span_of(token))

    def atom(self, token: Token, structure: Structure | None) -> WrittenAtom:
        name = self.value(token)
        return WrittenAtom(name.text, structure.features if structure else (), name.span.to((structure or name).span))

    def bracketed(self, opening: Token, category: WrittenCategory, closing: Token) -> WrittenCategory:
        return category._replace(span=self.span_of(opening, closing))

    def functor(self, result: WrittenCategory, slash: Token, argument: WrittenCategory) -> WrittenFunctor:
        span, depth = result.span.to(argument.span), max(result.depth, argument.depth) + 1
        check_limit("rule-nesting", depth, "this category", span)
        return WrittenFunctor(result, argument, slash[0] == "/", span, depth, "".join(sorted(slash[1:])))

    def attribute_no(self, token: Token) -> Attribute:
        value = self.value(token)
        return super().attribute_no(token) if token.startswith("-") else Attribute(FORM, (value,), value.span)


SYNTAX: Syntax[Rule] = Syntax(("categories", "features"), CategoriesBuilder, r"writes = (s\np)/np", regexes=False)
