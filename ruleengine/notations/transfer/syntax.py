"""Reads the rules of @transfer."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.nodes import Attribute, TokenTest, Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import KEYWORDS
from ruleengine.syntax.scanner import RuleText
from ruleengine.syntax.trees import Guard, Term, Tree, TreeBuilder

if TYPE_CHECKING:
    from lark import Token

_WORD = r"[A-Za-z0-9À-ÖØ-öø-ž]+"
_ENTRY = re.compile(rf"({_WORD}) *==> *({_WORD})(?:\[({_WORD})=({_WORD})\])?")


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


def _entry(rule: RuleText) -> TransferRule | None:
    """`man ==> homme[Gender=Masc]`, of which a dictionary has thousands."""
    found = _ENTRY.fullmatch(rule.text)
    if not found or not KEYWORDS.isdisjoint(found.groups()):
        return None
    source, target, *feature = (
        Value("name", nfc(found[group]), rule.locate(*found.span(group))) for group in range(1, 5) if found[group]
    )
    attributes = (Attribute(feature[0].text, (feature[1],), feature[0].span.to(feature[1].span)),) if feature else ()
    written = TokenTest(target, attributes, rule.locate(found.start(2), found.end()))
    return TransferRule((Term(TokenTest(source, (), source.span)),), (Term(written),), (), rule.span)


SYNTAX: Syntax[TransferRule] = Syntax(
    ("transfer", "trees"), _Builder, "[?N, amod: ?A, ...] ==> [?N, _, ?A, ...]  or  man ==> homme", quick=_entry
)
