"""The meaning of a rule's left side: a list of requirements, each on one word or on the arcs so far."""

from __future__ import annotations

import operator
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from ruleengine.matching.conditions import ANYTHING, AllOf, AnyOf, Condition, Is, Not, all_of, any_of, leaves
from ruleengine.model.arrays import Bools
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.limits import limit
from ruleengine.notations.malt.slots import COUNTS, DEPENDENTS, NONE, Path, Slot

if TYPE_CHECKING:
    from ruleengine.matching.resolver import Resolver
    from ruleengine.notations.malt.syntax import Arc, Clause, ConfigurationList, Place, Rule
    from ruleengine.syntax.nodes import TokenTest, Value

# The attribute of a slot whose requirement may read several attributes that parsing does not change.
WORD = "word class"

NOTHING = AnyOf(())
_ORDERS = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge}


class Comparison(NamedTuple):
    operator: str
    numbers: tuple[int, ...]


@dataclass(frozen=True)
class Requirement:
    """The word of the slot passes the test; where there is no such word, the answer is `if_absent`."""

    slot: Slot
    test: Condition | Comparison
    if_absent: bool
    text: str = field(compare=False)

    def table(self, relations: Sequence[str], ceiling: int) -> Bools:
        """Which codes pass, for a slot that holds a relation or a count."""
        test = self.test
        if not isinstance(test, Comparison):
            return relation_table(test, relations)
        counts = np.arange(ceiling + 1)
        if test.operator in _ORDERS:
            return np.append(self.if_absent, _ORDERS[test.operator](counts, test.numbers[0]))
        return np.append(self.if_absent, np.isin(counts, test.numbers, invert=test.operator == "!="))


def relation_table(test: Condition, relations: Sequence[str]) -> Bools:
    return np.array([test.holds({"rel": relation}.__getitem__) for relation in relations])


@dataclass(frozen=True)
class DependentRequirement:
    """The relation of some dependent of the slot's word passes the test; if that is a `Not`, of every dependent.

    A word with no dependents counts as having one with no relation.
    """

    slot: Slot
    test: Condition
    text: str = field(compare=False)


class ArcPattern(NamedTuple):
    relation: Condition
    head: Condition
    dependent: Condition


@dataclass(frozen=True)
class ArcRequirement:
    """Some arc so far fits one of the patterns or, with `of_all`, every arc does."""

    patterns: tuple[ArcPattern, ...]
    of_all: bool
    text: str = field(compare=False)


AnyRequirement = Requirement | DependentRequirement | ArcRequirement
LeftSide = Sequence[AnyRequirement]


