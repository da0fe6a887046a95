"""Compiles @extract."""

from __future__ import annotations

from collections.abc import Collection, Iterator, Sequence
from dataclasses import replace

from ruleengine.framework.notation import YES_NO, Context, Notation, Option, Section
from ruleengine.framework.references import tests_within
from ruleengine.matching.conditions import leaves
from ruleengine.matching.macros import compile_macros
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.model.attributes import is_feature
from ruleengine.model.diagnostics import Diagnostic, InputError, RulesError, Span
from ruleengine.model.host import DATE_ORDERS, day_of
from ruleengine.model.stage import LISTS_OF_NAMES, Signature, Stage
from ruleengine.notations.extract.conditions import ExtractResolver, function_in
from ruleengine.notations.extract.dependencies import DependencyExtractStage, with_flags
from ruleengine.notations.extract.fields import Formulas, compile_fields
from ruleengine.notations.extract.headings import HEADING
from ruleengine.notations.extract.reporting import ExtractStage, Options
from ruleengine.notations.extract.stage import SequenceExtractStage
from ruleengine.notations.extract.style import STYLE
from ruleengine.notations.extract.syntax import SEQUENCES, TREES, DependencyRule, ExtractRule, SequenceRule
from ruleengine.syntax.nodes import Macro, TokenTest

_FEW_TREES = 16  # Each flag costs a pass over the batch.

Rule = SequenceRule | DependencyRule


def _options(section: Section[ExtractRule], context: Context) -> Options:
    """`today` and `dates` hold for the sections below too, so that a file can set them above `@include facts`."""
    given, above = section.options, context.stages_above(ExtractStage) if _extracts_above(context) else []
    inherited = above[-1].options if above else Options()
    try:
        today = day_of(given["today"]).isoformat() if given["today"] else inherited.today
    except InputError as error:
        raise RulesError(error.diagnostics[0]._replace(span=section.span_of("today"), code="bad-option")) from None
    if given["scope"] == "item" and given["on"] != "sequence":
        message = "a tree ends with its sentence, so scope=item goes only with runs of tokens"
        raise RulesError(
            Diagnostic(section.span_of("scope"), "bad-option", message, "join tree matches in a later section")
        )
    overlap, report, merge = (given[name] == "yes" for name in ("overlap", "report", "merge"))
    finds_headings = inherited.finds_headings if above else HEADING not in context.values_above()
    dates = given["dates"] or inherited.dates
    return Options(overlap, report, merge, given["scope"] == "item", today, dates, finds_headings)


def _extracts_above(context: Context) -> bool:
    return "capture" in context.values_above()


def _calls(section: Section[ExtractRule], fields: Sequence[Formulas | None]) -> Iterator[tuple[str, Span]]:
    for test in tests_within(section.rules):
        for attribute in test.attributes if isinstance(test, TokenTest) else [test]:
            if name := function_in(attribute.name):
                yield name, attribute.span
    for _, formula in (field for own in fields for field in own or ()):
        yield from ((part.name, part.span) for part in formula.walk() if part.kind == "call")


def _signature(
    resolver: ExtractResolver, rules: Sequence[Rule], captures: Sequence[Collection[str]], options: Options, on: str
) -> Signature:
    kept = [(rule, own) for rule, own in zip(rules, captures, strict=True) if rule.fields != ()]
    captured = frozenset(name for _, own in kept for name in own)
    fields = frozenset(field.name.text for rule, _ in kept for field in rule.fields or ())
    values: dict[str, frozenset[str] | None] = {"capture": captured, "field": fields}
    values |= {"match": frozenset(rule.name.text for rule, _ in kept)}
    values |= {name: None for name in fields if is_feature(name) and name not in LISTS_OF_NAMES}
    requires = {"sequence": [], "phrases": ["phrases"]}.get(on, ["deps"])
    view, provides = ("matches", "matches") if options.report else (None, "unreported")
    signature = resolver.signature(view, requires, [provides], values)
    return replace(signature, whole_items=options.whole_items or options.merge or resolver.asks_heading)


def compile_extract(section: Section[ExtractRule], context: Context) -> Stage:
    resolver, options, on = ExtractResolver(context), _options(section, context), section.options["on"]
    resolver.finds_headings = options.finds_headings
    rules = [rule for rule in section.rules if not isinstance(rule, Macro)]
    macros = compile_macros((rule for rule in section.rules if isinstance(rule, Macro)), resolver)
    matchers = [
        Matcher.compile(rule.pattern, rule.contexts, resolver, rule.span, macros)
        for rule in rules
        if isinstance(rule, SequenceRule)
    ]
    trees = [
        TreePattern.compile(rule.tree, rule.guards, resolver, unmoved=True)
        for rule in rules
        if isinstance(rule, DependencyRule)
    ]
    captures: list[Collection[str]] = [matcher.capture_names for matcher in matchers]
    captures += [[name for name, role in tree.roles.items() if role != "value"] for tree in trees]
    fields = [
        None if rule.fields is None else compile_fields(rule.fields, own, resolver)
        for rule, own in zip(rules, captures, strict=True)
    ]
    signature = _signature(resolver, rules, captures, options, on)
    names, spans = [rule.name.text for rule in rules], [rule.span for rule in rules]
    shared = signature, names, spans, fields, list(_calls(section, fields)), options
    if on == "sequence":
        return SequenceExtractStage(*shared, matchers)
    labels = context.values_above().get("match") or frozenset()
    if on != "phrases":
        labels |= _labels(trees, resolver, context)
    links = any(part.links for tree in trees for part in tree.parts())
    eager = on == "enhanced" and len(trees) <= _FEW_TREES and not links
    return DependencyExtractStage(*shared, *with_flags(trees, labels, eager), on, eager)


def _labels(trees: Sequence[TreePattern], resolver: ExtractResolver, context: Context) -> frozenset[str]:
    """Those that stages above give, and names in capitals that are no tags, since the input may bring those."""
    tests = (leaf for tree in trees for part in tree.parts() for leaf in leaves(part.condition))
    capitals = {name for test in tests if test.attribute == "label" for name in test.strings if name.isupper()}
    return (context.values_above().get("label") or frozenset()) | (capitals - resolver.expected_tags - context.known())


NOTATION = Notation(
    "Reports matches with their captures and fields, and changes nothing.",
    SEQUENCES,
    compile_extract,
    {
        "on": Option(
            "match runs, dependency trees, those with shared arguments, or phrase trees",
            "sequence",
            ("sequence", "deps", "enhanced", "phrases"),
        ),
        "scope": Option("item lets a pattern cross sentences", "sentence", ("sentence", "item")),
        "overlap": Option("whether matches of different rules may overlap", "yes", YES_NO),
        "report": Option("no keeps the matches for later sections only", "yes", YES_NO),
        "merge": Option("whether matches in a document fill each other's fields", "no", YES_NO),
        "today": Option("the date from which `last week` is counted, here and below"),
        "dates": Option("how 03/04/2024 is read, here and below", "", DATE_ORDERS),
    },
    dict.fromkeys([("on", "deps"), ("on", "enhanced"), ("on", "phrases")], TREES),
    style=STYLE,
)
