"""The syntax tree of a `@malt` rule, and how it is built."""

from __future__ import annotations

import re
from decimal import Decimal
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.model.diagnostics import Span, did_you_mean
from ruleengine.model.limits import check_limit
from ruleengine.model.memo import memoized
from ruleengine.model.text import nfc
from ruleengine.notations.malt.slots import COUNTS, DISTANCE, NONE, STEPS, Slot
from ruleengine.notations.malt.transitions import LEFT_ARC, MOVES, move_named
from ruleengine.syntax.builder import Builder
from ruleengine.syntax.nodes import TokenTest, Value
from ruleengine.syntax.parsing import Syntax
from ruleengine.syntax.shortcuts import NAME, WORD, Items, Shortcut

if TYPE_CHECKING:
    from lark import Token

UNIT = 1_000_000  # Weights are kept in millionths, so that sums are exact and ties are true ties.

_PARTS = ("input", "stack", "relations")
_START = re.compile(r"[si][0-9]{1,6}")
_WHOLE_NUMBER = re.compile(r"[0-9]{1,9}")
_WEIGHT = re.compile(r"-?(?:[0-9]{1,6}(?:\.[0-9]*)?|\.[0-9]+)(?:[eE]-[0-9]{1,3})?")


class Place(NamedTuple):
    """A word that passes one of these tests."""

    tests: tuple[TokenTest, ...]
    span: Span


class Arc(NamedTuple):
    """`det(NOUN, the)`. None stands for `?` as the relation."""

    relation: Value | None
    head: Place
    dependent: Place
    span: Span


class ConfigurationList(NamedTuple):
    """The list under `input`, `stack` or `relations`; `is_open` if it ends in `...`."""

    name: str
    places: tuple[Place, ...]
    arcs: tuple[Arc, ...]
    is_open: bool
    span: Span


class Clause(NamedTuple):
    slot: Slot
    operator: str
    values: tuple[Value, ...]
    span: Span


class Vote(NamedTuple):
    """An action. `relation` is "" if it names none, and `weight` None if it has none."""

    move: int
    relation: str
    weight: int | None
    span: Span


class Ban(NamedTuple):
    """An action after `never`. With no `relations` it is that move with any."""

    move: int
    relations: tuple[Value, ...]
    span: Span


class Rule(NamedTuple):
    """It has votes or bans, never both."""

    parts: tuple[ConfigurationList, ...]
    clauses: tuple[Clause, ...]
    votes: tuple[Vote, ...]
    span: Span
    bans: tuple[Ban, ...] = ()


class _Listing(NamedTuple):
    entries: list[Place | Arc]
    span: Span


def _is_ellipsis(entry: Place | Arc) -> bool:
    if isinstance(entry, Arc) or len(entry.tests) > 1 or (test := entry.tests[0]).primary is None:
        return False
    return test.primary[:2] == ("name", "...") and not test.attributes and not test.negated


