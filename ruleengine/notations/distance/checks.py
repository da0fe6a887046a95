"""Lint checks of @distance."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms.edit_distance import CostRule
from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.framework.references import name_checks, tests_within
from ruleengine.matching.conditions import ANYTHING, Condition, Not, all_of
from ruleengine.matching.logic import satisfiable
from ruleengine.notations.distance.stage import DistanceStage
from ruleengine.notations.distance.syntax import CostLine

DistanceUnit = Unit[CostLine, DistanceStage]
# Learned costs are many, and each names its own letters, so only equal and open tests are compared among them.
_MOST_PROVED = 60


@check(
    "shadowed-rule",
    reason="The first line that fits an edit gives its cost, and an earlier line fits all that this one does.",
    bad="@distance\nexchange 3\nexchange a e 1",
    good="@distance\nexchange a e 1\nexchange 3",
)
def _shadowed(unit: DistanceUnit) -> Iterator[Finding]:
    rules = unit.stage.costs.rules

    def covers(wide: Condition, narrow: Condition) -> bool:
        if wide in (ANYTHING, narrow):
            return True
        return len(rules) <= _MOST_PROVED and satisfiable(all_of([narrow, Not(wide)])).refuted

    earlier: list[CostRule] = []
    for rule in rules:
        rivals = (each for each in earlier if each.edit == rule.edit)
        if wider := next((e for e in rivals if covers(e.first, rule.first) and covers(e.second, rule.second)), None):
            message = f"this never gives a cost: {wider.span.seen_from(rule.span)} fits every edit that it fits"
            hint = "put the narrower line first"
            yield Finding(rule.span, message, hint, related=wider.span, fix=removal(rule.span))
        earlier.append(rule)


CHECKS = [
    _shadowed,
    *name_checks(lambda unit: tests_within(unit.section.rules) if unit.stage.costs.unit == "words" else ()),
]
