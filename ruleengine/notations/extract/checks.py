"""Lint checks of @extract."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.framework.checks import Finding, Unit, check, from_analysis, removal
from ruleengine.framework.pattern_checks import (
    PATTERN_CODES,
    macro_names,
    never_matching,
    redundant_alternatives,
    unused_macros,
)
from ruleengine.framework.references import Reference, name_checks, tests_within, tree_references
from ruleengine.model.diagnostics import Span
from ruleengine.notations.extract.reporting import ExtractStage
from ruleengine.notations.extract.stage import SequenceExtractStage
from ruleengine.notations.extract.syntax import DependencyRule, ExtractRule

ExtractUnit = Unit[ExtractRule, ExtractStage]


def _analyse(unit: ExtractUnit) -> list[tuple[str, Finding]]:
    if not isinstance(stage := unit.stage, SequenceExtractStage):
        return []
    domain = unit.flow.domain(phrases=True)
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
        if (first := seen.setdefault(tuple(unit.bench.excerpt(span).split()), span)) != span:
            message = f"this repeats the rule on {first.seen_from(span)}, so each match is reported twice"
            yield Finding(span, message, "remove it", related=first, fix=removal(span))


def _reads(unit: ExtractUnit) -> Iterator[Reference]:
    for rule in unit.section.rules:
        if isinstance(rule, DependencyRule):
            yield from tree_references([rule.tree, *(guard.tree for guard in rule.guards)])
        else:
            yield from tests_within([rule])


CHECKS = [*from_analysis(_analyse, PATTERN_CODES), unused_macros, _duplicates, *name_checks(_reads, own=macro_names)]
