"""The lines of @transducer. An AT&T file is a table, and gives the same."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.algorithms.fst import EPSILON, IDENTITY, UNKNOWN
from ruleengine.algorithms.fst.att import att_lines
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.scanner import RuleText
from ruleengine.syntax.sections import RawSection

if TYPE_CHECKING:
    from lark import Token

Label = tuple[str, str, float]


class Line(NamedTuple):
    """Arcs from one state to another. With no `target`, the sources are final and the one label holds their weight."""

    sources: tuple[str, ...]
    target: str | None
    labels: tuple[Label, ...]
    span: Span


class _Builder(Builder):
    def arcs(self, source: Token, target: Token, *labels: Label) -> Line:
        return Line((nfc(str(source)),), nfc(str(target)), labels, self.rule.span)

    def finals(self, _: Token, *parts: Token | None) -> Line:
        states = tuple(nfc(str(state)) for state in parts[:-1] if state)
        return Line(states, None, ((EPSILON, EPSILON, self._weight(parts[-1])),), self.rule.span)

    def label(self, upper: str, lower: str | None, weight: Token | None) -> Label:
        if lower is None:
            upper = lower = IDENTITY if upper == UNKNOWN else upper
        return upper, lower, self._weight(weight)

    def symbol(self, token: Token) -> str:
        return {"ε": EPSILON, "0": EPSILON, "?": UNKNOWN}.get(str(token), self.value(token).text)

    def _weight(self, token: Token | None) -> float:
        weight = float(token[1:-1]) if token else 0.0
        if token and not abs(weight) < 1e30:
            self.fail(self.span_of(token), "this weight is too large", "weights lie between -1e30 and 1e30")
        return weight


@dataclass(frozen=True)
class _Syntax(Syntax[Line]):
    def scan(self, section: RawSection) -> list[RuleText]:
        return [] if section.is_whole_file else super().scan(section)

    def parse(self, section: RawSection, problems: list[Diagnostic]) -> list[Line]:
        if not section.is_whole_file:
            return super().parse(section, problems)
        file, texts = section.span.file, section.body.split("\n")
        try:
            return [
                Line(
                    (str(source - 1),),
                    None if target < 0 else str(target - 1),
                    ((upper, lower, weight),),
                    Span(file, line, 1, line, len(texts[line - 1]) + 1) if source else Span(""),
                )
                for line, (source, target, upper, lower, weight) in att_lines(texts, file)
            ]
        except Error as error:
            problems += error.diagnostics
            return []


SYNTAX: Syntax[Line] = _Syntax(("transducer",), _Builder, "0 -> 1 i:y", regexes=False)
