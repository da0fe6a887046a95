"""The syntax trees of features.lark: feature structures that unify."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import check_limit
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Attribute, Value
from ruleengine.syntax.quoting import unquote

if TYPE_CHECKING:
    from lark import Token

# The feature that holds the name in a value such as `NP[NUM=sg]`.
CATEGORY = "*"


class Nested(NamedTuple):
    name: str
    features: tuple[Feature, ...]
    span: Span


class Opaque(NamedTuple):
    """A semantic value. `text` is as NLTK writes it, with its brackets."""

    name: str
    text: str
    span: Span


Feature = Attribute | Nested | Opaque


class Structure(NamedTuple):
    features: tuple[Feature, ...]
    span: Span


def every_feature(features: Iterable[Feature], path: str = "") -> Iterator[tuple[str, Feature]]:
    """Each feature at any depth, with its path."""
    for feature in features:
        yield path + feature.name, feature
        if isinstance(feature, Nested):
            yield from every_feature(feature.features, f"{path}{feature.name}.")


def is_variable(feature: Feature) -> bool:
    return isinstance(feature, Attribute) and feature.values[0].kind == "variable"


class FeatureBuilder(Builder):
    def structure(self, opening: Token, features: tuple[Feature, ...], closing: Token) -> Structure:
        span = self.span_of(opening, closing)
        check_limit("feature-nesting", _depth(features), "this feature structure", span)
        return Structure(features, span)

    def features(self, *features: Feature) -> tuple[Feature, ...]:
        return features

    def variable(self, token: Token) -> Value:
        return Value("variable", nfc(token[1:]), self.span_of(token))

    def variable_feature(self, name: Value, token: Token) -> Attribute:
        return self.attribute_is(name, (self.variable(token),))

    def opaque_feature(self, name: Value, token: Token) -> Opaque:
        inner = str(token)[1:-1]
        quoted = len(inner) > 1 and inner[0] == inner[-1] == '"'
        text = token[0] + (unquote(inner) if quoted else inner) + token[-1]
        return Opaque(name.text, text, name.span.to(self.span_of(token)))

    def nested_feature(self, name: Value, features: tuple[Feature, ...]) -> Nested:
        return Nested(name.text, features, name.span)

    def named_feature(self, name: Value, category: Value, inner: Structure) -> Nested:
        return Nested(name.text, (Attribute(CATEGORY, (category,), category.span), *inner.features), name.span)


def _depth(features: tuple[Feature, ...]) -> int:
    return 1 + max((_depth(feature.features) for feature in features if isinstance(feature, Nested)), default=0)
