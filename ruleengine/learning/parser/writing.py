"""Learned rules as the text of a `@malt` section."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ruleengine.learning.parser.features import FAR, Features
from ruleengine.notations.malt.slots import COUNTS, NONE, Slot
from ruleengine.notations.malt.transitions import MOVES
from ruleengine.syntax.quoting import spelled

_VOTES = """\
// Every rule that matches adds its weights, and the legal action with the highest sum is taken. A weight for leftArc or
// rightArc alone counts for that arc with any relation. Rules are grouped by what they ask, the weightiest first.
@malt choose=vote
"""
_LIST = """\
// The first rule that matches and whose action is legal is taken: exceptions come first, and general rules last.
@malt
"""


class LearnedRule(NamedTuple):
    """A key of the features, and its votes: a move, a relation's code (0 for none) and a weight."""

    key: int
    votes: Sequence[tuple[int, int, int | None]]


def section_text(features: Features, rules: Iterable[LearnedRule], by_vote: bool) -> str:
    return (_VOTES if by_vote else _LIST) + "".join(_lines(features, rules, grouped=by_vote))


def _lines(features: Features, rules: Iterable[LearnedRule], grouped: bool) -> Iterator[str]:
    vocabularies, previous = features.treebank.vocabularies, None

    @cache
    def clause(slot: Slot, code: int) -> str:
        if code and slot.attribute in COUNTS:
            return f"{slot} > {FAR - 1}" if code > FAR else f"{slot} = {code - 1}"
        return f"{slot} = {spelled(vocabularies[slot.attribute][code]) if code else NONE}"

    @cache
    def action(move: int, relation: int) -> str:
        return MOVES[move] + (f"({spelled(vocabularies['rel'][relation])})" if relation else "")

    for key, votes in rules:
        template = int(features.templates.template_of(keys := np.array([key]))[0])
        slots, [codes] = features.slots_of[template], features.templates.decode(template, keys).tolist()
        if grouped and template != previous:
            yield f"\n// {', '.join(map(str, slots)) or 'always'}\n"
        previous = template
        left = "if " + " and ".join(map(clause, slots, codes)) if slots else "{input: [?, ...]}"
        right = ", ".join(action(*vote) + ("" if weight is None else f" {weight}") for *vote, weight in votes)
        yield f"{left} ==> {right}\n"
