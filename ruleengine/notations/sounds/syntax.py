"""The rules of @sounds as they are written."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.memo import memoized
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Surroundings, Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.shortcuts import Items, Shortcut

if TYPE_CHECKING:
    from lark import Token

QUOTED = '"'  # begins a part that was written in quotes


class Entry(NamedTuple):
    """Each saying is phones, and quoted text that is said in its turn."""

    keys: tuple[Value, ...]
    sayings: tuple[tuple[str, ...], ...]
    contexts: tuple[Surroundings, ...]
    span: Span


class Symbol(NamedTuple):
    """Letters, `$set`s or variables, any of which will do; or `#`."""

    options: tuple[str, ...]
    repeated: bool = False


Side = tuple[Symbol, ...]


class LetterRule(NamedTuple):
    letters: Side
    phones: tuple[str, ...]
    left: Side
    right: Side
    span: Span


def _part(token: Token) -> str:
    return QUOTED + unquote(token) if token.type == "STRING" else nfc(str(token))


class _Builder(Builder):
    def entry(self, *parts: Value | Token | tuple[str, ...] | tuple[Surroundings, ...]) -> Entry:
        *rest, contexts = parts
        keys = [self.value(part) if isinstance(part, str) else part for part in rest if isinstance(part, str | Value)]
        return Entry(tuple(keys), tuple(rest[len(keys) :]), contexts, self.rule.span)  # type: ignore[arg-type]

    def saying(self, *parts: Token) -> tuple[str, ...]:
        return tuple(_part(part) for part in parts if part.type != "EMPTY")

    def phones(self, *parts: Token) -> tuple[str, ...]:
        return tuple(part.removeprefix(QUOTED) for part in self.saying(*parts))

    def letter_rule(self, letters: Side, phones: tuple[str, ...], around: tuple[Side, Side] | None) -> LetterRule:
        return LetterRule(letters, phones, *(around or ((), ())), self.rule.span)

    def around(self, left: Side | None, right: Side | None) -> tuple[Side, Side]:
        return left or (), right or ()

    def side(self, *symbols: Symbol) -> Side:
        return symbols

    def symbol(self, *parts: Token | None) -> Symbol:
        return Symbol(tuple(_part(part) for part in parts[:-1] if part), parts[-1] is not None)


@memoized
def _plain_side(text: str) -> Side:
    items = ((item.rstrip("*"), item.endswith("*")) for item in text.split(", ") if item)
    return tuple(Symbol((item[:-1] if item[0] == QUOTED else item,), repeated) for item, repeated in items)


def _learned(span: Span, letters: str, phones: str, left: str | None, right: str | None) -> LetterRule:
    said = tuple(phones.split(", ")) if phones else ()
    return LetterRule(_plain_side(letters), said, _plain_side(left or ""), _plain_side(right or ""), span)


_ITEM = r"""(?:[a-z]+|\$[A-Za-z]\*?|#|"[a-z']+")"""
_SIDE = rf"\[((?:{_ITEM}(?:, {_ITEM})*)?)\]"
_LINE = rf"{_SIDE} ==> \[((?:[A-Z0-9]+(?:, [A-Z0-9]+)*)?)\](?: : {_SIDE} _ {_SIDE})?"

SYNTAX = Syntax[Entry | LetterRule](
    ("sounds",),
    _Builder,
    "one : W AH N",
    quick=Shortcut(lambda rules, span: rules[0], Items(_LINE, _learned)),
)
