"""Symbols and productions as @cfg writes them."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.notations.cfg.rules import Symbol
from ruleengine.syntax.features import Feature, Nested, Opaque
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.quoting import quote, spelled

_WIDTH = 120
_FORMS: dict[str, Callable[[str], str]] = {
    "name": str,
    "string": quote,
    "regex": "/{}/".format,
    "set": "${}".format,
    "variable": "?{}".format,
}


def _value_text(value: Value) -> str:
    return _FORMS[value.kind](value.text)


def _feature_text(feature: Feature) -> str:
    name = spelled(feature.name)
    if isinstance(feature, Nested):
        return f"{name}=[{', '.join(map(_feature_text, feature.features))}]"
    if isinstance(feature, Opaque):
        return f"{name}={feature.text[0]}{quote(feature.text[1:-1])}{feature.text[-1]}"
    if feature.or_absent:
        return f"-{name}"
    return f"{name}{'!=' if feature.negated else '='}{'|'.join(map(_value_text, feature.values))}"


def symbol_text(symbol: Symbol) -> str:
    text = "!" * symbol.negated + (_value_text(symbol.head) if symbol.head else "")
    if symbol.features or not symbol.head:
        text += f"[{', '.join(map(_feature_text, symbol.features))}]"
    return f"{text}/{symbol_text(symbol.gap)}" if symbol.gap else text


def weight_text(weight: float, digits: int) -> str:
    return f"[{weight:.{digits}g}]"


def rule_lines(left: str, alternatives: Iterable[str]) -> Iterator[str]:
    """One rule, going on to further lines when it is long."""
    line = ""
    for alternative in alternatives:
        if not line:
            line = f"{left} -> {alternative}"
        elif len(line) + len(alternative) + 3 > _WIDTH:
            yield line
            line = f"    | {alternative}"
        else:
            line += f" | {alternative}"
    if line:
        yield line


def grammar_lines(grammar: Grammar, names: Sequence[str], weighted: bool, digits: int = 12) -> Iterator[str]:
    """A grammar that has no features."""
    for left, rules in enumerate(grammar.rules_of):
        productions = [grammar.productions[rule] for rule in rules]
        sides = [(" ".join(names[part] for part in each.right) or "ε", each.weight) for each in productions]
        yield from rule_lines(
            names[left], (f"{side} {weight_text(w, digits)}" if weighted else side for side, w in sides)
        )
