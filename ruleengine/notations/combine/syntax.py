"""The syntax trees of combine.lark."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.votes import weight_in

if TYPE_CHECKING:
    from lark import Token


class Trust(NamedTuple):
    tag: Value | None  # None for `*`
    precision: float
    span: Span


class Rule(NamedTuple):
    tagger: Value
    trusts: tuple[Trust, ...]
    span: Span


class CombineBuilder(Builder):
    def start(self, tagger: Token, *trusts: Trust) -> Rule:
        return Rule(self.value(tagger), trusts, self.rule.span)

    def trust(self, tag: Token, number: Token) -> Trust:
        precision = weight_in(number)
        if precision is None or not 0 <= precision <= 1:
            self.fail(self.span_of(number), f"{number} is not a share", "write a number from 0 to 1, such as 0.93")
        return Trust(None if tag.type == "ANY" else self.value(tag), precision, self.span_of(tag, number))


SYNTAX: Syntax[Any] = Syntax(("combine",), CombineBuilder, "first NN 0.93")
