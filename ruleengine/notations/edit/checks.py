"""Lint checks for @edit."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.framework.tree_checks import tree_rule_checks
from ruleengine.matching.logic import first_covering
from ruleengine.notations.edit.rules import moves_words
from ruleengine.notations.edit.stage import EditStage
from ruleengine.syntax.tree_rules import TreeRewrite

EditUnit = Unit[TreeRewrite, EditStage]

_PARSER = """@lexicon
the : DT
old : JJ
* : NN

@malt
{input: [NN, ...], stack: [DT, ...]} ==> leftArc(det)
{input: [NN, ...], stack: [JJ, ...]} ==> leftArc(amod)

@edit
"""


@check(
    "no-change",
    reason="An edit gives no word another head and sets nothing. It cannot change the order of the words.",
    bad=_PARSER + "[?N, amod: ?A, ...] ==> [?N, _, ?A, ...]",
    good=_PARSER + "[?N, amod: ?A, ...] ==> [?N, det: ?A, ...]",
)
def no_change(unit: EditUnit) -> Iterator[Finding]:
    for rule in unit.stage.tree_rules:
        if not any(rule.settings()) and not moves_words(rule.pattern, rule.shape):
            hint = "words keep their places here; @transfer moves them"
            yield Finding(rule.span, "this rule changes nothing", hint, fix=removal(rule.span, safe=True))


@check(
    "shadowed-rule",
    reason="A word takes the first word rule that matches it, so a specific rule must stand before a general one.",
    bad="@edit\nbank ==> [lemma=bank]\nbank[word=Bank] ==> [lemma=Bank]",
    good="@edit\nbank[word=Bank] ==> [lemma=Bank]\nbank ==> [lemma=bank]",
)
def shadowed_rule(unit: EditUnit) -> Iterator[Finding]:
    rules = unit.stage.word_rules
    tests = [{0: rule.pattern.root.condition} for rule in rules]
    for earlier, later in first_covering(tests, applies=lambda earlier, _: rules[earlier].pattern.is_unconditional()):
        first, span = rules[earlier].span, rules[later].span
        message = f"this rule can never apply: the one at {first.seen_from(span)} takes every word that it matches"
        yield Finding(span, message, "move it above that one, or remove it", related=first, fix=removal(span))


CHECKS = [no_change, shadowed_rule, *tree_rule_checks(_PARSER)]
