"""The syntax trees of logic.lark. A clause ends at its full stop, not with its line."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Literal, NamedTuple

from ruleengine.algorithms.logic.terms import Compound, Term, Var, compound, measured
from ruleengine.model.diagnostics import RulesError, Span
from ruleengine.model.limits import check_limit
from ruleengine.model.text import nfc
from ruleengine.notations.logic.writing import NIL, list_of
from ruleengine.syntax import pasted
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.roles import Piece, RoleReader, Style
from ruleengine.syntax.scanner import RuleText, Scan, scan_by

if TYPE_CHECKING:
    from lark import Token

_QUOTED = r""""(?:[^"\\\n]|\\.)*"|'(?:[^'\\\n]|\\.|'')*'"""
_MARKS = re.compile(
    r"(?P<comment>(?://.*|%.*|^[^\S\n]*#(?:(?:[^\S\n]|#).*|$))\n?|/\*(?s:.*?)\*/)"
    rf"|(?P<string>{_QUOTED})|(?P<curly>{pasted.CURLY_STRING})"
    r"|(?P<end>(?<=\.)(?<!\.\.)(?=[\s%]|//|/\*|\Z))",
    re.MULTILINE,
)
_PIECES = re.compile(rf"(?P<word>{_QUOTED})|(?P<number>\d+(?:\.\d+)?)|(?P<name>\w+)(?P<call>\()?|\S")
_MOST_DIGITS = 1000


class Rule(NamedTuple):
    kind: Literal["clause", "grammar", "query", "directive"]
    head: Term
    body: Term
    span: Span


class LogicBuilder(Builder):
    def _rule(self, kind: Literal["clause", "grammar", "query", "directive"], head: Term, body: Term) -> Rule:
        measured(compound(":-", head, body), "this clause", self.rule.span)
        return Rule(kind, head, body, self.rule.span)

    def fact(self, head: Term) -> Rule:
        return self._rule("clause", head, "true")

    def clause(self, head: Term, body: Term) -> Rule:
        return self._rule("clause", head, body)

    def grammar_rule(self, head: Term, body: Term) -> Rule:
        return self._rule("grammar", head, body)

    def query(self, body: Term) -> Rule:
        return self._rule("query", "?-", body)

    def directive(self, name: Term, body: Term) -> Rule:
        return self._rule("directive", name, body)

    def either(self, left: Term, right: Term) -> Term:
        return compound(";", left, right)

    def provided(self, left: Term, right: Term) -> Term:
        return compound("->", left, right)

    def both(self, left: Term, right: Term) -> Term:
        return compound(",", left, right)

    def inner_clause(self, head: Term, body: Term) -> Term:
        return compound(":-", head, body)

    def infix(self, left: Term, sign: Token, right: Term) -> Term:
        return compound(str(sign), left, right)

    def negation(self, goal: Term) -> Term:
        return compound("\\+", goal)

    def minus(self, sign: Token, term: Term) -> Term:
        return -term if isinstance(term, int | float) else compound("-", term)

    def variable(self, token: Token) -> Term:
        """Each `_` is a variable of its own."""
        return Var(token.start_pos or 0) if token == "_" else Var(nfc(str(token)))

    def number(self, token: Token) -> Term:
        check_limit("term-size", len(token) * 10 * (len(token) > _MOST_DIGITS), "this number", self.span_of(token))
        return int(token) if token.isdecimal() else float(token)

    def atom(self, token: Token) -> Term:
        text = str(token)
        if token.type == "ATOM":
            return nfc(text)
        return unquote(text[0] + re.sub(r"(\\.)|''", lambda found: found[1] or "\\'", text[1:-1]) + text[0])

    def goals(self, *goals: Term) -> list[Term]:
        return list(goals)

    def call(self, name: str, arguments: list[Term]) -> Term:
        return Compound(name, tuple(arguments))

    def sequence_of(self, members: list[Term] | None, tail: Term | None) -> Term:
        return list_of(members or (), NIL if tail is None else tail)

    def braces(self, body: Term) -> Term:
        return compound("{}", body)

    def cut(self, token: Token) -> Term:
        hint = "every answer is found here, in no order; rule a case out with \\+, or write '!' for the sign"
        self.fail(self.span_of(token), "there is no cut", hint, "bad-goal")


class _ClauseSyntax(Syntax[Rule]):
    def scan_text(self, body: str, file: str, first_line: int) -> Scan:
        return scan_by(_MARKS, body, file, first_line)

    def parse_rule(self, rule: RuleText) -> Rule:
        """The commonest mistake shows only at the start of the next clause."""
        try:
            return super().parse_rule(rule)
        except RulesError as error:
            [found] = error.diagnostics
            lines = rule.text.split("\n")[: found.span.line - rule.span.line + (found.span[3:] == rule.span[3:])]
            try:
                super().parse_rule(rule._replace(text=(before := "\n".join(lines).rstrip()) + "."))
            except RulesError:
                raise error from None
            place, hint = rule.locate(len(before) - 1, len(before)), "end it with a full stop, or go on with a comma"
            raise RulesError(found._replace(span=place, message="this clause has no end", suggestion=hint)) from None


class _Reader(RoleReader):
    def __init__(self, style: Style, text: str, regexes: bool) -> None:
        self.text = text

    def pieces(self) -> Iterator[Piece]:
        for found in _PIECES.finditer(self.text):
            name, (start, end) = found["name"], found.span("name")
            if not name:
                yield Piece("word" if found["word"] else "number" if found["number"] else "operator", *found.span())
            elif name[0].isupper() or name[0] == "_":
                yield Piece("variable", start, end, self.text.find(name) == start)
            elif found["call"] or not start:
                yield Piece("step", start, end, not start)
            else:
                yield Piece("value", start, end)


SYNTAX = _ClauseSyntax(("logic",), LogicBuilder, "s(P1, P3) :- np(P1, P2), vp(P2, P3).", regexes=False)
STYLE = Style(reader=_Reader, spaced=(":-", "-->", "?-"), tight_lists=True)
