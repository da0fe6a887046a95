"""What can be proved about a parser rule: that it never matches, is never legal, or is never reached."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from ruleengine.framework.checks import Unit
from ruleengine.matching.conditions import ANYTHING, AnyOf, Condition, Is, Not, all_of
from ruleengine.matching.logic import ANY_WORD, first_covering, satisfiable
from ruleengine.model.arrays import Bools
from ruleengine.notations.malt.requirements import Comparison, Interpreter, LeftSide, Requirement
from ruleengine.notations.malt.slots import DISTANCE, Path, route_of
from ruleengine.notations.malt.stage import MaltStage
from ruleengine.notations.malt.syntax import Rule
from ruleengine.notations.malt.transitions import LEFT_ARC, REDUCE, RIGHT_ARC, SHIFT

_TOP, _FRONT, _HEAD_OF_TOP = ("s0",), ("i0",), ("s0", "head")
_HEADLESS = Is("rel", frozenset([""]))
# For proofs, a word that is not there is a word with this feature, which no rule can name.
_ABSENT = Is("Not there", frozenset(["yes"]))


class _Place(NamedTuple):
    """All that one rule asks of one word."""

    test: Condition
    counts: dict[str, Bools]
    needed: bool  # the word must be there
    contradictory: bool  # no word passes
    unreachable: bool  # no word that can arrive here passes
    attached: bool | None  # whether it must have a head (True) or must have none (False)


class Flaw(NamedTuple):
    code: str
    cause: str


class Analysis:
    def __init__(self, unit: Unit[Rule, MaltStage]) -> None:
        self.rules, self._stage = unit.section.rules, unit.stage
        self._domain = {**unit.flow.domain(), "rel": frozenset(unit.stage.votes.relations[1:])}
        self._stack_gets_heads = unit.stage.eager and RIGHT_ARC in unit.stage.votes.action_moves
        self._known: dict[tuple[int, ...], _Place] = {}
        self._route, self._never_there, self._never = (
            cache(route_of),
            cache(self._why_never_there),
            cache(self._no_word),
        )
        self.sides = list(map(Interpreter(unit.resolver()).requirements, self.rules))
        self._places = list(map(self._places_of, self.sides))
        self.flaws = list(map(self._flaw, self._places))

    def _places_of(self, side: LeftSide) -> dict[Path, _Place]:
        groups: dict[Path, list[Requirement]] = {}
        for each in side:
            if isinstance(each, Requirement):
                groups.setdefault(each.slot.path or _TOP, []).append(each)
        places = {}
        for path, group in groups.items():
            if (key := tuple(map(id, group))) not in self._known:
                self._known[key] = self._place(group)
            places[self._route(path)] = self._known[key]
        return places

    def _place(self, group: Sequence[Requirement]) -> _Place:
        tests = [each.test for each in group if not isinstance(each.test, Comparison)]
        counts: dict[str, Bools] = {}
        for each in group:
            if isinstance(each.test, Comparison):
                passing = each.table((), self._stage.index.ceiling)[1:]
                passing[0] &= each.slot.attribute != DISTANCE
                counts[each.slot.attribute] = counts.get(each.slot.attribute, True) & passing
        test = all_of(tests)
        contradictory = not all(map(np.any, counts.values())) or (not _is_plain(tests) and self._never(test, False))
        unreachable = contradictory or any(
            isinstance(each, Is) and each.attribute in self._domain and self._never(each, True) for each in tests
        )
        on_rel = [each.table(self._stage.votes.relations, 0) for each in group if each.slot.attribute == "rel"]
        relations = np.all(on_rel or [np.ones(2, bool)], 0)
        attached = True if not relations[0] else None if relations[1:].any() else False
        return _Place(test, counts, not all(each.if_absent for each in group), contradictory, unreachable, attached)

    def _no_word(self, test: Condition, in_this_pipeline: bool) -> bool:
        return satisfiable(test, self._domain if in_this_pipeline else ANY_WORD).refuted

    def _flaw(self, places: dict[Path, _Place]) -> Flaw | None:
        """Why the rule never matches, if that can be proved."""
        for route, place in places.items():
            if not place.needed and route != _FRONT:
                continue
            for other, there in places.items():
                if there.unreachable and route[: len(other)] == other:
                    if other == _FRONT and not there.needed:
                        return Flaw("dead-rule", "parsing ends when the input is empty")
                    if there.contradictory:
                        return Flaw("contradiction", f"its conditions on {_name(other)} exclude each other")
                    return Flaw("unknown", "")  # The checks of names say which value it is.
                if there.attached is False and route[: len(other) + 1] == (*other, "head"):
                    return Flaw("contradiction", f"{_name(other)} cannot both have a head and have no relation")
            if cause := self._never_there((*route, "head") if place.attached else route):
                return Flaw("dead-rule", cause)
        return None

    def _why_never_there(self, route: Path) -> str:
        start = 1 + sum(step in ("below", "next") for step in route)
        step = route[start] if start < len(route) else ""
        if step == "head" and route[0] == "i0":
            return "a word in the input has no head yet"
        if step == "head" and not self._stack_gets_heads:
            return self._why_stack_is_headless()
        if route[0] == "i0" and start > 1 and step.startswith(("left", "right")):
            return "a word after i0 has no dependents yet"
        if route[0] == "i0" and step.startswith("right") and self._stage.eager:
            return "with system=eager, i0 has no dependents on its right yet"
        return ""

    def _why_stack_is_headless(self) -> str:
        return (
            f"{'without a rightArc' if self._stage.eager else 'with system=standard'}, no word on the stack has a head"
        )

    def why_illegal(self, rule: int, move: int) -> str:
        """Why the move is illegal wherever the rule matches, or "" if that cannot be proved."""
        if move == REDUCE and not self._stack_gets_heads:
            return self._why_stack_is_headless()
        places = self._places[rule]
        top, head = places.get(_TOP), places.get(_HEAD_OF_TOP)
        if move != SHIFT and top and top.unreachable:
            return "the rule asks for an empty stack"
        if move == REDUCE and ((top and top.attached is False) or (head and head.unreachable)):
            return "the rule asks that s0 have no head"
        if move == LEFT_ARC and self._top_is_attached(places):
            return "the rule asks that s0 have a head"
        return ""

    def _top_is_attached(self, places: dict[Path, _Place]) -> bool:
        needs_head = any(place.needed and route[:2] == _HEAD_OF_TOP for route, place in places.items())
        return needs_head or (_TOP in places and bool(places[_TOP].attached))

    def shadowed(self) -> Iterator[tuple[int, int]]:
        """Pairs of an earlier and a later rule: wherever the later could be taken, the earlier is."""
        moves = [{vote.move for vote in rule.votes} for rule in self.rules]
        live = [
            rule
            for rule, flaw in enumerate(self.flaws)
            if not flaw and not all(self.why_illegal(rule, move) for move in moves[rule])
        ]

        banned = {ban.move for rule in self.rules for ban in rule.bans}

        def applies(earlier: int, later: int) -> bool:
            first, second = live[earlier], live[later]
            legal = SHIFT in moves[first] or RIGHT_ARC in moves[first] or len(moves[first]) == 1
            return legal and banned.isdisjoint(moves[first]) and self._covers_the_rest(first, second)

        tests = [self._where_taken(self._places[rule], moves[rule]) for rule in live]
        return ((live[earlier], live[later]) for earlier, later in first_covering(tests, self._domain, applies))

    def _where_taken(self, places: dict[Path, _Place], moves: set[int]) -> dict[Path, Condition]:
        """The test of each word, with what the rule implies: that its action is legal, and words on the way exist."""
        needed = {route[:end] for route, place in places.items() if place.needed for end in range(1, len(route) + 1)}
        needed |= {_FRONT} if SHIFT in moves else {_FRONT, _TOP}
        parts = {route: [place.test] for route, place in places.items()}
        if moves == {REDUCE} or self._top_is_attached(places):
            needed.add(_HEAD_OF_TOP)
            parts.setdefault(_TOP, []).append(Not(_HEADLESS))
        elif moves == {LEFT_ARC} and self._stack_gets_heads:
            parts.setdefault(_TOP, []).append(_HEADLESS)
        tests = {route: all_of(parts.get(route, [ANYTHING])) for route in {*needed, *parts}}
        return {
            route: all_of([Not(_ABSENT), test]) if route in needed else AnyOf((_ABSENT, test))
            for route, test in tests.items()
        }

    def _covers_the_rest(self, earlier: int, later: int) -> bool:
        """Counts and arcs, which the tests of words leave out."""
        for route, place in self._places[earlier].items():
            for name, passing in place.counts.items():
                asked = self._places[later][route].counts.get(name) if route in self._places[later] else None
                if (~passing[name == DISTANCE :] & (True if asked is None else asked[name == DISTANCE :])).any():
                    return False
        return all(each in self.sides[later] for each in self.sides[earlier] if not isinstance(each, Requirement))


def _is_plain(tests: Sequence[Condition]) -> bool:
    """Whether they plainly agree, as in nearly all learned rules, so that the solver can be spared."""
    named = [test.attribute for test in tests if isinstance(test, Is) and test.strings - {""}]
    if len(named) != len(tests) or len(named) != len(set(named)):
        return False
    return len(set(named) - {"upos", "xpos", "rel"}) <= 1 and ("tag" not in named or len(named) == 1)


def _name(route: Path) -> str:
    depth = sum(step in ("below", "next") for step in route)
    return ".".join((f"{route[0][0]}{depth}", *route[depth + 1 :]))
