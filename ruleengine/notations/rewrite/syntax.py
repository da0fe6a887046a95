"""Reads the rules of @rewrite."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.nodes import Pattern, Surroundings
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.trees import Term, TreeBuilder

if TYPE_CHECKING:
    from lark import Token


class RewriteRule(NamedTuple):
    pattern: Pattern
    replacement: tuple[Term, ...]
    contexts: tuple[Surroundings, ...]
    span: Span


class _Builder(TreeBuilder):
    def replacement(self, *parts: Term | Token) -> tuple[Term, ...]:
        return tuple(part for part in parts if isinstance(part, Term) and not (part.is_empty and len(parts) == 1))

    def start(self, pattern: Pattern, replacement: tuple[Term, ...], contexts: tuple[Surroundings, ...]) -> RewriteRule:
        return RewriteRule(pattern, replacement, contexts, self.rule.span)


SYNTAX: Syntax[RewriteRule] = Syntax(("rewrite", "trees"), _Builder, "de le ==> du")
