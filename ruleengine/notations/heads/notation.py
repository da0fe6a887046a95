"""@heads as the interpreter sees it."""

from __future__ import annotations

import re

from ruleengine.framework.notation import Context, Notation, Section
from ruleengine.matching.conditions import AllOf, AnyOf, Condition, Is, Not, any_of
from ruleengine.matching.resolver import Resolver
from ruleengine.notations.heads.stage import HeadRule, HeadsStage, Search
from ruleengine.notations.heads.syntax import SYNTAX, Rule
from ruleengine.syntax.roles import Style


def _with_function_tags(condition: Condition) -> Condition:
    """The test `NP` passes `NP-SBJ` and `NP=2` too."""
    if isinstance(condition, Not):
        return Not(_with_function_tags(condition.part))
    if isinstance(condition, AllOf | AnyOf):
        return type(condition)(tuple(map(_with_function_tags, condition.parts)))
    if condition.attribute != "label":
        return condition
    plain = map(re.escape, sorted(condition.strings))
    longer = (f"(?:{expression})(?:[-=].+)?" for expression in (*plain, *condition.expressions))
    return Is("label", condition.strings, tuple(longer))


def compile_heads(section: Section[Rule], context: Context) -> HeadsStage:
    by_label: dict[str, int] = {}
    for number, rule in enumerate(section.rules):
        for label in rule.labels:
            by_label.setdefault(label.text, number)
    resolver = Resolver(context, by_label)
    rules = []
    for rule in section.rules:
        searches = (
            Search(_with_function_tags(any_of(map(resolver.test, choice.tests))), choice.from_right, choice.span)
            for choice in rule.choices
        )
        rules.append(HeadRule(tuple(searches), rule.from_right, rule.span))
    signature = resolver.signature("deps", ["phrases"], ["deps"], {"rel": None}, ["rel"])
    return HeadsStage(signature, tuple(rules), by_label)


NOTATION = Notation(
    "a table of heads, which turns phrases into dependencies",
    SYNTAX,
    compile_heads,
    style=Style({"left": "", "right": ""}, token_tests=False, relations_are_tags=True),
)
