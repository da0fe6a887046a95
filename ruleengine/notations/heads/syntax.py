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
    def start(self, labels: tuple[Value, ...], *searches: Choice | str) -> Rule:
        """A side holds for the choices after it; the first side also says where to look if none passes."""
        from_right = False
        choices = []
        for search in searches:
            if isinstance(search, Choice):
                choices.append(search._replace(from_right=from_right))
            else:
                from_right = search == "right"
        return Rule(labels, searches[:1] == ("right",), tuple(choices), self.rule.span)

    def columns(self, parent: Token, *cells: Choice | Token) -> Rule:
        searches: list[Choice | str] = []
        for cell in cells:
            if isinstance(cell, Choice):
                searches.append(cell)
            elif cell.type == "TAG_SIGN":
                tag = self.value(cell)
                searches.append(self.choice(self.named_test(tag, None)))
            elif searches and isinstance(searches[0], Choice):
                hint = "write one label a row, as in NP right NN NNS; or NP, NX : right NN NNS"
                self.fail(self.span_of(cell), "the direction belongs in the second column", hint)
            else:
                searches.append(cell.lower().partition("-")[0])
        return self.start((self.value(parent),), *searches)

    def labels(self, *labels: Value) -> tuple[Value, ...]:
        return labels

    def any_label(self, star: Token) -> Value:
        return Value("name", "*", self.span_of(star))

    def choice(self, *tests: TokenTest) -> Choice:
        return Choice(tests, False, tests[0].span.to(tests[-1].span))


SYNTAX: Syntax[Rule] = Syntax(("heads",), HeadsBuilder, "S : left VP, S")
