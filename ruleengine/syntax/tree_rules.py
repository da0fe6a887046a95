"""Reads tree rules and word rules."""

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


Side = Tree | tuple[Term, ...]


class TreeRewrite(NamedTuple):
    """Terms on the left are alternatives, and on the right words in a row; none there deletes."""

    source: Side
    target: Side
    guards: tuple[Guard, ...]
    span: Span
    alternatives: tuple[Side, ...] = ()  # further right sides


class _Builder(TreeBuilder):
    def source(self, *parts: Tree | Term) -> Side:
        return parts[0] if isinstance(parts[0], Tree) else tuple(part for part in parts if isinstance(part, Term))

    def target(self, *parts: Tree | Term | Token) -> Side:
        if isinstance(parts[0], Tree):
            return parts[0]
        return tuple(part for part in parts if isinstance(part, Term) and not (part.is_empty and len(parts) == 1))

    def alternatives(self, *targets: Side) -> tuple[Side, ...]:
        return targets

    def start(self, source: Side, target: Side, others: tuple[Side, ...], guards: tuple[Guard, ...]) -> TreeRewrite:
        return TreeRewrite(source, target, guards, self.rule.span, others)


def _term(span: Span, word: Value, name: Value | None = None, value: Value | None = None) -> Term:
    features = (Attribute(name.text, (value,), name.span.to(value.span)),) if name and value else ()
    return Term(TokenTest(word, features, span))


# `man ==> homme[Gender=Masc]`, of which a dictionary has thousands.
_ENTRY = Shortcut(
    lambda source, target, span: TreeRewrite(source, target, (), span),
    Items(rf"(?P<word>{_WORD})", _term, end=" *==> *"),
    Items(rf"(?P<word>{_WORD})(?:\[(?P<name>{_WORD})=(?P<value>{_WORD})\])?", _term),
)
SYNTAX: Syntax[TreeRewrite] = Syntax(
    ("tree_rules", "trees"), _Builder, "[?N, amod: ?A, ...] ==> [?N, _, ?A, ...]  or  man ==> homme", quick=_ENTRY
)
