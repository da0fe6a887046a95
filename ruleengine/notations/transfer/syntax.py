"""Reads the rules of @transfer."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.nodes import Attribute, TokenTest, Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import KEYWORDS
from ruleengine.syntax.shortcuts import Items, Shortcut
from ruleengine.syntax.trees import Guard, Term, Tree, TreeBuilder

if TYPE_CHECKING:
    from lark import Token

_WORD = rf"(?!(?:{'|'.join(filter(str.isalpha, KEYWORDS))})\b)[^\W_]+"


class TransferRule(NamedTuple):
    """Terms on the left are alternatives, and on the right words in a row; none there deletes."""

    source: Tree | tuple[Term, ...]
    target: Tree | tuple[Term, ...]
    guards: tuple[Guard, ...]
    span: Span


class _Builder(TreeBuilder):
    def source(self, *parts: Tree | Term) -> Tree | tuple[Term, ...]:
        return parts[0] if isinstance(parts[0], Tree) else tuple(part for part in parts if isinstance(part, Term))

    def target(self, *parts: Tree | Term | Token) -> Tree | tuple[Term, ...]:
        if isinstance(parts[0], Tree):
            return parts[0]
        return tuple(part for part in parts if isinstance(part, Term) and not (part.is_empty and len(parts) == 1))

    def start(
        self, source: Tree | tuple[Term, ...], target: Tree | tuple[Term, ...], guards: tuple[Guard, ...]
    ) -> TransferRule:
        return TransferRule(source, target, guards, self.rule.span)


def _term(span: Span, word: Value, name: Value | None = None, value: Value | None = None) -> Term:
    features = (Attribute(name.text, (value,), name.span.to(value.span)),) if name and value else ()
    return Term(TokenTest(word, features, span))


# `man ==> homme[Gender=Masc]`, of which a dictionary has thousands.
_ENTRY = Shortcut(
    lambda source, target, span: TransferRule(source, target, (), span),
    Items(rf"(?P<word>{_WORD})", _term, end=" *==> *"),
    Items(rf"(?P<word>{_WORD})(?:\[(?P<name>{_WORD})=(?P<value>{_WORD})\])?", _term),
)
SYNTAX: Syntax[TransferRule] = Syntax(
    ("transfer", "trees"), _Builder, "[?N, amod: ?A, ...] ==> [?N, _, ?A, ...]  or  man ==> homme", quick=_ENTRY
)
