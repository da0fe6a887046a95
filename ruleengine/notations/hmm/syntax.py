"""The lines of @hmm as they are written."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import TokenTest
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.shortcuts import WORD, Items, Shortcut

if TYPE_CHECKING:
    from lark import Token

START, END = "<s>", "</s>"
UNSEEN = ""  # the word `*`

_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]-?[0-9]+)?")


class Item(NamedTuple):
    """A state or a word, with the number after it."""

    name: str
    span: Span
    number: float = 1.0
    is_decimal: bool = False


class Transitions(NamedTuple):
    history: tuple[Item, ...]
    items: tuple[Item, ...]
    span: Span


class Emissions(NamedTuple):
    state: Item
    items: tuple[Item, ...]
    span: Span


class Definition(NamedTuple):
    state: Item
    tag: Item
    test: TokenTest
    span: Span


Line = Transitions | Emissions | Definition


class _Builder(Builder):
    def state(self, token: Token) -> Item:
        item = Item(unquote(token) if token.type == "STRING" else nfc(str(token)), self.span_of(token))
        if not item.name:
            self.fail(item.span, "this name is empty", "put a tag or a word between the quotes")
        return item

    def emitted_word(self, token: Token) -> Item:
        return Item(UNSEEN, self.span_of(token)) if token == "*" else self.state(token)

    def successor(self, item: Item, number: Token | None) -> Item:
        if number is None:
            return item
        if not _NUMBER.fullmatch(number) or not math.isfinite(float(number) * 1e200):
            hint = "write a count (12) or a probability (0.25), with a comma before the next item"
            self.fail(self.span_of(number), f"{number} is not a count or a probability", hint)
        return item._replace(number=float(number), is_decimal=not number.isdigit())

    emitted = successor

    def transitions(self, first: Item, second: Item | None, *items: Item) -> Transitions:
        history = (first,) if second is None else (first, second)
        self._refuse(END, history, f"nothing follows {END}", f"a sentence begins with {START}")
        self._refuse(START, items, f"{START} follows nothing", f"a sentence ends with {END}")
        if first.name != START:
            self._refuse(START, history, f"{START} follows nothing", f"write {START} first")
        return Transitions(history, items, self.rule.span)

    def emissions(self, state: Item, *items: Item) -> Emissions:
        for edge in (START, END):
            self._refuse(edge, (state,), f"{edge} gives no word", "put a tag before the colon")
        return Emissions(state, items, self.rule.span)

    def definition(self, state: Item, test: TokenTest) -> Definition:
        hint = "write a tag with attributes: IN_that = IN[lower=that]"
        tag = test.primary
        if tag is None or tag.kind not in ("name", "string") or test.negated or not test.attributes or not tag.text:
            self.fail(test.span, "a state must narrow down one tag", hint)
        for edge in (START, END):
            self._refuse(edge, (state, Item(tag.text, tag.span)), f"{edge} is no tag", hint)
        return Definition(state, Item(tag.text, tag.span), test, self.rule.span)

    def _refuse(self, name: str, items: tuple[Item, ...], message: str, suggestion: str) -> None:
        for item in items:
            if item.name == name:
                self.fail(item.span, message, suggestion)


_STATE = f'(?!"<)(?:{WORD})'
_LEARNED: Shortcut[Line] = Shortcut(
    lambda history, items, span: Transitions(history, items, span) if len(history) < 3 else None,
    Items(f"(?P<state>{_STATE}|^<s>)", lambda span, state: Item(state.text, span), " ", " -> "),
    Items(
        f"(?P<state>{_STATE}|</s>) ([0-9]{{1,15}})",
        lambda _, state, count: Item(state.text, state.span, float(count)),
        ", ",
    ),
)
SYNTAX = Syntax[Line](("hmm",), _Builder, "DT -> NN 0.7, JJ 0.3", quick=_LEARNED)
