"""Compiles @chunks."""

from __future__ import annotations

from ruleengine.framework.notation import YES_NO, Context, Notation, Option, Section
from ruleengine.matching.macros import compile_macros
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.resolver import Resolver
from ruleengine.model.features import values_by_feature
from ruleengine.notations.chunks.stage import ChunksStage, Rule
from ruleengine.notations.chunks.syntax import SYNTAX, ChunkRule
from ruleengine.syntax.nodes import Macro
from ruleengine.syntax.roles import GUARDS, Style


def compile_chunks(section: Section[ChunkRule | Macro], context: Context) -> ChunksStage:
    written = [rule for rule in section.rules if isinstance(rule, ChunkRule)]
    labels = frozenset(rule.label.text for rule in written)
    resolver = Resolver(context, labels)
    macros = compile_macros((rule for rule in section.rules if isinstance(rule, Macro)), resolver)
    rules = [
        Rule(
            rule.label.text,
            rule.feats,
            Matcher.compile(rule.pattern, rule.contexts, resolver, rule.span, macros),
            rule.span,
        )
        for rule in written
    ]
    backoff = section.options["backoff"] == "yes"
    values = {"label": labels, **values_by_feature(rule.feats for rule in written)}
    signature = resolver.signature("tree", ["parses"] if backoff else [], ["phrases"], values)
    return ChunksStage(signature, rules, section.options["repeat"] == "yes", backoff)


NOTATION = Notation(
    "Groups tokens and phrases into phrases.",
    SYNTAX,
    compile_chunks,
    {
        "repeat": Option("start again from the first rule after each match", "yes", YES_NO),
        "backoff": Option("run only on sentences that the grammar above could not parse", "no", YES_NO),
    },
    style=Style(GUARDS, dividers=("=", ":=", "->"), left="tag!", captures=True, outlined=True),
    precedence=2,
)
