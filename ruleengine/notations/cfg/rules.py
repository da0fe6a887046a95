"""The rules of @cfg as they are written."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.features import Feature
from ruleengine.syntax.nodes import Value


class Symbol(NamedTuple):
    """A nonterminal or a token test; which one depends on the other rules. `gap` is what follows a slash."""

    head: Value | None
    span: Span
    features: tuple[Feature, ...] = ()
    gap: Symbol | None = None
    negated: bool = False

    @property
    def name(self) -> str | None:
        return self.head.text if self.head and self.head.kind == "name" and not self.negated else None


class Alternative(NamedTuple):
    symbols: tuple[Symbol, ...]
    weight: float | None
    span: Span


class Rule(NamedTuple):
    left: Symbol
    alternatives: tuple[Alternative, ...]
    span: Span
    is_numbered: bool = False  # as in `1. S -> NP VP`
