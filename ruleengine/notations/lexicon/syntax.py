"""The entries of @lexicon."""

from __future__ import annotations

import math
from typing import TYPE_CHECKING, Literal, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.model.text import lower, nfc
from ruleengine.syntax.assignments import assigned
from ruleengine.syntax.builder import Attached, Builder
from ruleengine.syntax.nodes import Attribute, Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.quoting import unquote
from ruleengine.syntax.shortcuts import NUMBER, WORD, Items, Shortcut

if TYPE_CHECKING:
    from lark import Token

SETTABLE = ("lemma", "upos", "xpos")


class Key(NamedTuple):
    """What an entry is found by. `*` alone is the empty suffix."""

    kind: Literal["word", "set", "regex", "suffix"]
    text: str
    span: Span
    attributes: tuple[Attribute, ...] = ()


class Candidate(NamedTuple):
    tag: str
    span: Span
    weight: float = 1.0
    attributes: tuple[tuple[str, str], ...] = ()


class Entry(NamedTuple):
    keys: tuple[Key, ...]
    candidates: tuple[Candidate, ...]
    span: Span


def weight_of(text: str) -> float | None:
    try:
        weight = float(text)
    except ValueError:
        return None
    return weight if math.isfinite(weight) and weight >= 0 else None


class LexiconBuilder(Builder):
    def start(self, keys: tuple[Key, ...], *candidates: Candidate) -> Entry:
        return Entry(keys, candidates, self.rule.span)

    def keys(self, *keys: Key) -> tuple[Key, ...]:
        return keys

    def listed_key(self, value: Value, attached: Attached | None) -> Key:
        if value.kind == "regex":
            return Key("regex", value.text, value.span, attached.attributes if attached else ())
        if attached:
            hint = "attributes that the entry sets go after its tag: me : PRP[lemma=I]"
            self.fail(attached.span, "only suffixes and expressions take conditions", hint)
        return Key("set" if value.kind == "set" else "word", value.text, value.span)

    def suffix_key(self, token: Token, attached: Attached | None) -> Key:
        text = token[1:]
        suffix = unquote(text) if len(text) > 1 and text[0] == text[-1] and text[0] in "\"'" else nfc(text)
        return Key("suffix", lower(suffix), self.span_of(token), attached.attributes if attached else ())

    def candidate(self, tag: Value, attached: Attached | None, count: Token | None) -> Candidate:
        weight = 1.0 if count is None else weight_of(count)
        if weight is None:
            assert count is not None
            self.fail(self.span_of(count), f"{count} is not a count", "put a comma between tags: can : MD 90, NN 9")
        if not tag.text:
            self.fail(tag.span, "a tag cannot be empty", "the tag of closing quotes is written \"''\"")
        attributes = assigned(attached.attributes, SETTABLE) if attached else {}
        return Candidate(tag.text, tag.span, weight, tuple(attributes.items()))


def _counted(_: Span, tag: Value, upos: str | None, count: str | None) -> Candidate:
    return Candidate(tag.text, tag.span, float(count or 1), (("upos", upos),) if upos else ())


_LEARNED = Shortcut(
    Entry,
    Items(f"(?P<word>{WORD})", lambda span, word: Key("word", word.text, span), " +", " +: "),
    Items(rf"(?P<tag>{WORD})(?:\[upos=([A-Z]+)\])?(?: ({NUMBER}))?", _counted, ", "),
)
SYNTAX: Syntax[Entry] = Syntax(("lexicon",), LexiconBuilder, "can : MD 90, NN 9", quick=_LEARNED)