class Interpreter:
    """Finds the requirements of rules. Equal clauses, which learned rules are full of, share one object."""

    def __init__(self, resolver: Resolver) -> None:
        self._resolver = resolver
        self._clauses: dict[object, AnyRequirement] = {}

    def requirements(self, rule: Rule) -> list[AnyRequirement]:
        found: list[AnyRequirement] = [each for part in rule.parts for each in self.of_part(part)]
        return found + [self.of_clause(clause) for clause in rule.clauses]

    def of_clause(self, clause: Clause) -> AnyRequirement:
        values = clause.values
        key = clause.slot, clause.operator, values[0][:2] if len(values) == 1 else tuple(v[:2] for v in values)
        if (found := self._clauses.get(key)) is None:
            found = self._clauses[key] = self._of_new_clause(clause)
        return found

    def _of_new_clause(self, clause: Clause) -> AnyRequirement:
        slot, sign, values, _ = clause
        text, negated = f"{slot} {sign} {'|'.join(map(_shown, values))}", sign == "!="
        if slot.attribute in COUNTS:
            # No sentence is longer than the limit, so greater numbers need no codes of their own.
            numbers = tuple(min(int(v.text), limit("sentence-words") + 1) for v in values if v.text != NONE)
            return Requirement(slot, Comparison(sign, numbers), (len(numbers) < len(values)) != negated, text)
        test = self._resolver.values("rel" if slot.attribute == DEPENDENTS else slot.attribute, values)
        if asks_none := not test.strings.isdisjoint((NONE, "")):
            test = Is(test.attribute, test.strings - {NONE} | {""}, test.expressions)
        if slot.attribute == DEPENDENTS:
            return DependentRequirement(slot, Not(test) if negated else test, text)
        return Requirement(slot, Not(test) if negated else test, asks_none != negated, text)

    def of_part(self, part: ConfigurationList) -> Iterator[Requirement | ArcRequirement]:
        if part.name == "relations":
            patterns = tuple(map(self._pattern, part.arcs))
            for arc, pattern in zip(part.arcs, patterns, strict=True):
                name = _shown(arc.relation) if arc.relation else "?"
                text = f"an arc {name}({_shown_place(arc.head)}, {_shown_place(arc.dependent)})"
                yield ArcRequirement((pattern,), False, text)
            if not part.is_open:
                yield ArcRequirement(patterns, True, "no arcs but those listed" if patterns else "no arcs so far")
            return
        for depth, place in enumerate(part.places):
            yield from self._of_place((f"{part.name[0]}{depth}",), place)
        if not part.is_open:
            beyond = f"{part.name[0]}{len(part.places)}"
            yield Requirement(Slot((beyond,), WORD), NOTHING, True, f"the {part.name} to end before {beyond}")

    def _condition(self, place: Place) -> Condition:
        return any_of(map(self._resolver.test, place.tests))

    def _of_place(self, path: Path, place: Place) -> Iterator[Requirement]:
        condition = self._condition(place)
        text = f"a word at {path[0]}" if condition == ANYTHING else f"{_shown_place(place)} at {path[0]}"
        conjuncts = condition.parts if isinstance(condition, AllOf) else (condition,)
        changing = [part for part in conjuncts if all(leaf.attribute == "rel" for leaf in leaves(part))]
        changing = [part for part in changing if any(leaves(part))]
        fixed = self._without_rel(all_of(part for part in conjuncts if part not in changing), place.span)
        if changing:
            relation = all_of(changing)
            yield Requirement(Slot(path, "rel"), relation, relation.holds(lambda _: ""), text)
        if fixed != ANYTHING or path != ("i0",):
            yield Requirement(Slot(path, fixed.attribute if isinstance(fixed, Is) else WORD), fixed, False, text)

    def _pattern(self, arc: Arc) -> ArcPattern:
        relation = self._resolver.values("rel", [arc.relation]) if arc.relation else ANYTHING
        ends = (self._without_rel(self._condition(end), end.span) for end in (arc.head, arc.dependent))
        return ArcPattern(relation, *ends)

    def _without_rel(self, condition: Condition, span: Span) -> Condition:
        for leaf in leaves(condition):
            if leaf.attribute in ("rel", DEPENDENTS, *COUNTS):
                message = f"{leaf.attribute} changes during parsing, and cannot be tested here"
                hint = "ask for it after the lists: if s0.rel != det and s0.lefts = 0"
                self._resolver.scope.report(Diagnostic(span, "syntax", message, hint))
        return condition


def _shown(value: Value) -> str:
    forms = {"string": '"{}"', "regex": "/{}/", "set": "${}"}
    return NONE if value.text == NONE else forms.get(value.kind, "{}").format(value.text)


def _shown_place(place: Place) -> str:
    return " | ".join(map(_shown_test, place.tests))


def _shown_test(test: TokenTest) -> str:
    attributes = (f"{a.name}{'!=' if a.negated else '='}{'|'.join(map(_shown, a.values))}" for a in test.attributes)
    attached = f"[{', '.join(attributes)}]" if test.attributes else ""
    return "!" * test.negated + ((_shown(test.primary) if test.primary else "") + attached or "?")
