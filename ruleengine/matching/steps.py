"""A compiled pattern's tree: tests are conditions, and macros are expanded."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Literal, NamedTuple

from ruleengine.matching.conditions import ANYTHING, Condition, Not, all_of, any_of
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.limits import check_limit
from ruleengine.syntax.nodes import Choice, Marker, Named, Pattern, Repeat, Series, TokenTest


class Step(NamedTuple):
    """One node. An `option` is one alternative of a `choice`, or the use of a macro; traces count it by its span."""

    kind: Literal["test", "series", "choice", "option", "repeat", "capture", "<s>", "</s>", "..."]
    parts: tuple[Step, ...] = ()
    condition: Condition = ANYTHING
    least: int = 0
    most: int | None = None
    name: str = ""
    span: Span | None = None
    size: int = 1  # states, once repeats are unrolled
    depth: int = 0

    def walk(self) -> Iterator[Step]:
        stack = [self]
        while stack:
            step = stack.pop()
            yield step
            stack.extend(reversed(step.parts))

    def required(self) -> Iterator[Condition]:
        """Tests that some item of every match passes."""
        if self.kind == "test":
            yield self.condition
        elif self.kind == "series" or (self.kind == "repeat" and self.least):
            for part in self.parts:
                yield from part.required()
        elif self.kind == "choice":
            firsts = [first for part in self.parts if (first := next(part.required(), None)) is not None]
            if len(firsts) == len(self.parts):
                yield any_of(firsts)

    def mirrored(self) -> Step:
        """The pattern that matches the same runs read from the right."""
        if self.kind in ("<s>", "</s>"):
            return self._replace(kind="</s>" if self.kind == "<s>" else "<s>")
        return self._replace(parts=tuple(part.mirrored() for part in reversed(self.parts)))


def around(step: Step, *parts: Step) -> Step:
    copies = max(step.least + 1 if step.most is None else step.most, 1) if step.kind == "repeat" else 1
    size = 1 + copies * sum(part.size for part in parts)
    return step._replace(parts=parts, size=size, depth=1 + max((part.depth for part in parts), default=0))


def compile_steps(pattern: Pattern, resolver: Resolver, span: Span, macros: Mapping[str, Step] | None = None) -> Step:
    def build(node: Pattern) -> Step:
        match node:
            case TokenTest(primary) if primary and primary.kind == "name" and primary.text in (macros or ()):
                return _macro_use(node, (macros or {})[primary.text], resolver)
            case TokenTest():
                return Step("test", condition=resolver.test(node), span=node.span)
            case Series(items):
                return around(Step("series"), *map(build, items))
            case Choice(options, spans):
                steps = (
                    around(Step("option", span=at), build(option)) for option, at in zip(options, spans, strict=True)
                )
                return around(Step("choice"), *steps)
            case Repeat(item, least, most):
                return around(Step("repeat", least=least, most=most), build(item))
            case Named(name, item, at):
                return around(Step("capture", name=name, span=at), build(item))
            case Marker(text, at):
                return Step("<s>" if text == "<s>" else "</s>" if text == "</s>" else "...", span=at)

    step = build(pattern)
    check_limit("automaton-size", step.size, "this pattern", span)
    # A level of brackets makes up to five nodes; this bounds what macros add.
    check_limit("rule-nesting", step.depth // 5, "this pattern", span)
    return step


def single_condition(step: Step) -> Condition | None:
    """The condition that the step amounts to, if it always matches exactly one item."""
    if step.kind == "test":
        return step.condition
    if step.kind in ("choice", "option", "capture"):
        conditions = [condition for part in step.parts if (condition := single_condition(part)) is not None]
        return any_of(conditions) if len(conditions) == len(step.parts) else None
    return None


def _macro_use(test: TokenTest, macro: Step, resolver: Resolver) -> Step:
    if not test.negated and not test.attributes:
        return macro
    condition = single_condition(macro)
    if condition is None:
        message = "this macro is not one token long, so it takes no ! and no attributes"
        resolver.scope.report(Diagnostic(test.span, "syntax", message, "put them on the tests inside the macro"))
        return macro
    condition = all_of([condition, *map(resolver.attribute, test.attributes)])
    step = Step("test", condition=Not(condition) if test.negated else condition, span=test.span)
    return around(macro, step) if macro.kind == "option" else step
