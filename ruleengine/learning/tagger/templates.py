"""Templates as the learner reads them: the built-in ones, and a user's @templates."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ruleengine.interpreter.program import Program
from ruleengine.matching.conditions import Is
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.notations.templates.notation import TemplatesStage
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.quoting import quote, spelled
from ruleengine.syntax.transformations import Transformation

# Rules write both as `candidates`, which also accepts either. Built-in templates want only one of them at a time.
CLASS, MEMBER = "whole class", "one candidate"

_MOST_FILLINGS = 500


class Variable(NamedTuple):
    name: str


class Fixed(NamedTuple):
    """What a value must be, and how a rule writes that."""

    test: Is
    text: str

    @staticmethod
    def of(value: str) -> Fixed:
        return Fixed(Is("", frozenset([value])), value if value in ("<s>", "</s>") else spelled(value))


class Condition(NamedTuple):
    attribute: str
    offsets: tuple[int, ...]
    value: Variable | Fixed
    negated: bool = False


class Template(NamedTuple):
    """A rule is a template with no variables left. An `old` of None is `*`."""

    old: Variable | Fixed | None
    new: Variable | str
    conditions: tuple[Condition, ...]

    @property
    def all_conditions(self) -> tuple[Condition, ...]:
        return self.conditions if self.old is None else (Condition("tag", (0,), self.old), *self.conditions)

    def __str__(self) -> str:
        def text(value: Variable | Fixed) -> str:
            return value.name if isinstance(value, Variable) else value.text

        conditions = " and ".join(
            f"{'candidates' if name in (CLASS, MEMBER) else spelled(name)}[{','.join(map(str, offsets))}] "
            f"{'!=' if negated else '='} {text(value)}"
            for name, offsets, value, negated in self.conditions
        )
        new = self.new.name if isinstance(self.new, Variable) else spelled(self.new)
        return f"{'*' if self.old is None else text(self.old)} > {new}" + (f" if {conditions}" if conditions else "")


def _built(*shapes: str) -> list[Template]:
    """From shapes such as `lower:0 tag:1,2`. `able` asks that the new tag be among the word's candidates."""
    new = Variable("new")

    def condition(part: str) -> Condition:
        if part == "able":
            return Condition(MEMBER, (0,), new)
        name, offsets = part.split(":")
        return Condition(CLASS if name == "class" else name, tuple(map(int, offsets.split(","))), Variable(part))

    return [Template(Variable("old"), new, tuple(map(condition, shape.split()))) for shape in dict.fromkeys(shapes)]


def _each(first: str, others: Sequence[str]) -> Iterator[str]:
    return (f"{first} {other}" for other in others)


def _around(name: str) -> list[str]:
    offsets = ("-1", "1", "-2", "2", "-1,-2", "1,2", "-1,-2,-3", "1,2,3")
    pairs = ((-1, 1), (-2, -1), (1, 2))
    return [f"{name}:{at}" for at in offsets] + [f"{name}:{first} {name}:{second}" for first, second in pairs]


_NEAR = (
    "tag:-1",
    "tag:1",
    "tag:-1,-2",
    "tag:1,2",
    "tag:-1 tag:1",
    "tag:-2 tag:-1",
    "tag:1 tag:2",
    "lower:-1",
    "lower:1",
)
_CONTEXTS = (*_around("tag"), *_around("lower")[:6])
_MIXED = ("lower:-1 tag:1", "tag:-1 lower:1", "tag:-2 lower:-1", "lower:1 tag:2")


def word_templates(other_column: str | None, after_model: bool) -> list[Template]:
    """For tagging words. `other_column` holds tags that are there already.

    An @hmm has weighed each word's candidates and ending, so after one such templates gain nothing and only cost time.
    """
    shapes = [
        *_CONTEXTS,
        *("lower:0", "lower:0 shape:0", "shape:0"),
        *_each("lower:0", _CONTEXTS),
        *_each("shape:0", ("tag:-1", "tag:1", "shape:-1", "shape:1", "tag:-1 tag:1", "shape:-1 shape:1", *_NEAR[-2:])),
        *_MIXED,
    ]
    if other_column:
        near = [shape for shape in _around(other_column) if "," not in shape and not shape.endswith("2")]
        shapes += [f"{other_column}:0", f"lower:0 {other_column}:0", *near, *_each("lower:0", near[:2])]
    if not after_model:
        shapes += [
            *("class:0", *_each("class:0", _NEAR)),
            *(f"{affix}:0" for affix in ("suffix1", "suffix2", "suffix3", "suffix4", "prefix2", "prefix3")),
            *("suffix1:0 tag:-1", "suffix2:0 tag:-1", "suffix2:0 tag:1", "suffix3:0 tag:-1"),
            *_each("able", (*_CONTEXTS, *_MIXED, "shape:-1", "shape:1", "tag:-1 tag:1 tag:2", "tag:-2 tag:-1 tag:1")),
        ]
    return _built(*shapes)


