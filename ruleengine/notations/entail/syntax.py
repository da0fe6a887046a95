"""The lines of @entail: rules over trees and words, and the polarity table."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.algorithms.polarity import POLARITIES
from ruleengine.model.diagnostics import Span, did_you_mean
from ruleengine.syntax.parsing import Syntax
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
        return Relating(left, str(sign), right, guards, self.rule.span)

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


SYNTAX: Syntax[Relating | PolarityLine] = Syntax(
    ("entail", "trees"), _Builder, "[buy, obj: ?X, ...] ==> [own, obj: ?X, ...]  or  every : down up"
)
