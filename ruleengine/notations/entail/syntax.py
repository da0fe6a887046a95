"""The lines of @entail: rules over trees and words, and the polarity table."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.algorithms.logic.reading import SYNTAX as AXIOM
from ruleengine.algorithms.polarity import POLARITIES
from ruleengine.model.diagnostics import Span, did_you_mean
from ruleengine.syntax.parsing import Lexeme, Syntax
from ruleengine.syntax.scanner import RuleText
from ruleengine.syntax.trees import Guard, Term, Tree, TreeBuilder

if TYPE_CHECKING:
    from lark import Token

ENTAILS, PARAPHRASE, EXCLUDES = "==>", "<=>", "<>"

Side = Tree | tuple[Term, ...]  # terms are alternatives


class Relating(NamedTuple):
    left: Side
    sign: str
    right: Side
    guards: tuple[Guard, ...]
    span: Span


class PolarityLine(NamedTuple):
    words: tuple[Term, ...]
    polarities: tuple[int, ...]
    span: Span


class _Builder(TreeBuilder):
    def side(self, *parts: Tree | Term) -> Side:
        return parts[0] if isinstance(parts[0], Tree) else tuple(part for part in parts if isinstance(part, Term))

    def relating(self, left: Side, sign: Token, right: Side, guards: tuple[Guard, ...]) -> Relating:
        return Relating(left, "==>" if sign == "->" else str(sign), right, guards, self.rule.span)

    def polarity(self, *parts: Term | Token) -> PolarityLine:
        words, names = [part for part in parts if isinstance(part, Term)], [p for p in parts if not isinstance(p, Term)]
        for word in words:
            if word.variable or word.joins:
                self.fail(word.span, "a polarity line lists words or token tests", "write every : down up")
        for name in names:
            if name not in POLARITIES:
                hint = did_you_mean(name, POLARITIES) or "write up, down or none"
                self.fail(self.span_of(name), f"{name} is not a polarity", hint)
        if len(names) > 2:
            hint = "give one for a word such as not, or two for a quantifier"
            self.fail(self.span_of(names[2]), "this is a third polarity", hint)
        return PolarityLine(tuple(words), tuple(POLARITIES[name] for name in names), self.rule.span)


class _Syntax(Syntax[Any]):
    """A section may inherit `method=logic`, so a line with none of the signs of a tree rule may be an axiom."""

    def parse_rule(self, rule: RuleText) -> Any:
        return AXIOM.parse_rule(rule) if _is_axiom(rule) else super().parse_rule(rule)

    def lex(self, rule: RuleText) -> Iterator[Lexeme]:
        return AXIOM.lex(rule) if _is_axiom(rule) else super().lex(rule)


def _is_axiom(rule: RuleText) -> bool:
    return "(" in rule.text and not re.search(r"[:\[]|==>|<>|<=>", rule.text)


SYNTAX = _Syntax(("entail", "trees"), _Builder, "[buy, obj: ?X, ...] ==> [own, obj: ?X, ...]  or  every : down up")
