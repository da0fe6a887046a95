"""Lint checks of @weights."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms.linear.templates import Place
from ruleengine.framework.checks import Finding, check, replacement
from ruleengine.framework.weighted_checks import WeightedUnit, weighted_checks
from ruleengine.model.diagnostics import closest
from ruleengine.notations.weights import letters
from ruleengine.notations.weights.places import ARC_ATTRIBUTES, place_of
from ruleengine.notations.weights.stage import WordStage
from ruleengine.notations.weights.tasks import BOTH_TAGS
from ruleengine.syntax.quoting import spelled

_START = "@lexicon\nthe : DT\ncan : MD, NN\n* : NN\n\n@weights\n"


def _place_of(unit: WeightedUnit, name: str) -> tuple[Place, str]:
    options = unit.section.options
    place, attribute = place_of(name, options["column"], options["scope"])
    if place.attribute == BOTH_TAGS:  # The section's own labels, as NN/NOUN: no column above holds them.
        return place, BOTH_TAGS
    return place, "letter" if options["scope"] == "letter" else attribute


@check(
    "dead-rule",
    reason="A weight is for a tag that is no word's candidate, so the section can never choose it.",
    bad=_START + "NM 2 if tag[-1] = DT",
    good=_START + "NN 2 if tag[-1] = DT",
)
def _never_a_candidate(unit: WeightedUnit) -> Iterator[Finding]:
    stage = unit.stage
    if not isinstance(stage, WordStage) or stage.among != "candidates" or "candidates" not in unit.flow.layers:
        return
    if unit.flow.certain(stage.column) is None:
        return
    known = unit.context.known()
    for label in (vote.label for rule in unit.section.rules for vote in rule.votes if vote.label.text not in known):
        message, choice = f"no word has {spelled(label.text)} among its candidates", closest(label.text, known)
        if choice:
            yield Finding(
                label.span, message, f"did you mean {spelled(choice)}?", fix=replacement(label.span, spelled(choice))
            )
        else:
            yield Finding(label.span, message, "add it to the lexicon, or write among=labels")


_OF_LETTERS = tuple(name for name in letters.ATTRIBUTES if name != "tag")
_OWN = (*ARC_ATTRIBUTES, *_OF_LETTERS, BOTH_TAGS, "class", "listed", "feats", "sense")

CHECKS = [_never_a_candidate, *weighted_checks(_place_of, _OWN, _START, "NN", "tag[-1]")]
