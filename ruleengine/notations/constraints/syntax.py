"""The rules of @constraints as they are written."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Surroundings, TokenTest
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token


SURE = "sure"


class ConstraintRule(NamedTuple):
    selects: bool
    target: TokenTest
    contexts: tuple[Surroundings, ...]
    span: Span


class _Builder(Builder):
    def start(self, verb: Token, target: TokenTest, contexts: tuple[Surroundings, ...]) -> ConstraintRule:
        return ConstraintRule(verb == "select", target, contexts, self.rule.span)


SYNTAX = Syntax[ConstraintRule](("constraints",), _Builder, "remove VB if DT[+sure] _")
