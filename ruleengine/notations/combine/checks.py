"""Lint checks of @combine."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.framework.checks import Finding, Unit, check
from ruleengine.model.diagnostics import Span, did_you_mean
from ruleengine.notations.combine.stage import CombineStage
from ruleengine.notations.combine.syntax import Rule
from ruleengine.syntax.quoting import spelled

_START = "@lexicon first\n* : NN, VB\n\n@brill second\nNN > VB if word[-1] = to\n\n@combine\nsecond * 0.8\n"


@check(
    "shadowed-rule",
    reason="The last figure for a tagger and a tag is the one that counts.",
    bad=_START + "first NN 0.9\nfirst NN 0.7",
    good=_START + "first NN 0.9",
)
def _given_twice(unit: Unit[Rule, CombineStage]) -> Iterator[Finding]:
    seen: dict[tuple[str, str], Span] = {}
    for rule in unit.section.rules:
        for tag, _, span in rule.trusts:
            key = rule.tagger.text, spelled(tag.text) if tag else "*"
            if key in seen:
                yield Finding(
                    seen[key], f"a later figure for {' '.join(key)} replaces this one", "keep one", related=span
                )
            seen[key] = span


@check(
    "dead-rule",
    reason="A figure is for a tag that no tagger above gives.",
    bad=_START + "first NM 0.9",
    good=_START + "first NN 0.9",
)
def _never_given(unit: Unit[Rule, CombineStage]) -> Iterator[Finding]:
    known = unit.context.values_above().get(unit.stage.column)
    for tag in (trust.tag for rule in unit.section.rules for trust in rule.trusts):
        if known and tag and tag.text not in known and unit.flow.certain(unit.stage.column) is not None:
            yield Finding(tag.span, f"no tagger above gives {tag.text}", did_you_mean(tag.text, known))


CHECKS = [_given_twice, _never_given]
