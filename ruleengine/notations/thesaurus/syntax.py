"""The lines of @thesaurus."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token

RELATION_OF = {"<": "hypernym", "=": "synonym", "<>": "antonym"}


class Statement(NamedTuple):
    left: Value
    relation: str
    right: Value


class Line(NamedTuple):
    """`a | b < c < d` makes three statements. A gloss is one, with the relation `gloss`."""

    statements: tuple[Statement, ...]
    span: Span


class ThesaurusBuilder(Builder):
    def term(self, *words: Value) -> Value:
        text, span = " ".join(word.text for word in words), words[0].span.to(words[-1].span)
        if not text.strip():
            self.fail(span, "this word is empty", "write salmon < fish")
        return Value(words[0].kind, text, span)

    def terms(self, *terms: Value) -> tuple[Value, ...]:
        return terms

    def chain(self, *parts: Token | tuple[Value, ...]) -> Line:
        sides = [part for part in parts if isinstance(part, tuple)]
        relations = [RELATION_OF[part] for part in parts if isinstance(part, str)]
        statements = (
            Statement(left, relation, right)
            for lefts, relation, rights in zip(sides, relations, sides[1:], strict=False)
            for left in lefts
            for right in rights
        )
        return Line(tuple(statements), self.rule.span)

    def gloss(self, term: Value, text: Token) -> Line:
        return Line((Statement(term, "gloss", self.value(text)),), self.rule.span)


SYNTAX: Syntax[Line] = Syntax(("thesaurus",), ThesaurusBuilder, "salmon < fish", regexes=False)
