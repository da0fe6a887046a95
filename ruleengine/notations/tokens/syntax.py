"""The rules of @tokens."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.typography import MARKS
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.expressions import compiled
from ruleengine.syntax.nodes import Macro, Surroundings, Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token

Contexts = tuple[Surroundings, ...]


class KeepRule(NamedTuple):
    items: tuple[Value, ...]
    span: Span
    contexts: Contexts = ()
    exact: bool = False  # it writes a quote, dash or the like as an escape


class SplitRule(NamedTuple):
    """`split` makes the words of one multiword token; `cut` makes separate tokens. An expression has no `words`."""

    token: Value
    words: tuple[Value, ...]
    multiword: bool
    span: Span
    contexts: Contexts = ()
    exact: bool = False


class EndRule(NamedTuple):
    ends: bool
    span: Span
    contexts: Contexts


TokenRule = KeepRule | SplitRule | EndRule | Macro


class TokensBuilder(Builder):
    def _is_exact(self) -> bool:
        return any(chr(int(code, 16)) in MARKS for code in re.findall(r"\\u([0-9a-fA-F]{4})", self.rule.text))

    def keep(self, *parts: Value | Contexts) -> KeepRule:
        items, contexts = _with_contexts(parts)
        return KeepRule(items, self.rule.span, contexts, self._is_exact())

    def divide(self, keyword: Token) -> bool:
        return bool(keyword == "split")

    def divide_at_groups(self, multiword: bool, token: Value, contexts: Contexts) -> SplitRule:
        if token.kind != "regex":
            self.fail(token.span, "this rule does not say what the words are", f"write {token.text} ==> WORD WORD")
        if not compiled(token.text).groups:
            self.fail(token.span, "this expression has no groups", r"put each word in brackets: /(\w+)(n't)/")
        return SplitRule(token, (), multiword, self.rule.span, contexts, self._is_exact())

    def divide_into_words(self, multiword: bool, token: Value, *parts: Value | Contexts) -> SplitRule:
        words, contexts = _with_contexts(parts)
        if len(words) < 2 or not all(word.text.strip() for word in words):
            self.fail(words[0].span, "a token splits into two words or more", "use @rewrite to change a word")
        if not multiword and "".join(word.text for word in words).lower() != token.text.lower():
            self.fail(token.span, "cut cannot change a token's letters", "write split, which keeps the token too")
        return SplitRule(token, words, multiword, self.rule.span, contexts, self._is_exact())

    def end(self, context: Surroundings, more: Contexts) -> EndRule:
        return EndRule(True, self.rule.span, (context, *more))

    def never_end(self, context: Surroundings, more: Contexts) -> EndRule:
        return EndRule(False, self.rule.span, (context, *more))


def _with_contexts(parts: tuple[Value | Contexts, ...]) -> tuple[tuple[Value, ...], Contexts]:
    contexts = tuple(part for part in parts[-1] if isinstance(part, Surroundings))
    return tuple(part for part in parts if isinstance(part, Value)), contexts


SYNTAX: Syntax[TokenRule] = Syntax(
    ("tokens",), TokensBuilder, r"keep Mr. e.g.   or   split /(\w+)(n't)/   or   end if " + '"etc." _ [shape=Xx]'
)
