"""Lint checks of @gazetteer."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.framework.checks import Finding, Unit, documented, from_analysis, removal
from ruleengine.framework.slips import LONE_TAG, lone_tags
from ruleengine.notations.gazetteer.notation import names_of, spellings
from ruleengine.notations.gazetteer.stage import GazetteerStage
from ruleengine.notations.gazetteer.syntax import Name

GazetteerUnit = Unit[Name, GazetteerStage]


def _analyse(unit: GazetteerUnit) -> list[tuple[str, Finding]]:
    stage = unit.stage
    lost = set(np.setdiff1d(np.arange(len(stage.spans)), stage.entry_at).tolist())
    lost -= {rival.entry for rivals in stage.rivals.values() for rival in rivals}
    if not lost:
        return []
    names, owners, found = names_of(unit.section), dict[tuple[str, ...], int](), []
    for entry, words in spellings(names, unit.context, stage.ignore_case):
        first, name = names[owners.setdefault(tuple(words), entry)], names[entry]
        if entry in lost:
            lost.remove(entry)
            same, place = first[1:3] == name[1:3], first.span.seen_from(name.span)
            message = f"this entry can never fire: the one on {place} makes the same words a {first.label}"
            finding = Finding(
                name.span, f"this repeats the entry on {place}" if same else message, "remove one of the two"
            )
            finding = finding._replace(related=first.span, fix=removal(name.span, safe=same))
            found.append(("duplicate-rule" if same else "shadowed-rule", finding))
    return found


def _lone_labels(unit: GazetteerUnit) -> Iterator[Finding]:
    """An entry keeps no span of its label, so there is no fix."""
    given = ((name.label, name.span) for name in unit.section.rules)
    return (finding._replace(fix=None) for finding in lone_tags(unit, given, unit.flow.given.get("label") or ()))


CHECKS = [
    *from_analysis(
        _analyse,
        [
            documented(
                "duplicate-rule",
                "warning",
                reason="An entry gives the same words the same label and features as an earlier one.",
                bad="@gazetteer case=ignore\nNew York : CITY\nNEW YORK : CITY",
                good="@gazetteer case=ignore\nNew York : CITY",
            ),
            documented(
                "shadowed-rule",
                "warning",
                reason="An earlier entry has the same words, and a name becomes only one phrase.",
                bad="@gazetteer\nNew York : CITY\nNew York : STATE",
                good="@gazetteer\nNew York : CITY\nNew York State : STATE",
            ),
        ],
    ),
    LONE_TAG.using(_lone_labels),
]
