"""The rules of @tokens."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.expressions import compiled
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token


class KeepRule(NamedTuple):
    items: tuple[Value, ...]
    span: Span


class SplitRule(NamedTuple):
    """`split` makes the words of one multiword token; `cut` makes separate tokens. An expression has no `words`."""

    token: Value
    words: tuple[Value, ...]
    multiword: bool
    span: Span


class TokensBuilder(Builder):
    def keep(self, *items: Value) -> KeepRule:
        return KeepRule(items, self.rule.span)

    def divide(self, keyword: Token) -> bool:
        return bool(keyword == "split")

    def divide_at_groups(self, multiword: bool, token: Value) -> SplitRule:
        if token.kind != "regex":
            self.fail(token.span, "this rule does not say what the words are", f"write {token.text} ==> WORD WORD")
        if not compiled(token.text).groups:
            self.fail(token.span, "this expression has no groups", r"put each word in brackets: /(\w+)(n't)/")
        return SplitRule(token, (), multiword, self.rule.span)

    def divide_into_words(self, multiword: bool, token: Value, *words: Value) -> SplitRule:
        if len(words) < 2 or not all(word.text.strip() for word in words):
            self.fail(words[0].span, "a token splits into two words or more", "use @rewrite to change a word")
        if not multiword and "".join(word.text for word in words).lower() != token.text.lower():
            self.fail(token.span, "cut cannot change a token's letters", "write split, which keeps the token too")
        return SplitRule(token, words, multiword, self.rule.span)


SYNTAX: Syntax[KeepRule | SplitRule] = Syntax(("tokens",), TokensBuilder, r"keep Mr. e.g.   or   split /(\w+)(n't)/")
