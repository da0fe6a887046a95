"""Lint checks of @coreference."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.framework.references import Reference, name_checks, tests_within
from ruleengine.model.attributes import NAMED, is_feature
from ruleengine.model.diagnostics import did_you_mean
from ruleengine.notations.coreference.linking import Sieve
from ruleengine.notations.coreference.mentions import OWN_ATTRIBUTES
from ruleengine.notations.coreference.stage import CoreferenceStage
from ruleengine.notations.coreference.syntax import Line
from ruleengine.syntax.nodes import Attribute, TokenTest, Value

CoreferenceUnit = Unit[Line, CoreferenceStage]


def _own(unit: CoreferenceUnit) -> set[str]:
    return {*OWN_ATTRIBUTES, *(name for line in unit.stage.properties for name, _ in line.values)}


def _matches(unit: CoreferenceUnit) -> frozenset[str]:
    return unit.context.values_above().get("match") or frozenset()


def _covers(first: Sieve, second: Sieve) -> bool:
    asked = {relation[:3] for relation in first.relations} <= {relation[:3] for relation in second.relations}
    return asked and first[:2] == second[:2]


@check(
    "shadowed-rule",
    reason="An earlier sieve has the same tests and asks no more, so it leaves this one nothing to link.",
    bad="@coreference\nPRON -> NOUN if within 3\nPRON -> NOUN if within 3 and agree Number",
    good="@coreference\nPRON -> NOUN if within 3 and agree Number\nPRON -> NOUN if within 3",
)
def _shadowed(unit: CoreferenceUnit) -> Iterator[Finding]:
    for at, sieve in enumerate(sieves := unit.stage.sieves):
        if first := next((earlier for earlier in sieves[:at] if _covers(earlier, sieve)), None):
            message = (
                f"this sieve can never fire: the one on {first.span.seen_from(sieve.span)} links all that it would"
            )
            yield Finding(
                sieve.span,
                message,
                "put the stricter one first",
                related=first.span,
                fix=removal(sieve.span, safe=False),
            )


@check(
    "unknown-property",
    reason="`agree` or `same` names an attribute that nothing gives. All mentions agree in it, and none is the same.",
    bad="@coreference\nshe : [Gender=Fem]\nPRON -> NOUN if agree Gendre",
    good="@coreference\nshe : [Gender=Fem]\nPRON -> NOUN if agree Gender",
)
def _properties(unit: CoreferenceUnit) -> Iterator[Finding]:
    known = {*_own(unit), *unit.flow.given}
    for relation in (relation for sieve in unit.stage.sieves for relation in sieve.relations):
        for name in relation.arguments if relation.name in ("same", "agree") else ():
            hint = did_you_mean(name, [*known, *NAMED])
            if is_feature(name) and name not in known and (hint or "feats" in unit.flow.layers):
                yield Finding(relation.span, f"nothing gives a mention {name}", hint or f"add a line TEST : [{name}=…]")


def _reads(unit: CoreferenceUnit) -> Iterator[Reference]:
    own = _own(unit)
    for test in tests_within(unit.section.rules):
        if isinstance(test, TokenTest):
            yield replace(test, attributes=tuple(each for each in test.attributes if each.name not in own))
    for relation in (relation for sieve in unit.stage.sieves for relation in sieve.relations):
        if relation.name in ("depends", "governs"):
            yield Attribute(
                "rel", tuple(Value("name", name, relation.span) for name in relation.arguments), relation.span
            )


CHECKS = [_shadowed, _properties, *name_checks(_reads, own=_matches)]
