"""The lines of @ngrams."""

from __future__ import annotations

from typing import TYPE_CHECKING, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote

if TYPE_CHECKING:
    from lark import Token

_MOST_DIGITS = 15


class Line(NamedTuple):
    words: tuple[Value, ...]  # with the edges
    times: int
    span: Span

    @property
    def is_sentence(self) -> bool:
        return self.words[0].text == "<s>" and self.words[-1].text == "</s>"


class _Builder(Builder):
    def _word(self, token: Token) -> Value:
        text = unquote(token) if token.type == "STRING" else nfc(str(token))
        if not text.strip():
            self.fail(self.span_of(token), "this word is empty", "put a word between the quotes")
        return Value("string" if token.type == "STRING" else "name", text, self.span_of(token))

    def start(self, *tokens: Token) -> Line:
        counted = len(tokens) > 2 and tokens[-2].type == "COLON" and tokens[-1] != "</s>"
        if counted and not (tokens[-1].isascii() and tokens[-1].isdigit() and len(tokens[-1]) <= _MOST_DIGITS):
            hint = "write a whole number; probabilities come in an ARPA file, with table="
            self.fail(self.span_of(tokens[-1]), f"{tokens[-1]} is not a count", hint)
        words = tuple(map(self._word, tokens[:-2] if counted else tokens))
        line = Line(words, int(tokens[-1]) if counted else 1, self.rule.span)
        for edge, others, place in (("<s>", words[1:], "begin"), ("</s>", words[:-1], "end")):
            for word in others:
                if word.text.lower() == edge:
                    self.fail(word.span, f"{edge} can only {place} a line", "write one sentence or n-gram a line")
        if not counted and not line.is_sentence:
            hint = 'write <s> I am Sam </s>, or I am : 2; a semicolon that is a word needs quotes: ";"'
            self.fail(line.span, "this is neither a sentence between its edges nor an n-gram with its count", hint)
        return line


SYNTAX = Syntax[Line](("ngrams",), _Builder, "<s> I am Sam </s>", regexes=False)
