"""The lint checks that the notations of weighted rules share. They read the section's own lines, not its table."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import combinations
from typing import Any

from ruleengine.algorithms.linear.templates import Place
from ruleengine.framework.checks import Check, Finding, Unit, documented, from_analysis, removal
from ruleengine.framework.references import SHARED, unknown_names
from ruleengine.matching.conditions import Is
from ruleengine.syntax.nodes import Attribute
from ruleengine.syntax.votes import Clause, WeightedRule

WeightedUnit = Unit[WeightedRule, Any]
PlaceOf = Callable[[WeightedUnit, str], tuple[Place, str]]
Coded = tuple[str, Finding]


def _excludes(first: Clause, second: Clause, tests: dict[Clause, Is], place: Place) -> bool:
    if first.operator != "=" or second.operator not in ("=", "!=") or tests[first].expressions:
        return False
    if second.operator == "!=":
        return all(map(tests[second].accepts, tests[first].strings))
    several = place.is_bag or len(place.offsets) > 1 or not tests[first].is_literal
    return not several and not any(map(tests[second].accepts, tests[first].strings))


def _findings(unit: WeightedUnit, place_of: PlaceOf, own_attributes: tuple[str, ...]) -> Iterator[Coded]:
    resolver, seen, references = unit.resolver(), dict[object, WeightedRule](), list[Attribute]()
    for rule in unit.section.rules:
        places = {clause: place_of(unit, clause.name) for clause in rule.clauses}
        tests = {clause: resolver.values(attribute, clause.values) for clause, (_, attribute) in places.items()}
        for clause, (_, attribute) in places.items():
            values = tuple(value for value in clause.values if value.text not in ("", "<root>"))
            if attribute not in own_attributes and values:
                references.append(Attribute(attribute, values, clause.span))
        for pair in combinations(rule.clauses, 2):
            place = places[pair[0]][0]
            if place == places[pair[1]][0] and (
                _excludes(*pair, tests, place) or _excludes(pair[1], pair[0], tests, place)
            ):
                message = "this rule can never match: its conditions contradict each other"
                yield "contradiction", Finding(rule.span, message, "for either of two values write a | b")
                break
        if all(vote.weight == 0 for vote in rule.votes):
            yield "no-change", Finding(rule.span, "this rule's weights are all 0", fix=removal(rule.span))
        asked = frozenset((places[clause][0], clause.operator, tests[clause]) for clause in rule.clauses)
        earlier = seen.setdefault((asked, frozenset((vote.label.text, vote.weight) for vote in rule.votes)), rule)
        if earlier is not rule:
            message = f"this repeats the rule on {earlier.span.seen_from(rule.span)}, so its weights count twice"
            hint = "remove it, or write the sum once"
            yield "duplicate-rule", Finding(rule.span, message, hint, related=earlier.span, fix=removal(rule.span))
    yield from unknown_names(unit, references)


def weighted_checks(
    place_of: PlaceOf, own_attributes: tuple[str, ...], start: str, vote: str, name: str
) -> list[Check]:
    """The examples are made from the `start` of a file, a `vote`, and the `name` of a condition on a tag."""
    good = f"{start}{vote} 2 if {name} = DT"
    entries = [
        documented(
            "contradiction",
            "warning",
            reason="A weighted rule asks things of one word that exclude each other.",
            bad=f"{good} and {name} = NN",
            good=f"{good} | NN",
        ),
        documented(
            "no-change",
            "warning",
            reason="A rule's weights are all 0.",
            bad=f"{start}{vote} 0 if {name} = DT",
            good=good,
        ),
        documented(
            "duplicate-rule",
            "warning",
            reason="A weighted rule stands twice, so it counts twice.",
            bad=f"{good}\n{vote} 2 if {name} = DT",
            good=good,
        ),
        *(entry for entry in SHARED if entry.code != "contradiction"),
    ]
    return from_analysis(lambda unit: list(_findings(unit, place_of, own_attributes)), entries)