class MaltBuilder(Builder):
    def start(self, parts: tuple[ConfigurationList, ...], clauses: tuple[Clause, ...] | None, *votes: Vote) -> Rule:
        return Rule(parts, clauses or (), votes, self.rule.span)

    def only_clauses(self, clauses: tuple[Clause, ...], *votes: Vote) -> Rule:
        return self.start((), clauses, *votes)

    def never(
        self, bans: tuple[Ban, ...], parts: tuple[ConfigurationList, ...] | None, clauses: tuple[Clause, ...] | None
    ) -> Rule:
        return Rule(parts or (), clauses or (), (), self.rule.span, bans)

    def bans(self, *bans: Ban) -> tuple[Ban, ...]:
        return bans

    def ban(self, name: Token, *relations: Value) -> Ban:
        move, span = self._move(name), self.span_of(name)
        if relations and move < LEFT_ARC:
            self.fail(relations[0].span, f"{name} makes no relation", f"write never {name} if …")
        return Ban(move, relations, span.to(relations[-1].span) if relations else span)

    def _move(self, name: Token) -> int:
        if (move := move_named(name)) is None:
            hint = "the actions are shift, reduce, leftArc(RELATION) and rightArc(RELATION)"
            self.fail(self.span_of(name), f"there is no action named {name}", did_you_mean(name, MOVES) or hint)
        return move

    def configuration(self, *parts: ConfigurationList) -> tuple[ConfigurationList, ...]:
        for number, part in enumerate(parts):
            if any(earlier.name == part.name for earlier in parts[:number]):
                self.fail(part.span, f"this rule describes the {part.name} twice", "keep one list")
        return parts

    def part(self, token: Token, listing: _Listing) -> ConfigurationList:
        name, (entries, span) = str(token), listing
        if name not in _PARTS:
            hint = did_you_mean(name, _PARTS) or "the parts are input, stack and relations"
            self.fail(self.span_of(token), f"a configuration has no part named {name}", hint)
        is_open = bool(entries) and _is_ellipsis(entries[-1])
        entries = entries[:-1] if is_open else entries
        for entry in entries:
            if _is_ellipsis(entry):
                self.fail(entry.span, "... can only end a list", "write ? for each token that is passed over")
            if isinstance(entry, Arc) != (name == "relations"):
                hint = "write {stack: [NOUN, ...], relations: [det(NOUN, the), ...]}"
                self.fail(entry.span, f"{name} lists {'arcs' if name == 'relations' else 'tokens'}", hint)
        places = tuple(entry for entry in entries if isinstance(entry, Place))
        check_limit("rule-nesting", len(places), "the depth of this list", span)
        arcs = tuple(entry for entry in entries if isinstance(entry, Arc))
        return ConfigurationList(name, places, arcs, is_open, self.span_of(token).to(span))

    def listing(self, *children: Any) -> _Listing:
        entries = [child for child in children if isinstance(child, (Place, Arc))]
        return _Listing(entries, self.span_of(children[0], children[-1]))

    def place(self, *tests: TokenTest) -> Place:
        return Place(tests, tests[0].span.to(tests[-1].span))

    def any_token(self, token: Token) -> TokenTest:
        return TokenTest(None, (), self.span_of(token))

    def arc(self, name: Value | Token, _: Token, head: Place, __: Token, dependent: Place, end: Token) -> Arc:
        if isinstance(name, Value):
            return Arc(name, head, dependent, name.span.to(self.span_of(end)))
        return Arc(None, head, dependent, self.span_of(name, end))

    def clauses(self, *clauses: Clause) -> tuple[Clause, ...]:
        return clauses

    def none(self, token: Token) -> Value:
        return Value("string", NONE, self.span_of(token))

    def clause(self, name: Token, operator: Token, *values: Value) -> Clause:
        slot, span = self._slot(nfc(name), self.span_of(name)), self.span_of(name).to(values[-1].span)
        is_order = operator not in ("=", "!=")
        if slot.attribute not in COUNTS and is_order:
            self.fail(span, f"{operator} compares numbers, and {slot} is none", "write = or !=")
        for value in values if slot.attribute in COUNTS else ():
            is_number = value.kind in ("name", "string") and _WHOLE_NUMBER.fullmatch(value.text)
            if (not is_number and (is_order or value.text != NONE)) or (is_order and len(values) > 1):
                self.fail(value.span, f"{slot} is compared with a whole number", f"write {slot} {operator} 3")
        return Clause(slot, str(operator), values, span)

    def _slot(self, name: str, span: Span) -> Slot:
        slot = Slot.named(name)
        if name == DISTANCE:
            return slot
        example = "write s0.upos, i1.word, s0.head.tag or distance"
        if not slot.path or not _START.fullmatch(slot.path[0]):
            hint = did_you_mean(name, [DISTANCE]) or example
            self.fail(span, f"{name} is not an attribute of s0, s1, … or i0, i1, …", hint)
        for step in slot.path[1:]:
            if step not in STEPS:
                hint = did_you_mean(step, STEPS) or "the steps are " + ", ".join(STEPS)
                self.fail(span, f"no word is reached by .{step}", hint)
        if slot.attribute in (*STEPS, DISTANCE, ""):
            self.fail(span, f"{name} names no attribute", example)
        check_limit("rule-nesting", int(slot.path[0][1:]) + len(slot.path), "the depth of this word", span)
        return Slot((f"{slot.path[0][0]}{int(slot.path[0][1:])}", *slot.path[1:]), slot.attribute)

    def weight(self, token: Token) -> Token:
        if not _WEIGHT.fullmatch(token):
            hint = "write a number below a million, such as 4.1 or -2; a relation goes in brackets"
            self.fail(self.span_of(token), f"{token} is not a weight", hint)
        return token

    def vote(
        self, name: Token, _: Token | None, relation: Value | None, end: Token | None, weight: Token | None
    ) -> Vote:
        move = self._move(name)
        if relation and not re.fullmatch(r"\S+", relation.text):
            self.fail(relation.span, "a relation cannot be empty or hold white space", "write nmod:poss or nmod_poss")
        amount = None if weight is None else round(Decimal(str(weight)) * UNIT)
        named = relation.text if relation and move >= LEFT_ARC else ""
        return Vote(move, named, amount, self.span_of(name, weight or end))


_slot_named = memoized(Slot.named)


def _clause(span: Span, slot: str | None, operator: str, value: Value) -> Clause:
    value = value._replace(kind="string") if value[:2] == ("name", NONE) else value
    return Clause(_slot_named(slot or DISTANCE), operator, (value,), span)


def _vote(span: Span, move: str, relation: str | None, weight: str | None) -> Vote:
    return Vote(MOVES.index(move), nfc(relation or ""), int(weight) * UNIT if weight else None, span)


_SLOT = rf"[si][0-9](?:\.(?:{'|'.join(STEPS)})){{0,3}}\.(?:[ux]pos|tag|word|lower|lemma|rel|shape|suffix[1-9])"
_LEARNED = Shortcut(
    partial(Rule, ()),
    Items(rf"(?:({_SLOT})(?= =)|distance(?= . [0-9] )) ([=>]) (?P<value>{WORD}|<none>)", _clause, " and ", " ==> "),
    Items(rf"({'|'.join(MOVES)})(?:(?<=Arc)\(({NAME})\))?(?: (-?[0-9]{{1,6}}))?", _vote, ", "),
    start="if ",
)
SYNTAX: Syntax[Rule] = Syntax(
    ("malt",), MaltBuilder, "{input: [NOUN, ...], stack: [DET, ...]} ==> leftArc(det)", quick=_LEARNED
)
