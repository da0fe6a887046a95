"""Lint checks of @thesaurus."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.framework.checks import Finding, Unit, check, documented, removal
from ruleengine.model.thesaurus import RELATIONS, Link, headword, path_to
from ruleengine.notations.thesaurus.stage import ThesaurusStage
from ruleengine.notations.thesaurus.syntax import Line

ThesaurusUnit = Unit[Line, ThesaurusStage]
# A large table is machine-made, and following each of its links would take minutes.
_MOST_LINKS = 20_000


def _own_links(unit: ThesaurusUnit, relation: str) -> list[Link]:
    links = unit.stage.thesaurus.links
    own = links[(links[:, 5] >= unit.stage.first_rule) & (links[:, 0] == RELATIONS.index(relation))]
    return [Link(relation, *row[1:]) for row in own[np.argsort(own[:, 5], kind="stable")][-_MOST_LINKS:].tolist()]


@check(
    "hypernym-cycle",
    reason="A word is said to be a kind of itself, by way of others, so all of them mean the same.",
    bad="@thesaurus\nsalmon < fish\nfish < salmon",
    good="@thesaurus\nsalmon < fish\nfish < creature",
)
def _cycles(unit: ThesaurusUnit) -> Iterator[Finding]:
    thesaurus, reported = unit.stage.thesaurus, set[int]()
    for link in reversed(_own_links(unit, "hypernym")):
        if link.source not in reported and link.source in (above := thesaurus.closure([link.target])):
            cycle = [link.source, link.target, *(step.target for step in path_to(link.source, above))]
            reported.update(cycle)
            message = "this goes round in a circle: " + " < ".join(thesaurus.names[synset] for synset in cycle)
            yield Finding(thesaurus.span_of(link), message, "turn one line round, or write = for synonyms")


@check(
    "contradiction",
    reason="Two words are said to be opposites, but one is a kind of the other.",
    bad="@thesaurus\nscalding < hot\nscalding <> hot",
    good="@thesaurus\nscalding < hot\ncold <> hot",
)
def _opposed_kinds(unit: ThesaurusUnit) -> Iterator[Finding]:
    thesaurus = unit.stage.thesaurus
    written = {line.span for line in unit.section.rules}
    for link in _own_links(unit, "antonym"):
        if thesaurus.span_of(link) in written and link.target in (above := thesaurus.closure([link.source])):
            kind, other = thesaurus.names[link.source], thesaurus.names[link.target]
            related = thesaurus.span_of(path_to(link.target, above)[0])
            message = f"{kind} is a kind of {other}, so it cannot be its opposite"
            yield Finding(thesaurus.span_of(link), message, "remove one of the lines", related=related)


@check(
    "duplicate-rule",
    reason="A line of a thesaurus says only what earlier lines of its section say.",
    bad="@thesaurus\nsofa = couch\ncouch = sofa",
    good="@thesaurus\nsofa = couch",
)
def _duplicates(unit: ThesaurusUnit) -> Iterator[Finding]:
    first: dict[tuple[str, ...], Line] = {}
    for line in unit.section.rules:
        earlier = []
        for left, relation, right in line.statements:
            sides = [headword(left.text), headword(right.text)]
            earlier.append(first.setdefault((relation, *(sides if relation == "hypernym" else sorted(sides))), line))
        if line not in earlier:
            message = f"this repeats {earlier[0].span.seen_from(line.span)}"
            yield Finding(line.span, message, "remove it", related=earlier[0].span, fix=removal(line.span, safe=True))


CHECKS = [
    _cycles,
    _opposed_kinds,
    _duplicates,
    documented(
        "unknown-word",
        reason="`isa=` or a line of a thesaurus names a word, synset or sense key that the thesaurus above lacks.",
        bad="@thesaurus\nsalmon < fish\n\n@extract\nmeal = [isa=fsh]",
        good="@thesaurus\nsalmon < fish\n\n@extract\nmeal = [isa=fish]",
    ),
]
