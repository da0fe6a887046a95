"""Lint checks of @extract."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

from ruleengine.framework.checks import Finding, Unit, check, from_analysis, removal, replacement
from ruleengine.framework.pattern_checks import (
    PATTERN_CODES,
    macro_names,
    never_matching,
    redundant_alternatives,
    unused_macros,
)
from ruleengine.framework.references import Reference, name_checks, tests_within, tree_references
from ruleengine.model.attributes import NAMED, is_feature
from ruleengine.model.diagnostics import Span, closest
from ruleengine.model.stage import LISTS_OF_NAMES
from ruleengine.notations.extract.conditions import is_computed
from ruleengine.notations.extract.functions import BUILT_IN
from ruleengine.notations.extract.headings import HEADING
from ruleengine.notations.extract.reporting import ExtractStage
from ruleengine.notations.extract.stage import SequenceExtractStage
from ruleengine.notations.extract.syntax import DependencyRule, ExtractRule
from ruleengine.syntax.nodes import Attribute, TokenTest

ExtractUnit = Unit[ExtractRule, ExtractStage]


def _above(unit: ExtractUnit, kind: str) -> frozenset[str]:
    return unit.context.values_above().get(kind) or frozenset()


def _analyse(unit: ExtractUnit) -> list[tuple[str, Finding]]:
    if not isinstance(stage := unit.stage, SequenceExtractStage):
        return []
    domain = {**unit.flow.domain(phrases=True)}
    if "label" in domain:
        domain["label"] |= _above(unit, "match")
    dead = (never_matching(matcher, span, domain) for matcher, span in zip(stage.matchers, stage.spans, strict=True))
    redundant = redundant_alternatives(stage.matchers, domain)
    return [*filter(None, dead), *(("redundant-alternative", finding) for finding in redundant)]


@check(
    "duplicate-rule",
    reason="A rule repeats an earlier one. Matches of different rules may overlap, so each is reported twice.",
    bad="@extract\nprice = CD NNS\nprice = CD NNS",
    good="@extract\nprice = CD NNS",
)
def _duplicates(unit: ExtractUnit) -> Iterator[Finding]:
    seen: dict[tuple[str, ...], Span] = {}
    for span in unit.stage.spans:
        if (first := seen.setdefault(tuple(unit.inspector.excerpt(span).split()), span)) != span:
            message = f"this repeats the rule on {first.seen_from(span)}, so each match is reported twice"
            yield Finding(span, message, "remove it", related=first, fix=removal(span))


def _tests(rule: ExtractRule) -> Iterator[Reference]:
    if isinstance(rule, DependencyRule):
        return tree_references([rule.tree, *(guard.tree for guard in rule.guards)])
    return tests_within([rule])


@check(
    "match-not-above",
    reason="A test names another rule of its own section. Rules see only the matches of the sections above, so the "
    "name matches just the word.",
    bad="@extract\nprice = CD dollars\nsale = for price",
    good="@extract\nprice = CD dollars\n\n@extract\nsale = for price",
)
def _too_early(unit: ExtractUnit) -> Iterator[Finding]:
    names = set(unit.stage.names) - _above(unit, "match") - unit.context.known() - set(macro_names(unit))
    for rule in unit.section.rules:
        for test in _tests(rule):
            name = test.primary if isinstance(test, TokenTest) else None
            if name and name.kind == "name" and name.text in names and name.text != rule.name.text:
                message = f"the rule {name.text} is in this section, so this matches only the word"
                yield Finding(name.span, message, f'put that rule in a section above, or write "{name.text}"')


@check(
    "unknown-function",
    reason="A rule calls a function whose name is close to a built-in one. Other names are left alone, since the "
    "program that loads the rules may lend them.",
    bad="@extract\ndose = (n: CD) mg ==> mg=nubmer(n)",
    good="@extract\ndose = (n: CD) mg ==> mg=number(n)",
)
def _functions(unit: ExtractUnit) -> Iterator[Finding]:
    for name, span in unit.stage.calls:
        if name not in BUILT_IN and (choice := closest(name, BUILT_IN)):
            fix = replacement(span, choice) if unit.inspector.excerpt(span) == name else None
            yield Finding(span, f"no built-in function is named {name}", f"did you mean {choice}?", fix=fix)


@check(
    "unknown-field",
    reason="A field reads an attribute of a capture that no rule above gives, so the field is always left out.",
    bad="@gazetteer\naspirin : DRUG[code=1191]\n\n@extract\ndrug = (d: DRUG) ==> code=d.cdoe",
    good="@gazetteer\naspirin : DRUG[code=1191]\n\n@extract\ndrug = (d: DRUG) ==> code=d.code",
)
def _attributes(unit: ExtractUnit) -> Iterator[Finding]:
    given = {name for name in unit.flow.given if name not in LISTS_OF_NAMES} | _above(unit, "capture")
    known = {*given, *_above(unit, "field"), HEADING, "start", "end", "text"}
    formulas = (part for own in unit.stage.fields for _, formula in own or () for part in formula.walk())
    for part in formulas if "feats" not in unit.flow.fed else ():
        if part.attribute and is_feature(part.attribute) and part.attribute not in known:
            choice = closest(part.attribute, [*known, *NAMED])
            if choice or any(map(is_feature, given)):
                hint = f"did you mean {choice}?" if choice else "correct it, or add a rule above that gives it"
                yield Finding(part.span, f"nothing above this rule gives {part.attribute}", hint)


def _reads(unit: ExtractUnit) -> Iterator[Reference]:
    """Without what only this notation can answer."""
    own = {HEADING, *_above(unit, "capture"), *_above(unit, "field")}

    def is_shared(attribute: Attribute) -> bool:
        is_ref = attribute.name == "rel" and any(value.text == "ref" for value in attribute.values)
        is_own = attribute.name in own and (is_feature(attribute.name) or names_match)
        is_match = attribute.name == "label" and {value.text for value in attribute.values} <= _above(unit, "match")
        return not (is_computed(attribute.name) or is_own or is_ref or is_match)

    for rule in unit.section.rules:
        for test in _tests(rule):
            names_match = isinstance(test, TokenTest) and test.primary and test.primary.text in _above(unit, "match")
            if isinstance(test, TokenTest):
                yield replace(test, attributes=tuple(filter(is_shared, test.attributes)))
            elif is_shared(test):
                yield test


CHECKS = [
    *from_analysis(_analyse, PATTERN_CODES),
    *(unused_macros, _duplicates, _too_early, _functions, _attributes),
    *name_checks(_reads, own=lambda unit: [*macro_names(unit), *_above(unit, "match")]),
]
