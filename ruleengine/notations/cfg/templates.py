"""The features of each production with their lambda terms, which the parser never sees."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from ruleengine.algorithms.logic.composition import SemanticValues, Template, is_meaning_name, structure
from ruleengine.algorithms.logic.terms import Term, Var
from ruleengine.notations.cfg.rules import Alternative, Rule, Symbol
from ruleengine.syntax.features import CATEGORY, Opaque, every_feature


def has_meanings(symbols: Iterable[Symbol]) -> bool:
    return any(is_meaning_name(feature.name) for symbol in symbols for feature in symbol.features)


def has_semantic_values(symbols: Iterable[Symbol]) -> bool:
    return any(isinstance(feature, Opaque) for symbol in symbols for _, feature in every_feature(symbol.features))


def templates(places: Sequence[tuple[Rule, Alternative]], values: SemanticValues) -> tuple[Template, ...]:
    def value(symbol: Symbol, is_gap: bool = False) -> Term:
        features = values.values(symbol.features)
        if is_gap and symbol.head:
            features[CATEGORY] = symbol.name or Var(f"?{symbol.head.text}")
        return structure(features | ({"/": value(symbol.gap, True)} if symbol.gap else {}))

    lefts = {rule.span: rule.left for rule, _ in places}
    read = {span: value(left) for span, left in lefts.items()}
    return tuple(Template(read[rule.span], tuple(map(value, alternative.symbols))) for rule, alternative in places)
