"""The statements of a lexc file as they are written."""

from __future__ import annotations

import re
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.algorithms.xerox.expressions import EXPRESSIONS, ExpressionBuilder, Node
from ruleengine.model.diagnostics import Span
from ruleengine.syntax.foreign import FileBuilder, FileSyntax
from ruleengine.syntax.roles import Role

if TYPE_CHECKING:
    from lark import Token


class Multichars(NamedTuple):
    symbols: tuple[str, ...]


class Definition(NamedTuple):
    name: str
    expression: Node


class Heading(NamedTuple):
    name: str
    span: Span


class Entry(NamedTuple):
    """Its sides still have their escapes."""

    upper: str
    lower: str
    continuation: str
    span: Span
    weight: float = 0.0
    expression: Node | None = None


Statement = Multichars | Definition | Heading | Entry

_WEIGHT = re.compile(r"weight:\s*(\S*?)[\s\"]")


class _Builder(FileBuilder[Statement]):
    @cached_property
    def _expressions(self) -> ExpressionBuilder[None]:
        return ExpressionBuilder(self.source, self.problems)

    def _expression(self, token: Token, margin: int) -> Node:
        start, end = self.offset + (token.start_pos or 0), self.offset + (token.end_pos or 0)
        parsed: Node = EXPRESSIONS.parse_part(self._expressions, start + margin, end - margin, "expression")
        return parsed

    def start(self, *_: object) -> None:
        return None

    resumed = start

    def multichars(self, *symbols: Token) -> None:
        self.statements.append(Multichars(tuple(map(str, symbols))))

    def definition(self, name: Token, expression: Token, _: Token) -> None:
        self.statements.append(Definition(name[:-1].strip(), self._expression(expression, 0)))

    def lexicon(self, name: Token) -> None:
        self.statements.append(Heading(str(name), self.span_of(name)))

    def _weight(self, gloss: Token | None) -> float:
        found = _WEIGHT.search(gloss) if gloss else None
        if gloss and found and not re.fullmatch(r"[-+]?(\d{1,30}\.?\d*|\.\d+)([eE][-+]?\d)?", found[1]):
            self.fail(self.span_of(gloss), f"the weight {found[1]} is not a number", 'write it as "weight: 1.5"')
        return float(found[1]) if found else 0.0

    def _entry(self, first: Token, upper: str, lower: str, following: Token, gloss: Token | None, end: Token) -> None:
        self.statements.append(
            Entry(str(upper), str(lower), str(following), self.span_of(first, end), self._weight(gloss))
        )

    def continuation(self, following: Token, gloss: Token | None, end: Token) -> None:
        self._entry(following, "", "", following, gloss, end)

    def same_sides(self, form: Token, following: Token, gloss: Token | None, end: Token) -> None:
        self._entry(form, form, form, following, gloss, end)

    def upper_only(self, upper: Token | None, colon: Token, following: Token, gloss: Token | None, end: Token) -> None:
        self._entry(upper or colon, upper or "", "", following, gloss, end)

    def two_sides(
        self, upper: Token | None, colon: Token, lower: Token, following: Token, gloss: Token | None, end: Token
    ) -> None:
        self._entry(upper or colon, upper or "", lower, following, gloss, end)

    def colons(self, upper: Token | None, colon: Token, *rest: Token) -> None:
        """foma takes any colon after the first as a letter."""
        *lower, following, gloss, end = rest
        self._entry(upper or colon, upper or "", "".join(lower), following, gloss, end)

    def expression(self, text: Token, following: Token, gloss: Token | None, end: Token) -> None:
        span, weight = self.span_of(text, end), self._weight(gloss)
        self.statements.append(Entry("", "", str(following), span, weight, self._expression(text, 1)))


_ROLES: dict[str, Role] = {"WORD": "word", "DECLARED": "value", "GLOSS": "comment", "EXPRESSION": "regex"}
_ROLES |= dict.fromkeys(("_MULTICHARS", "_DEFINITIONS", "_LEXICON"), "keyword")

LEXC = FileSyntax[Statement](("lexc",), _Builder, "cat+N:cat Number ;", starts=("start", "resumed"), roles=_ROLES)
