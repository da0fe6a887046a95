"""Learned rules as the text of a `@malt` section."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cache
from itertools import starmap
from typing import NamedTuple

from ruleengine.learning.parser.features import FAR
from ruleengine.notations.malt.slots import COUNTS, NONE, Slot
from ruleengine.notations.malt.transitions import MOVES, REDUCE, RIGHT_ARC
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
    """Slots with their codes, and votes: a move, a relation's code (0 for none) and a weight."""

    clauses: Sequence[tuple[Slot, int]]
    votes: Sequence[tuple[int, int, int | None]]


def section_text(vocabularies: Mapping[str, Sequence[str]], rules: Iterable[LearnedRule], by_vote: bool) -> str:
    # No condition can name a word that is itself spelled <none>.
    spellable = [
        rule
        for rule in rules
        if all(slot.attribute in COUNTS or vocabularies[slot.attribute][code] != NONE for slot, code in rule.clauses)
    ]
    return (_VOTES if by_vote else _LIST) + "".join(_lines(vocabularies, _alive(spellable), grouped=by_vote))


def _alive(rules: list[LearnedRule]) -> list[LearnedRule]:
    """Without what depends on arcs that none of the rules makes any more, now that they have been cut down."""
    made = {0, *(relation for rule in rules for _, relation, _ in rule.votes)}
    has_right_arcs = any(move == RIGHT_ARC for rule in rules for move, _, _ in rule.votes)

    def possible(slot: Slot, code: int) -> bool:
        needs_head = "head" in slot.path or (slot.attribute == "rel" and len(slot.path) == 1)
        return (slot.attribute != "rel" or code in made) and (has_right_arcs or not (needs_head and code))

    kept = [
        LearnedRule(clauses, legal)
        for clauses, votes in rules
        if (legal := [vote for vote in votes if has_right_arcs or vote[0] != REDUCE])
        and all(starmap(possible, clauses))
    ]
    return kept if len(kept) == len(rules) else _alive(kept)


def _lines(vocabularies: Mapping[str, Sequence[str]], rules: Iterable[LearnedRule], grouped: bool) -> Iterator[str]:
    @cache
    def clause(slot: Slot, code: int) -> str:
        if code and slot.attribute in COUNTS:
            return f"{slot} > {FAR - 1}" if code > FAR else f"{slot} = {code - 1}"
        return f"{slot} = {spelled(vocabularies[slot.attribute][code]) if code else NONE}"

    @cache
    def action(move: int, relation: int) -> str:
        return MOVES[move] + (f"({spelled(vocabularies['rel'][relation])})" if relation else "")

    previous = None
    for clauses, votes in rules:
        if grouped and (slots := [slot for slot, _ in clauses]) != previous:
            yield f"\n// {', '.join(map(str, slots)) or 'always'}\n"
            previous = slots
        left = "if " + " and ".join(starmap(clause, clauses)) if clauses else "{input: [?, ...]}"
        right = ", ".join(action(*vote) + ("" if weight is None else f" {weight}") for *vote, weight in votes)
        yield f"{left} ==> {right}\n"
