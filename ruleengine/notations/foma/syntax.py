"""The statements of a foma or xfst script as they are written."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.algorithms.xerox.expressions import ExpressionBuilder, Node
from ruleengine.model.diagnostics import Span
from ruleengine.syntax.foreign import FileSyntax
from ruleengine.syntax.roles import Role

if TYPE_CHECKING:
    from lark import Token


class Definition(NamedTuple):
    """With no name it is a `regex`, and with no expression it takes the top of the stack."""

    name: str
    parameters: tuple[str, ...] | None
    expression: Node | None
    span: Span


class Command(NamedTuple):
    text: str
    span: Span


Statement = Definition | Command


class _Builder(ExpressionBuilder[Statement]):
    def start(self, *_: object) -> None:
        return None

    def symbol(self, token: Token) -> Node:
        if token in ("ε", "Σ"):
            return Node("string" if token == "ε" else "any", self.span_of(token))
        if sign := re.search("(?<!%)[∘×→↔∪∩¬∅∥∀∃∧∨∈≠≤≥≺≻]", token):
            self.refuse(
                self.span_of(token), f"the operator {sign[0]}", f"write it in ASCII, or the symbol as %{sign[0]}"
            )
        return super().symbol(token)

    def definition(self, keyword: Token, name: Token, expression: Node, end: Token) -> None:
        self.statements.append(Definition(str(name), None, expression, self.span_of(keyword, end)))

    def function(self, keyword: Token, signature: Token, expression: Node, end: Token) -> None:
        name, *parameters = re.findall(r"[^\s(),]+", signature)
        self.statements.append(Definition(name, tuple(parameters), expression, self.span_of(keyword, end)))

    def naming(self, token: Token) -> None:
        self.statements.append(Definition(token.split()[1], None, None, self.span_of(token)))

    def regex(self, keyword: Token, expression: Node, end: Token) -> None:
        self.statements.append(Definition("", None, expression, self.span_of(keyword, end)))

    def command(self, token: Token) -> None:
        self.statements.append(Command(re.sub(r"\s[!#].*", "", token).rstrip("; \t"), self.span_of(token)))


_ROLES: dict[str, Role] = {"NAME": "step", "SYMBOL": "step", "QUOTED": "word", "LETTERS": "word", "FILE": "word"}
_ROLES |= dict.fromkeys(("DEFINE", "REGEX", "NAMING", "COMMAND"), "keyword")

SYNTAX = FileSyntax[Statement](("foma", "xerox"), _Builder, "define Rule y -> i || _ e ;", roles=_ROLES)
