"""The lines of @coreference: sieves, and the properties of mentions."""

from __future__ import annotations

from typing import NamedTuple

from ruleengine.model.diagnostics import Span, did_you_mean
from ruleengine.syntax.assignments import assigned
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Attribute, TokenTest, Value
from ruleengine.syntax.parsing import Syntax

# What each relation says of the later mention, and an example of what follows it, if anything does.
RELATIONS = {
    "same": ("has the same text, or its head the same attributes", "text"),
    "agree": ("belongs to an entity with no other value of these attributes", "Number Gender"),
    "within": ("stands at most so many sentences later", "3"),
    "shorter": ("has no content word that the earlier one lacks", ""),
    "acronym": ("has the initials of the earlier one, or the reverse", ""),
    "depends": ("depends on the earlier one by one of these relations", "appos"),
    "governs": ("is the head of the earlier one by one of these relations", "nsubj"),
    "sisters": ("depends on the same word as the earlier one", ""),
}


class Relation(NamedTuple):
    name: str
    arguments: tuple[str, ...]
    negated: bool
    span: Span


class SieveLine(NamedTuple):
    anaphor: TokenTest
    antecedent: TokenTest
    relations: tuple[Relation, ...]
    span: Span


class PropertyLine(NamedTuple):
    test: TokenTest
    values: tuple[tuple[str, str], ...]
    span: Span


Line = SieveLine | PropertyLine


class CoreferenceBuilder(Builder):
    def relation(self, *words: Value) -> Relation:
        span, negated = words[0].span.to(words[-1].span), words[0].text == "not" and len(words) > 1
        name, *arguments = (word.text for word in words[negated:])
        if name not in RELATIONS:
            hint = did_you_mean(name, RELATIONS) or f"the relations are {', '.join(RELATIONS)}"
            self.fail(span, f"there is no relation named {name}", hint)
        example = RELATIONS[name][1]
        is_count = len(arguments) == 1 and arguments[0].isdecimal() and len(arguments[0]) < 9
        if bool(arguments) != bool(example) or (name == "within" and not is_count):
            self.fail(span, f"this is not how {name} is written", f"write {name} {example}".strip())
        return Relation(name, tuple(arguments), negated, span)

    def sieve(self, anaphor: TokenTest, antecedent: TokenTest, *relations: Relation | None) -> SieveLine:
        return SieveLine(anaphor, antecedent, tuple(filter(None, relations)), self.rule.span)

    def properties(self, test: TokenTest, attributes: tuple[Attribute, ...]) -> PropertyLine:
        return PropertyLine(test, tuple(assigned(attributes).items()), self.rule.span)


SYNTAX: Syntax[Line] = Syntax(("coreference",), CoreferenceBuilder, "PRON -> NOUN if agree Number and within 2")
