"""The lines of @senses."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Surroundings, TokenTest, Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token


class SenseRule(NamedTuple):
    target: TokenTest
    sense: Value
    contexts: tuple[Surroundings, ...]
    span: Span


class _Builder(Builder):
    def sense(self, token: Token) -> Value:
        return self.value(token)

    def start(self, target: TokenTest, sense: Value, contexts: tuple[Surroundings, ...]) -> SenseRule:
        return SenseRule(target, sense, contexts, self.rule.span)


SYNTAX = Syntax[SenseRule](("senses",), _Builder, "bank ==> bank%1:17:01:: if river _")
