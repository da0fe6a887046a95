"""Lint checks of @templates."""

from __future__ import annotations

import re
from collections.abc import Iterator
from itertools import count

from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Stage
from ruleengine.syntax.nodes import Value
from ruleengine.syntax.transformations import Transformation

TemplatesUnit = Unit[Transformation, Stage]


def _values(rule: Transformation) -> list[Value]:
    return [*(rule.old or ()), rule.new, *(value for condition in rule.conditions for value in condition.values)]


@check(
    "template-variable",
    reason="""A template's label declares its variables. One that it does not declare is taken for a tag or a word, and
    one that the template never uses may stand misspelt in it.""",
    bad="@templates\n#t1(T1,T2,T3): T1 > T2 if tag[-1] = T4",
    good="@templates\n#t1(T1,T2,T3): T1 > T2 if tag[-1] = T3",
)
def _variables(unit: TemplatesUnit) -> Iterator[Finding]:
    for rule in unit.section.rules:
        names = [value for value in _values(rule) if value.kind == "name"]
        families = {found[1] for name in rule.arguments if (found := re.fullmatch(r"(\D+)\d+", name))}
        for _, text, span in names:
            if text not in rule.arguments and (found := re.fullmatch(r"(\D+)\d+", text)) and found[1] in families:
                message = f"the label does not declare {text}, so it is taken as it is written"
                yield Finding(span, message, "add it to the label, or put it in quotes")
        for name in rule.arguments:
            if name != "*" and all(name != value.text for value in names):
                yield Finding(rule.span, f"the label declares {name}, which the template does not use")


@check(
    "duplicate-rule",
    reason="A template differs from an earlier one only in the names of its variables, and costs time for nothing.",
    bad="@templates\n#a(A,B,C): A > B if tag[-1] = C\n#b(X,Y,Z): X > Y if tag[-1] = Z",
    good="@templates\n#a(A,B,C): A > B if tag[-1] = C\n#b(X,Y,Z): X > Y if tag[1] = Z",
)
def _duplicates(unit: TemplatesUnit) -> Iterator[Finding]:
    seen: dict[object, Span] = {}
    for rule in unit.section.rules:
        numbers = dict(
            zip(dict.fromkeys(value.text for value in _values(rule) if value.text in rule.arguments), count())
        )
        values = tuple(numbers.get(text, text) if kind == "name" else (kind, text) for kind, text, _ in _values(rule))
        shapes = tuple((c.attribute, frozenset(c.offsets), c.negated, len(c.values)) for c in rule.conditions)
        if (first := seen.setdefault((values, shapes), rule.span)) != rule.span:
            message = f"this repeats the template on {first.seen_from(rule.span)}"
            yield Finding(rule.span, message, "remove it", related=first, fix=removal(rule.span, safe=True))


CHECKS = [_variables, _duplicates]
