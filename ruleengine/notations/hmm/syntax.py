"""The lines of @hmm as they are written."""

from __future__ import annotations

import math
import re
from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Attribute, TokenTest
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.shortcuts import WORD, Items, Shortcut

if TYPE_CHECKING:
    from lark import Token

START, END = "<s>", "</s>"
UNSEEN = ""  # the word `*`

_NAME_THE_STATES = "name the states: π -> H 0.8, C 0.2; or write a matrix with row and column headings"
_NUMBER = re.compile(r"(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE]-?[0-9]+)?")


class Item(NamedTuple):
    """A state or a word, with the number after it."""

    name: str
    span: Span
    number: float = 1.0
    is_decimal: bool = False
    is_quoted: bool = False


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


class Probability(NamedTuple):
    """`P(outcome | given) = number`. The other lines decide whether the outcome is a state or a word."""

    outcome: Item
    given: tuple[Item, ...]


class Probabilities(NamedTuple):
    entries: tuple[Probability, ...]
    span: Span


class MatrixRow(NamedTuple):
    cells: tuple[Item, ...]
    span: Span


Line = Transitions | Emissions | Definition
WrittenLine = Line | Probabilities | MatrixRow


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text)) and math.isfinite(float(text) * 1e200)


def _refuse(name: str, items: tuple[Item, ...], message: str, suggestion: str) -> None:
    for item in items:
        if item.name == name:
            raise RulesError(Diagnostic(item.span, "syntax", message, suggestion))


def transitions(history: tuple[Item, ...], items: tuple[Item, ...], span: Span) -> Transitions:
    if len(history) > 2:
        hint = "write DT -> NN 0.7, or for a trigram DT JJ -> NN 0.9"
        raise RulesError(Diagnostic(history[2].span, "syntax", "a history is one state or two", hint))
    _refuse(UNSEEN, (*history, *items), "* is any word, and no state", "list it among emissions: NN : * 0.1")
    _refuse(END, history, f"nothing follows {END}", f"a sentence begins with {START}")
    _refuse(START, items, f"{START} follows nothing", f"a sentence ends with {END}")
    if history[0].name != START:
        _refuse(START, history, f"{START} follows nothing", f"write {START} first")
    return Transitions(history, items, span)


def emissions(state: Item, items: tuple[Item, ...], span: Span) -> Emissions:
    for edge in (START, END, UNSEEN):
        _refuse(edge, (state,), f"{edge or '*'} gives no word", "put a tag before the colon")
    return Emissions(state, items, span)


class _Builder(Builder):
    def state(self, token: Token) -> Item:
        item = Item(unquote(token) if token.type == "STRING" else nfc(str(token)), self.span_of(token))
        if not item.name:
            self.fail(item.span, "this name is empty", "put a tag or a word between the quotes")
        return item._replace(is_quoted=token.type == "STRING")

    def emitted_word(self, token: Token) -> Item:
        return Item(UNSEEN, self.span_of(token)) if token == "*" else self.state(token)

    def successor(self, item: Item, number: Token | None) -> Item:
        if number is None:
            return item
        if not is_number(number):
            hint = "write a count (12) or a probability (0.25), with a comma before the next item"
            self.fail(self.span_of(number), f"{number} is not a count or a probability", hint)
        return item._replace(number=float(number), is_decimal=not number.isdigit())

    emitted = successor

    def transitions(self, *children: Item) -> Transitions:
        arrow = next(at for at, child in enumerate(children) if isinstance(child, str))
        return transitions(children[:arrow], children[arrow + 1 :], self.rule.span)

    def emissions(self, state: Item, *items: Item) -> Emissions:
        return emissions(state, items, self.rule.span)

    def probability(self, outcome: Item, *rest: Any) -> Probability:
        *given, written = rest
        top, _, bottom = written.partition("/")
        if not is_number(top) or float(top) > float(bottom or 1) or not float(bottom or 1):
            self.fail(self.span_of(written), f"{written} is not a probability", "write one such as 0.25 or 1/4")
        return Probability(outcome._replace(number=float(top) / float(bottom or 1), is_decimal=True), tuple(given))

    def probabilities(self, *entries: Probability) -> Probabilities:
        return Probabilities(entries, self.rule.span)

    def matrix_row(self, *cells: Item) -> MatrixRow:
        return MatrixRow(cells, self.rule.span)

    def attribute_no(self, token: Token) -> Attribute:
        if is_number(token):
            self.fail(self.span_of(token), "these numbers belong to no states", _NAME_THE_STATES)
        return super().attribute_no(token)

    def definition(self, state: Item, test: TokenTest) -> Definition:
        hint = "write a tag with attributes: IN_that = IN[lower=that]"
        tag = test.primary
        if tag is None or tag.kind not in ("name", "string") or test.negated or not test.attributes or not tag.text:
            self.fail(test.span, "a state must narrow down one tag", hint)
        for edge in (START, END):
            _refuse(edge, (state, Item(tag.text, tag.span)), f"{edge} is no tag", hint)
        return Definition(state, Item(tag.text, tag.span), test, self.rule.span)


_STATE = f'(?!"<)(?:{WORD})'
_LEARNED: Shortcut[WrittenLine] = Shortcut(
    lambda history, items, span: Transitions(history, items, span) if len(history) < 3 else None,
    Items(
        f"(?P<state>{_STATE}|^<s>)",
        lambda span, state: Item(state.text, span, is_quoted=state.kind == "string"),
        " ",
        " -> ",
    ),
    Items(
        f"(?P<state>{_STATE}|</s>) ([0-9]{{1,15}})",
        lambda _, state, count: Item(state.text, state.span, float(count), is_quoted=state.kind == "string"),
        ", ",
    ),
)
_ADVICE = (
    (r"^(P|p|Pr|PROB)\s*\(", 'write P(NN|DT) = 0.7 or P(dog|NN) = 1/3, with quotes around a sign: P(","|NN)'),
    (r"^\S+\s*=\s*[\[({]", _NAME_THE_STATES),
    (r"^[^:>]*(\s[0-9]+,[0-9]|\|)", "a row of a matrix is a name and numbers, with only spaces between: H 0.7 0.3"),
)
SYNTAX = Syntax[WrittenLine](("hmm",), _Builder, "DT -> NN 0.7, JJ 0.3", quick=_LEARNED, advice=_ADVICE)