def second_column_templates(first: str) -> list[Template]:
    """For tags that mostly follow from those in the column `first`."""
    contexts = (*_CONTEXTS, *_around(first))
    return _built(
        *(f"{first}:0", "lower:0", "shape:0"),
        *_each(f"{first}:0", ("lower:0", "lower:0 shape:0", "shape:0", *contexts)),
        *_each("lower:0", contexts),
        *_each(f"lower:0 {first}:0", ("tag:-1", "tag:1", f"{first}:-1", f"{first}:1", "tag:1,2,3")),
    )


def chunk_templates(pos: str) -> list[Template]:
    """After Ramshaw and Marcus (1995), "Text chunking using transformation-based learning"."""
    chunks = ("", "tag:-1", "tag:1", "tag:-1 tag:1", "tag:-2 tag:-1", "tag:1 tag:2")
    words = (
        *("", "P:0", "P:-1", "P:1", "P:-1 P:0", "P:0 P:1", "P:-1 P:1", "P:-2 P:-1", "P:1 P:2", "P:-1 P:0 P:1"),
        *("P:-2 P:-1 P:0", "P:0 P:1 P:2", "P:-1,-2,-3", "P:1,2,3", "lower:0", "lower:-1", "lower:1"),
        *("lower:0 P:-1", "lower:0 P:1", "lower:-1 P:0", "lower:1 P:0", "lower:-1 lower:0", "lower:0 lower:1"),
    )
    shapes = (f"{word} {chunk}".replace("P:", f"{pos}:").strip() for word in words for chunk in chunks)
    return _built(*filter(None, shapes))


def templates_in(program: Program) -> list[Template]:
    """Those of all its @templates sections."""
    templates, problems = [], list[Diagnostic]()
    for placed in program.placed:
        for rule in placed.section.rules if isinstance(placed.stage, TemplatesStage) else ():
            try:
                templates.append(_read(rule, Resolver(placed.context)))
            except RulesError as error:
                problems += error.diagnostics
    if problems or not templates:
        hint = "write @templates, and under it lines such as #t1(A,B,C): A > B if tag[-1] = C"
        nothing = Diagnostic(Span(program.main.name), "bad-template", "this file holds no templates", hint)
        raise RulesError(program.quoted(problems or [nothing]))
    return templates


def _refusal(span: Span, message: str, suggestion: str) -> RulesError:
    return RulesError(Diagnostic(span, "bad-template", message, suggestion))


def _written(value: Value) -> str:
    return f"/{value.text}/" if value.kind == "regex" else quote(value.text) if value.kind == "string" else value.text


def _read(rule: Transformation, resolver: Resolver) -> Template:
    def is_variable(value: Value) -> bool:
        return value.kind == "name" and value.text in rule.arguments

    def value_of(attribute: str, values: tuple[Value, ...]) -> Variable | Fixed:
        if not any(map(is_variable, values)):
            return Fixed(resolver.values(attribute, values), " | ".join(map(_written, resolver.expanded(values))))
        if len(values) > 1:
            raise _refusal(values[0].span, "a variable cannot be one of several values", "write a template for each")
        return Variable(values[0].text)

    template = Template(
        None if rule.old is None else value_of("tag", rule.old),
        Variable(rule.new.text) if is_variable(rule.new) else rule.new.text,
        tuple(Condition(c.attribute, c.offsets, value_of(c.attribute, c.values), c.negated) for c in rule.conditions),
    )
    bound = {condition.value for condition in template.all_conditions if not condition.negated}
    for condition, comparison in zip(template.conditions, rule.conditions, strict=True):
        if isinstance(condition.value, Variable) and condition.value not in bound:
            message = f"{condition.value.name} stands only after !=, so no word gives it a value"
            raise _refusal(comparison.span, message, "use it after = too, or write the value itself")
    if math.prod(len(c.offsets) for c in template.conditions if isinstance(c.value, Variable)) > _MOST_FILLINGS:
        raise _refusal(rule.span, f"this can be filled in over {_MOST_FILLINGS} ways at each word", "use fewer offsets")
    return template
