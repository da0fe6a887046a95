"""The rules of @constraints as they are written."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.model.attributes import is_feature
from ruleengine.model.diagnostics import Span
from ruleengine.model.text import nfc
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Attribute, Surroundings, TokenTest, Value
from ruleengine.syntax.parsing import Syntax

if TYPE_CHECKING:
    from lark import Token


SURE = "sure"


class ConstraintRule(NamedTuple):
    selects: bool
    target: TokenTest
    contexts: tuple[Surroundings, ...]
    span: Span
    features: tuple[Attribute, ...] = ()  # those that `change` gives


class _Builder(Builder):
    def start(self, verb: Token, target: TokenTest, contexts: tuple[Surroundings, ...]) -> ConstraintRule:
        return ConstraintRule(verb == "select", target, contexts, self.rule.span)

    def change(self, *parts: Any) -> ConstraintRule:
        _, target, _, opening, features, closing, contexts = parts
        if not features:
            self.fail(self.span_of(opening, closing), "this changes nothing", "name a feature, as in [Role=Subj]")
        for name, values, span, negated, _ in features:
            if not is_feature(name) or name == SURE:
                self.fail(span, f"{name} is not a feature", "change gives only features; @brill changes tags")
            if negated or len(values) > 1 or values[0].kind in ("regex", "set") or not values[0].text:
                self.fail(span, f"this does not say which value {name} gets", f"write {name}=VALUE or {name}=?x")
        return ConstraintRule(False, target, contexts, self.rule.span, features)

    def attribute_agrees(self, name: Value, variable: Token) -> Attribute:
        value = Value("variable", nfc(variable[1:]), self.span_of(variable))
        if not is_feature(name.text) and name.text not in ("tag", "xpos", "upos", "rel"):
            self.fail(value.span, f"a variable here cannot stand for {name.text}", "use it for a feature or a tag")
        return self.attribute_is(name, (value,))

    def attribute_disagrees(self, name: Value, variable: Token) -> Attribute:
        return self.attribute_agrees(name, variable)._replace(negated=True)


SYNTAX = Syntax[ConstraintRule](("constraints",), _Builder, "remove VB if DT[+sure] _")
