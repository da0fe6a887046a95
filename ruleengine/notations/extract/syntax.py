"""The rules of @extract: patterns over the sequence, or with on=deps over the tree, and their fields."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.model.diagnostics import Span
from ruleengine.notations.extract.conditions import ISO_DATE
from ruleengine.notations.extract.numbers import whole_number
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import Attribute, Macro, Pattern, Surroundings, Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.trees import Guard, Tree, TreeBuilder

if TYPE_CHECKING:
    from lark import Token

NAMELESS = "match"


class Call(NamedTuple):
    name: Value
    arguments: tuple[Expression, ...]
    span: Span


class Either(NamedTuple):
    """The first of these that has a value."""

    options: tuple[Expression, ...]
    span: Span


Expression = Value | Call | Either


class Setting(NamedTuple):
    name: Value
    expression: Expression


class SequenceRule(NamedTuple):
    name: Value
    pattern: Pattern
    contexts: tuple[Surroundings, ...]
    span: Span
    fields: tuple[Setting, ...] | None = None  # none at all after `==> ε`


class DependencyRule(NamedTuple):
    name: Value
    tree: Tree
    guards: tuple[Guard, ...]
    span: Span
    fields: tuple[Setting, ...] | None = None


ExtractRule = SequenceRule | DependencyRule | Macro


class FieldBuilder(Builder):
    def fields(self, *settings: Setting) -> tuple[Setting, ...]:
        return settings

    def no_fields(self, _: Token) -> tuple[Setting, ...]:
        return ()

    def field(self, name: Value, expression: Expression | None) -> Setting:
        """A capture alone keeps its name."""
        return Setting(name, expression or name._replace(kind="variable"))

    def either(self, *options: Expression) -> Expression:
        return options[0] if len(options) == 1 else Either(options, options[0].span.to(options[-1].span))

    def call(self, name: Value, *arguments: Expression | None) -> Call:
        given = tuple(argument for argument in arguments if argument is not None)
        return Call(name, given, name.span.to(given[-1].span) if given else name.span)

    def variable(self, token: Token) -> Value:
        return Value("variable", token.lstrip("?"), self.span_of(token))

    def comparison(self, name: Value, sign: Token, bound: Value) -> Attribute:
        if " " in bound.text or (whole_number(bound.text) is None and not ISO_DATE.fullmatch(bound.text)):
            self.fail(bound.span, f"{bound.text} is no number or date", "write number>100, or iso>=2024-01-31")
        span = name.span.to(bound.span)
        return Attribute(f"{name.text} {sign} {bound.text}", (Value("name", "yes", span),), span)

    def passing(self, function: Value, *arguments: Value) -> Attribute:
        span = function.span.to(arguments[-1].span)
        name = f"{function.text}({', '.join(argument.text for argument in arguments)})"
        return Attribute(name, (Value("name", "yes", span),), span)

    def failing(self, function: Value, *arguments: Value) -> Attribute:
        return self.passing(function, *arguments)._replace(negated=True)


class SequenceBuilder(FieldBuilder):
    def nameless_rule(self, *parts: Any) -> SequenceRule:
        return self.sequence_rule(Value("name", NAMELESS, self.rule.span), *parts)

    def sequence_rule(
        self, name: Value, pattern: Pattern, contexts: tuple[Surroundings, ...], fields: tuple[Setting, ...] | None
    ) -> SequenceRule:
        return SequenceRule(name, pattern, contexts, self.rule.span, fields)


class DependencyBuilder(FieldBuilder, TreeBuilder):
    def nameless_rule(self, *parts: Any) -> DependencyRule:
        return self.dependency_rule(Value("name", NAMELESS, self.rule.span), *parts)

    def dependency_rule(
        self, name: Value, tree: Tree, guards: tuple[Guard, ...], fields: tuple[Setting, ...] | None
    ) -> DependencyRule:
        return DependencyRule(name, tree, guards, self.rule.span, fields)


SEQUENCES: Syntax[ExtractRule] = Syntax(
    ("extract", "fields"),
    SequenceBuilder,
    "meal = (who: NP) [lemma=eat] (what: NP); tree patterns need on=deps in the header",
)
TREES: Syntax[ExtractRule] = Syntax(
    ("extract_deps", "fields", "trees"), DependencyBuilder, "meal = [eat, nsubj: ?who, obj: ?what, ...]"
)
