"""Lint checks for @stem."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.notations.stem.rules import StemRule, StemTest
from ruleengine.notations.stem.situations import Situations
from ruleengine.notations.stem.stage import StemStage

StemUnit = Unit[Any, StemStage]


def _unreachable(unit: StemUnit) -> list[tuple[StemRule, StemRule | None]]:
    """Rules whose condition never holds (with None), or holds only where an earlier rule's does (with that rule)."""
    found: list[tuple[StemRule, StemRule | None]] = []
    for step in unit.stage.steps.values():
        by_suffix: dict[str, list[StemRule]] = {}
        for rule in step.rules:
            by_suffix.setdefault(rule.suffix, []).append(rule)
        for rules in by_suffix.values():
            situations = Situations([rule.condition for rule in rules], unit.stage.vowels)
            taken: list[tuple[StemRule, set[int]]] = []
            for rule in rules:
                holds = situations.where(rule.condition)
                if not holds.difference(*(earlier for _, earlier in taken)):
                    found.append((rule, next((other for other, earlier in taken if earlier & holds), None)))
                taken.append((rule, holds))
    return found


@check(
    "shadowed-rule",
    reason="""Of the stemming rules for one suffix, the first whose condition holds is applied, so a later one that
    asks for more is never reached.""",
    bad="@stem\n(m>0) ED ->\n(m>1) ED -> E",
    good="@stem\n(m>1) ED -> E\n(m>0) ED ->",
)
def shadowed(unit: StemUnit) -> Iterator[Finding]:
    for rule, earlier in unit.shared(_unreachable):
        if earlier:
            place = earlier.span.seen_from(rule.span)
            message = f"this rule is never reached: {place} or another rule above it always applies first"
            yield Finding(
                rule.span,
                message,
                "put the narrower rule first",
                related=earlier.span,
                fix=removal(rule.span, safe=rule.then is None),
            )


@check(
    "contradiction",
    reason="""No stem can meet this condition, so the rule is never applied. Its suffix still hides the shorter ones
    of its step.""",
    bad="@stem\n(m=0 and m>1) ED ->",
    good="@stem\n(m=0 or m>1) ED ->",
)
def contradiction(unit: StemUnit) -> Iterator[Finding]:
    for rule, earlier in unit.shared(_unreachable):
        if earlier is None:
            yield Finding(
                rule.span,
                "this rule can never fire: no stem meets its condition",
                "check for an `and` that should be `or`",
            )


def _endings(test: StemTest) -> list[str] | None:
    """Letters of which the stem must end in one, if the condition says so."""
    if test.kind == "ends":
        return [test.text]
    parts = [_endings(part) for part in test.parts]
    if test.kind == "and":
        return next(filter(None, parts), None)
    return [ending for part in parts for ending in part or ()] if test.kind == "or" and all(parts) else None


@check(
    "dead-rule",
    reason="""In a step only the longest matching suffix counts. If every word that meets a stemming rule's
    condition ends in a longer suffix of the step, the rule is never tried.""",
    bad="@stem\nSION -> S\n(*S) ION ->",
    good="@stem\nSION -> S\n(*T) ION ->",
)
def hidden_by_longer_suffix(unit: StemUnit) -> Iterator[Finding]:
    for step in unit.stage.steps.values():
        by_suffix = {rule.suffix: rule for rule in reversed(step.rules)}
        for rule in step.rules:
            hiding = [
                next(
                    (
                        by_suffix[longer]
                        for at in range(len(ending))
                        if (longer := ending[at:] + rule.suffix) in by_suffix
                    ),
                    None,
                )
                for ending in _endings(rule.condition) or ()
            ]
            if hiding and hiding[0] and all(hiding):
                place = hiding[0].span.seen_from(rule.span)
                message = f"this rule is never tried: its words have the longer suffix of {place}"
                yield Finding(rule.span, message, "write the condition on the longer suffix", related=hiding[0].span)


CHECKS = [
    shadowed,
    contradiction,
    hidden_by_longer_suffix,
    documented(
        "literal-hyphen",
        "warning",
        reason="""A suffix begins with a hyphen, which the word must then have. Hyphens only mark suffixes in a section
        that writes a replacement so too.""",
        bad="@stem\n-ing ->",
        good="@stem\ning ->",
    ),
    documented(
        "unknown-step",
        reason="`then` must name a step of the same section.",
        bad="@stem\nstep one\nED -> then tidi\nstep tidy\nAT -> ATE",
        good="@stem\nstep one\nED -> then tidy\nstep tidy\nAT -> ATE",
    ),
    documented(
        "step-cycle",
        reason="Steps that call each other with `then` might never end.",
        bad="@stem\nstep one\nS -> then one",
        good="@stem\nstep one\nS -> then two\nstep two\nS ->",
    ),
]
