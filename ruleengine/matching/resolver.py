"""Gives token tests their meaning, which depends on the sets and tags above them."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Protocol, TypeVar

from ruleengine.matching import isa
from ruleengine.matching.conditions import Condition, Is, Not, all_of, any_of
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.stage import Signature
from ruleengine.model.text import lower
from ruleengine.model.thesaurus import HasThesaurus, Thesaurus, last_thesaurus
from ruleengine.syntax.expressions import check_literals
from ruleengine.syntax.nodes import Attribute, TokenTest, Value

_TAG_ATTRIBUTES = ("tag", "xpos", "upos", "chunk", "label", "candidates")
_LAYER_OF = {"tag": "tag", "xpos": "xpos", "upos": "upos", "lemma": "lemma", "stem": "stem"} | {
    "rel": "deps",
    "chunk": "phrases",
    "candidates": "tag",
}
# Universal, Penn, CLAWS and textbook tags: nobody means these as words.
_CONVENTIONAL_TAG = re.compile(
    r"ADJ|ADP|ADV|AUX|CCONJ|CONJ|DET|Det|INTJ|NOUN|NUM|PART|PRON|PROPN|PUNCT|SCONJ|SYM|VERB|PREP"
    r"|CC|CD|DT|JJ[RS]?|MD|NNP?S?|PRP\$?|RB[RS]?|VB[DGNPZ]?|WDT|WRB|NN[012]|AJ[0CS]|AT0|VV[BDGINZ]"
)


Sort = TypeVar("Sort")
# Tags and labels that are words in capitals too. They are taken as words only where a token has no tag.
_TAG_OR_WORD = re.compile(r"IN|TO|EX|FW|LS|PDT|POS|RP|UH|WP\$?|HYPH|X|AT|BE[DGMNRZ]?|DO[DZ]?|CS|NP|VP|PP|AD[JV]P|SBAR")
_UNTAGGED = Is("tag", frozenset([""]))


class Scope(Protocol):
    def report(self, diagnostic: Diagnostic) -> None:
        """Records a finding and goes on. After an error the compiled stage is thrown away."""

    def members(self, reference: Value) -> tuple[Value, ...]:
        """What a `$SET` stands for, with inner sets expanded. An unknown set is reported, and is empty."""

    def known(self) -> frozenset[str]:
        """The tags that stages above assign and the labels that they define."""

    def stages_above(self, sort: Callable[..., Sort], name: str = "") -> Sequence[Sort]:
        """Those of a class, in order: the notation's own, or a protocol or class from a lower layer.

        With a `name`, only the sections of that name.
        """


def _dotted(name: str, span: Span) -> str | None:
    stem = name.rstrip(".")
    if name in (stem, "."):
        return None
    check_literals(re.escape(stem), span)
    return re.escape(stem) + "." * (len(name) - len(stem))


class Resolver:
    """Compiles one stage's tests, and notes what they need.

    `own` holds the tags and labels that the stage itself gives. In a tagging stage, `column` is what `tag` means.
    """

    def __init__(self, scope: Scope, own: Iterable[str] = (), column: str | None = None) -> None:
        self.scope, self.own, self.column = scope, frozenset(own), column
        self.requires: set[str] = set()
        self.expected_tags: set[str] = set()

    def signature(
        self,
        view: str | None,
        requires: Iterable[str] = (),
        provides: Iterable[str] = (),
        values: Mapping[str, frozenset[str] | None] | None = None,
        replaces: Iterable[str] = (),
    ) -> Signature:
        """The stage's signature, with the needs of all tests resolved so far."""
        all_needs, expected = frozenset(self.requires.union(requires)), frozenset(self.expected_tags)
        return Signature(view, all_needs, frozenset(provides), dict(values or {}), frozenset(replaces), expected)

    def expanded(self, values: Iterable[Value]) -> list[Value]:
        return [
            member for value in values for member in (self.scope.members(value) if value.kind == "set" else (value,))
        ]

    def test(self, test: TokenTest) -> Condition:
        parts = [self.attribute(attribute) for attribute in test.attributes]
        if test.primary:
            parts.insert(0, any_of(map(self.primary, self.expanded([test.primary]))))
        return Not(all_of(parts)) if test.negated else all_of(parts)

    def attribute(self, attribute: Attribute) -> Condition:
        if thesaurus := self.thesaurus_for(attribute.name):
            kind = isa.by_sense_or_lemma(thesaurus, self._senses_below(thesaurus, attribute.values))
            return Not(kind) if attribute.negated else kind
        condition = self.values(attribute.name, attribute.values)
        if attribute.or_absent:
            condition = Is(condition.attribute, condition.strings | {""})
        return Not(condition) if attribute.negated else condition

    def values(self, attribute: str, values: Iterable[Value]) -> Is:
        """`attribute = a | b | /c/ | $D`. Variables are left to the caller."""
        if thesaurus := self.thesaurus_for(attribute):
            return isa.by_lemma(thesaurus, self._senses_below(thesaurus, values))
        strings, expressions = set(), []
        for kind, text, span in self.expanded(values):
            if kind == "regex":
                expressions.append(text)
            elif kind == "name" and attribute in _TAG_ATTRIBUTES and (dotted := _dotted(text, span)):
                expressions.append(dotted)
            elif kind != "variable":
                strings.add("|".join(sorted(text.split("|"))) if attribute == "candidates" else text)
        return Is(self.attribute_name(attribute), frozenset(strings), tuple(expressions))

    def thesaurus_for(self, attribute: str) -> Thesaurus | None:
        """With no thesaurus above, `isa` is a feature like any other."""
        return last_thesaurus(self.scope.stages_above(HasThesaurus)) if attribute == "isa" else None

    def _senses_below(self, thesaurus: Thesaurus, values: Iterable[Value]) -> list[int]:
        named = [value for value in self.expanded(values) if value.kind != "variable"]
        return isa.senses_below(thesaurus, named, self.scope.report)

    def attribute_name(self, name: str) -> str:
        """The name under which a batch gives this attribute."""
        if self.column and name in ("tag", "candidates"):
            self.requires.add(_LAYER_OF[self.column])
            return self.column if name == "tag" else f"candidates {self.column}"
        if name in _LAYER_OF:
            self.requires.add(_LAYER_OF[name])
        return name

    def is_known(self, name: str) -> bool:
        return name in self.own or name in self.scope.known()

    def primary(self, value: Value) -> Condition:
        kind, text, span = value
        if kind == "string":
            return Is("word", frozenset([text]))
        places = ("xpos", "upos", "label", "chunk") if self.column == "chunk" else ("xpos", "upos", "label")
        expression = text if kind == "regex" else _dotted(text, span)
        if expression is not None:
            if kind == "name" or not (self.own or self.scope.known()):
                self.expected_tags.add(text)
            return any_of(
                Is(place, frozenset(), (expression,)) for place in places if kind == "regex" or place != "label"
            )
        tags = [Is(place, frozenset([text])) for place in places]
        if self.is_known(text):
            return any_of(tags)
        if _CONVENTIONAL_TAG.fullmatch(text):
            self.expected_tags.add(text)
        elif not _TAG_OR_WORD.fullmatch(text):
            return any_of([*tags, as_word(text)])
        return any_of([*tags, all_of([as_word(text), _UNTAGGED])])


def as_word(name: str) -> Condition:
    """A bare name as a word: in any case, unless it is all capitals."""
    if name.isupper():
        return Is("word", frozenset([name]))
    tests = [Is("lower", frozenset([lower(name)]))]
    if "ı" in name:
        # The capital of the dotless ı lower-cases to the dotted i, so the capitalised forms are listed.
        tests.append(Is("word", frozenset([name.capitalize(), name.replace("i", "İ").upper()])))
    return any_of(tests)
