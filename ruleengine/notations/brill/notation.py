"""Compiles @brill."""

from __future__ import annotations

from ruleengine.framework.notation import COLUMN, Context, Notation, Section
from ruleengine.matching.resolver import Resolver
from ruleengine.model.spans import SpanTable
from ruleengine.notations.brill.stage import BrillStage, OffsetTest, Rule
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.transformations import TRANSFORMATION_STYLE, Transformation, TransformationBuilder

# For a column that is not one of tags: its view and its layer.
_SHOWN = {"chunk": ("tree", "phrases"), "lemma": ("lemmas", "lemma"), "rel": ("deps", "deps")}


def compile_brill(section: Section[Transformation], context: Context) -> BrillStage:
    column = section.options["column"]
    tags = frozenset(rule.new.text for rule in section.rules)
    resolver = Resolver(context, tags, column)
    resolver.attribute_name("tag")
    offset_tests: dict[OffsetTest, int] = {}

    def numbered(offset_test: OffsetTest) -> int:
        return offset_tests.setdefault(offset_test, len(offset_tests))

    rules, spans = [], []
    for rule in section.rules:
        conditions = [OffsetTest(resolver.values(c.attribute, c.values), c.offsets, c.negated) for c in rule.conditions]
        old = -1 if rule.old is None else numbered(OffsetTest(resolver.values("tag", rule.old), (0,), False))
        rules.append(Rule(old, rule.new.text, list(map(numbered, conditions))))
        spans += [condition.span for condition in rule.conditions]
    values = {} if column == "lemma" else {column: tags}
    if column == "chunk":
        values["label"] = frozenset(tag[2:] if tag[1:2] == "-" else tag for tag in tags - {"O"})
    view, provides = _SHOWN.get(column, ("tagged", column))
    signature = resolver.signature(view, provides=[provides], values=values)
    rule_spans = SpanTable.of(rule.span for rule in section.rules)
    return BrillStage(signature, column, list(offset_tests), rules, rule_spans, SpanTable.of(spans))


NOTATION: Notation[Transformation] = Notation(
    "Changes tags by their context, one rule after another.",
    Syntax(("brill",), TransformationBuilder, "NN > VB if tag[-1] = TO"),
    compile_brill,
    {"column": COLUMN._replace(choices=(*COLUMN.choices, "lemma", "rel"))},
    style=TRANSFORMATION_STYLE,
    precedence=8,
)
