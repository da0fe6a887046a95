"""Compiles @coreference."""

from __future__ import annotations

from dataclasses import replace

from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.notations.coreference.layers import ANTECEDENT, MENTIONS
from ruleengine.notations.coreference.linking import Sieve
from ruleengine.notations.coreference.stage import CoreferenceStage, Properties
from ruleengine.notations.coreference.syntax import RELATIONS, SYNTAX, Line, PropertyLine, SieveLine
from ruleengine.syntax.roles import CONDITIONS, Style


def compile_coreference(section: Section[Line], context: Context) -> CoreferenceStage:
    resolver, lines = Resolver(context), section.rules
    properties = [Properties(resolver.test(each.test), *each[1:]) for each in lines if isinstance(each, PropertyLine)]
    sieves = [
        Sieve(resolver.test(line.anaphor), resolver.test(line.antecedent), line.relations, line.span)
        for line in lines
        if isinstance(line, SieveLine)
    ]
    for relation in (relation for sieve in sieves for relation in sieve.relations):
        for name in relation.arguments if relation.name in ("same", "agree") else ():
            resolver.attribute_name(name)
    signature = resolver.signature(
        "chains", ["deps", "upos"], [MENTIONS.name, ANTECEDENT.name], {ANTECEDENT.name: None}
    )
    given = section.options["mentions"] == "given"
    return CoreferenceStage(replace(signature, whole_items=True), tuple(properties), tuple(sieves), given)


NOTATION = Notation(
    "Links the mentions of one thing in a document, by sieves in order.",
    SYNTAX,
    compile_coreference,
    {"mentions": Option("given takes them from Entity= in CoNLL-U's MISC", "found", ("found", "given"))},
    style=Style(
        {
            **CONDITIONS,
            "not": "the next relation must not hold",
            **{name: f"the later mention {meaning}" for name, (meaning, _) in RELATIONS.items()},
        },
        dividers=(":",),
        right="tag!",
        conditions=True,
    ),
)
