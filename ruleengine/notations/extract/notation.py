"""Compiles @extract."""

from __future__ import annotations

from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.macros import compile_macros
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.resolver import Resolver
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.model.stage import Stage
from ruleengine.notations.extract.dependencies import DependencyExtractStage
from ruleengine.notations.extract.stage import SequenceExtractStage
from ruleengine.notations.extract.syntax import SEQUENCES, TREES, DependencyRule, ExtractRule, SequenceRule
from ruleengine.syntax.nodes import Macro
from ruleengine.syntax.roles import GUARDS, Style


def compile_extract(section: Section[ExtractRule], context: Context) -> Stage:
    resolver = Resolver(context)
    rules = [rule for rule in section.rules if not isinstance(rule, Macro)]
    names, spans = [rule.name.text for rule in rules], [rule.span for rule in rules]
    if (layer := section.options["on"]) != "sequence":
        trees = [
            TreePattern.compile(rule.tree, rule.guards, resolver, unmoved=True)
            for rule in rules
            if isinstance(rule, DependencyRule)
        ]
        captures = frozenset(name for tree in trees for name, role in tree.roles.items() if role != "value")
        signature = resolver.signature(
            "matches", [layer], ["matches"], {"capture": captures, "match": frozenset(names)}
        )
        return DependencyExtractStage(signature, names, spans, trees, layer == "phrases")
    macros = compile_macros((rule for rule in section.rules if isinstance(rule, Macro)), resolver)
    matchers = [
        Matcher.compile(rule.pattern, rule.contexts, resolver, rule.span, macros)
        for rule in rules
        if isinstance(rule, SequenceRule)
    ]
    captures = frozenset(name for matcher in matchers for name in matcher.capture_names)
    return SequenceExtractStage(
        resolver.signature("matches", (), ["matches"], {"capture": captures, "match": frozenset(names)}),
        names,
        spans,
        matchers,
    )


NOTATION = Notation(
    "Reports matches with their captures, and changes nothing.",
    SEQUENCES,
    compile_extract,
    {"on": Option("match runs, dependency trees or phrase trees", "sequence", ("sequence", "deps", "phrases"))},
    {("on", "deps"): TREES, ("on", "phrases"): TREES},
    style=Style(GUARDS, dividers=("=", ":=", "->"), left="tag!", captures=True, trees=True, outlined=True),
)
