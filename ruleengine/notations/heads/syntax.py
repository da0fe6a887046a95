"""The syntax trees of heads.lark."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import TokenTest, Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token


class Choice(NamedTuple):
    """The first child from one side that passes any of the tests."""

    tests: tuple[TokenTest, ...]
    from_right: bool
    span: Span


class Rule(NamedTuple):
    labels: tuple[Value, ...]
    from_right: bool
    choices: tuple[Choice, ...]
    span: Span


class HeadsBuilder(Builder):
    def start(self, labels: tuple[Value, ...], *searches: Choice | Token) -> Rule:
        """A side holds for the choices after it; the first side also says where to look if none passes."""
        from_right = False
        choices = []
        for search in searches:
            if isinstance(search, Choice):
                choices.append(search._replace(from_right=from_right))
            else:
                from_right = search == "right"
        return Rule(labels, searches[:1] == ("right",), tuple(choices), self.rule.span)

    def labels(self, *labels: Value) -> tuple[Value, ...]:
        return labels

    def any_label(self, star: Token) -> Value:
        return Value("name", "*", self.span_of(star))

    def choice(self, *tests: TokenTest) -> Choice:
        return Choice(tests, False, tests[0].span.to(tests[-1].span))


SYNTAX: Syntax[Rule] = Syntax(("heads",), HeadsBuilder, "S : left VP, S")
