"""The lint checks of @heads."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms.parsing.results import Branching, listed
from ruleengine.framework.checks import Finding, Unit, check, removal, replacement
from ruleengine.framework.references import name_checks
from ruleengine.matching.logic import ANY_ITEM, first_covering
from ruleengine.model.diagnostics import closest
from ruleengine.notations.heads.stage import NO_RULE, HeadsStage
from ruleengine.notations.heads.syntax import Rule

HeadsUnit = Unit[Rule, HeadsStage]

_GRAMMAR = '@cfg\nS -> NP VP\nVP -> V NP\nNP -> "she"\nV -> "sees"\n\n@heads\n'


@check(
    "missing-head-rule",
    reason="""A stage above builds phrases of several children with a label that the table does not cover, so their
    first child is taken as the head.""",
    bad=_GRAMMAR + "VP : V",
    good=_GRAMMAR + "VP : V\nS : VP",
)
def missing_head_rule(unit: HeadsUnit) -> Iterator[Finding]:
    labels = set(unit.flow.given.get("label") or ())
    strangers = {label.text: label for rule in unit.section.rules for label in rule.labels if label.text not in labels}
    for above in unit.above:
        if isinstance(above.stage, Branching):
            labels -= above.stage.labels_with_one_child()
    missing = sorted(label for label in labels if unit.stage.rule_for(label) == NO_RULE)
    for label in list(missing) if len(missing) * len(strangers) < 10_000 else ():
        if slip := closest(label, strangers):
            missing.remove(label)
            span = strangers[slip].span
            message = f"nothing above builds {slip}, and {label} has no head rule"
            yield Finding(span, message, f"did you mean {label}?", fix=replacement(span, label))
    if missing:
        message = f"no rule finds the head of {listed(missing, most=20)}, so the first child is taken"
        yield Finding(unit.section.span, message, "add a rule for each, or one for all other labels: * : left")


@check(
    "shadowed-rule",
    reason="""A label already has a head rule further up, or a test passes only children that an earlier test of the
    same rule has taken.""",
    bad=_GRAMMAR + "VP : V\nS : VP\nS : NP",
    good=_GRAMMAR + "VP : V\nS : VP, NP",
)
def shadowed_head_rule(unit: HeadsUnit) -> Iterator[Finding]:
    table = unit.stage.table
    for number, rule in enumerate(unit.section.rules):
        for label in rule.labels:
            first = unit.stage.by_label[label.text]
            if first != number:
                earlier = table[first].span
                message = f"{label.text} already has a head rule on {earlier.seen_from(rule.span)}"
                span, fix = (rule.span, removal(rule.span, True)) if len(rule.labels) == 1 else (label.span, None)
                yield Finding(span, message, "join the two rules", related=earlier, fix=fix)
        searches = table[number].searches
        for one, other in first_covering([{0: each.condition} for each in searches], ANY_ITEM) if searches[1:] else ():
            rival = unit.inspector.excerpt(searches[one].span)
            message = f"this test never decides: {rival} before it passes the same children"
            yield Finding(searches[other].span, message, "remove it, or move it forward", related=searches[one].span)


CHECKS = [missing_head_rule, shadowed_head_rule, *name_checks()]
