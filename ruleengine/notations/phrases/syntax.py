"""The lines of @phrases."""

from __future__ import annotations

import re
from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote

if TYPE_CHECKING:
    from lark import Token

_FRACTION = re.compile(r"-?(?:[0-9]*[.,][0-9]+(?:[eE][-+]?[0-9]+)?|[0-9]+[eE][-+]?[0-9]+)|[01]")


class Line(NamedTuple):
    source: tuple[Value, ...]
    target: tuple[Value, ...]
    probability: Value | None
    span: Span


def text_of(side: tuple[Value, ...]) -> str:
    return " ".join(word for value in side for word in value.text.split())


class _Builder(Builder):
    def _word(self, token: Token) -> Value:
        text = unquote(token) if token.type == "STRING" else nfc(str(token))
        if not text.strip():
            self.fail(self.span_of(token), "this word is empty", "write ε for a translation with no words")
        if token == "|":
            self.fail(self.span_of(token), "a line has one translation", 'give each its own line; as a word, write "|"')
        return Value("string" if token.type == "STRING" else "name", text, self.span_of(token))

    def start(self, *tokens: Token) -> Line:
        arrow = [token.type for token in tokens].index("ARROW")
        source, right, probability = tuple(map(self._word, tokens[:arrow])), list(tokens[arrow + 1 :]), None
        if len(right) > 1 and _FRACTION.fullmatch(right[-1]) and not _is_among(right[-1], source):
            probability = self._word(right.pop())
            if "," in probability.text or not 0 <= float(probability.text) <= 1:
                hint = "write a number from 0 to 1, such as 0.9; a word that looks like one needs quotes"
                self.fail(probability.span, f"{probability.text} is not a probability", hint)
        if len(right) > 1 and right[0].type == "EMPTY":
            self.fail(self.span_of(right[1]), "only a probability can follow ε", "remove ε, or the words after it")
        target = tuple(self._word(token) for token in right if token.type != "EMPTY")
        return Line(source, target, probability, self.rule.span)


def _is_among(number: str, source: tuple[Value, ...]) -> bool:
    return number.replace(",", ".") in text_of(source).replace(",", ".").split()


SYNTAX = Syntax[Line](("phrases",), _Builder, "zu Hause ==> at home 0.9", regexes=False)
