"""The rules of @morphemes as they are written."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import check_limit
from ruleengine.syntax.features import Feature, FeatureBuilder, Structure
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token

ANY_STEM = "*"


class AtomNode(NamedTuple):
    name: str
    features: tuple[Feature, ...]
    span: Span


class FunctorNode(NamedTuple):
    result: CategoryNode
    argument: CategoryNode
    rightward: bool
    depth: int


CategoryNode = AtomNode | FunctorNode


class Weighted(NamedTuple):
    category: CategoryNode
    weight: float


class Description(NamedTuple):
    """A form of the kind `regex` is a guessed stem; `*` is one with no text."""

    forms: tuple[Value, ...]
    categories: tuple[CategoryNode, ...]
    span: Span
    weights: tuple[float, ...]  # one for each category


class ListedMorpheme(NamedTuple):
    form: Value
    features: tuple[Feature, ...]


class ListedForm(NamedTuple):
    form: Value
    run: tuple[ListedMorpheme, ...]
    also: bool
    span: Span


MorphemeRule = Description | ListedForm


def is_weight(number: float) -> bool:
    return 0 < number < 1e30


def atoms_in(category: CategoryNode) -> list[AtomNode]:
    return [category] if isinstance(category, AtomNode) else atoms_in(category.result) + atoms_in(category.argument)


class _Builder(FeatureBuilder):
    def description(self, *parts: Value | Weighted) -> Description:
        forms = tuple(part for part in parts if isinstance(part, Value))
        categories, weights = zip(*(part for part in parts if isinstance(part, Weighted)), strict=True)
        return Description(forms, categories, self.rule.span, weights)

    def weighted(self, category: CategoryNode, token: Token | None) -> Weighted:
        weight = float(token[1:-1]) if token else 1.0
        if token and not is_weight(weight):
            self.fail(self.span_of(token), "a weight is a number above 0 and below 1e30", "write a count, as in [20]")
        return Weighted(category, weight)

    def listed(self, form: Value, *parts: ListedMorpheme | Token | None) -> ListedForm:
        run = tuple(part for part in parts if isinstance(part, ListedMorpheme))
        for value in (form, *(part.form for part in run)):
            if value.kind == "regex":
                self.fail(value.span, "a listed form and its morphemes are written out", "put the letters in quotes")
        if not form.text:
            self.fail(form.span, "a listed form cannot be empty", "to drop a morpheme, list it with its neighbour")
        return ListedForm(form, run, parts[-1] is not None, self.rule.span)

    def form(self, token: Token) -> Value:
        if token.type in ("STAR", "EMPTY"):
            return Value("regex" if token == ANY_STEM else "string", "", self.span_of(token))
        return self.value(token)

    def part(self, form: Value, structure: Structure | None) -> ListedMorpheme:
        return ListedMorpheme(form, structure.features if structure else ())

    def atom(self, token: Token, structure: Structure | None) -> AtomNode:
        name = self.value(token)
        return AtomNode(name.text, structure.features if structure else (), name.span)

    def functor(self, result: CategoryNode, arrow: Token, argument: CategoryNode) -> FunctorNode:
        depth = 1 + max(part.depth if isinstance(part, FunctorNode) else 0 for part in (result, argument))
        check_limit("rule-nesting", depth, "this category", self.span_of(arrow))
        return FunctorNode(result, argument, arrow == ">", depth)


SYNTAX = Syntax[MorphemeRule](("morphemes", "features"), _Builder, "'walk' = verb>tns")
