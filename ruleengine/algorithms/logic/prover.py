"""A first-order prover: resolution, factoring and paramodulation in a given-clause loop (McCune's Otter).

A clause with negative literals is resolved only on one of them, and only against a clause that has none. That is
complete (Bachmair and Ganzinger 2001), reasons forwards from facts, and often ends where there is no proof.
"""

from __future__ import annotations

import heapq
from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, count
from typing import NamedTuple

from ruleengine.algorithms.logic.clauses import Clause, Literal
from ruleengine.algorithms.logic.terms import (
    EQUALS,
    Bindings,
    Compound,
    Term,
    Var,
    compound,
    matched,
    measured,
    renamed,
    substituted,
    subterms,
    unify,
)
from ruleengine.model.limits import check_limit

INPUT, RESOLUTION, FACTORING, PARAMODULATION = "input", "resolution", "factoring", "paramodulation"
REFLEXIVITY = "reflexivity"
# One given clause in so many is the oldest and not the lightest, so that none waits for ever.
_OLDEST = 5
_MOST_MATCHES = 200


class Inference(NamedTuple):
    clause: Clause
    rule: str
    parents: tuple[int, ...] = ()  # for an input, the number of the formula that it comes from


def _numbered(clause: Iterable[Literal], bindings: Bindings, apart: bool = False) -> Clause:
    """Variables count up from 0, or, to set the clause apart from others, down from -1."""
    numbers: Bindings = {}

    def number(variable: Var) -> Term:
        return numbers.setdefault(variable, Var(~len(numbers) if apart else len(numbers)))

    return tuple(dict.fromkeys(Literal(sign, renamed(substituted(atom, bindings), number)) for sign, atom in clause))


def _sides(atom: Term) -> tuple[Term, ...]:
    return atom.arguments if type(atom) is Compound and atom.functor == EQUALS else ()


def _is_tautology(clause: Clause) -> bool:
    return any(sign and (Literal(False, atom) in clause or len(set(_sides(atom))) == 1) for sign, atom in clause)


def _predicates(clause: Clause) -> frozenset[tuple[bool, Term]]:
    return frozenset((sign, atom.functor if type(atom) is Compound else atom) for sign, atom in clause)


def _subsumes(general: Clause, special: Clause) -> bool:
    """The problem is hard, so a long search gives up: that only keeps a clause that could have gone."""
    stack: list[tuple[int, Bindings]] = [(0, {})]
    for _ in range(_MOST_MATCHES):
        if not stack:
            break
        place, bindings = stack.pop()
        if place == len(general):
            return True
        sign, pattern = general[place]
        found = (matched(pattern, atom, bindings) for other, atom in special if other == sign)
        stack += [(place + 1, each) for each in found if each is not None]
    return False


def _eligible(clause: Clause) -> Sequence[int]:
    """The largest negative literal, or if there is none, all."""
    negative = [place for place, literal in enumerate(clause) if not literal.positive]

    def fixed(place: int) -> tuple[bool, int]:
        return not _sides(clause[place].atom), sum(type(part) is not Var for part in subterms(clause[place].atom))

    return [max(negative, key=fixed)] if negative else range(len(clause))


def _without(clause: Clause, place: int) -> Clause:
    return clause[:place] + clause[place + 1 :]


def _replacements(term: Term, old: Term, new: Term) -> Iterator[tuple[Term, Bindings]]:
    """The term with `new` for one of its arguments' subterms that is no variable and unifies with `old`."""
    if type(term) is Compound:
        for place, part in enumerate(term.arguments):
            own = unify(part, old) if type(part) is not Var else None
            for changed, bindings in (*([] if own is None else [(new, own)]), *_replacements(part, old, new)):
                yield Compound(term.functor, (*term.arguments[:place], changed, *term.arguments[place + 1 :])), bindings


def _from_one(clause: Clause) -> Iterator[tuple[str, Clause]]:
    for place in _eligible(clause):
        sign, atom = clause[place]
        if not sign and (sides := _sides(atom)) and (bindings := unify(*sides)) is not None:
            yield REFLEXIVITY, _numbered(_without(clause, place), bindings)
    for one, other in combinations(clause, 2) if all(sign for sign, _ in clause) else ():
        for atom in (one.atom, *([compound(EQUALS, *_sides(one.atom)[::-1])] if _sides(one.atom) else [])):
            if (bindings := unify(atom, other.atom)) is not None:
                yield FACTORING, _numbered((each for each in clause if each is not one), bindings)


def _from_two(positive: Clause, other: Clause) -> Iterator[tuple[str, Clause]]:
    """The variables of the two must be apart."""
    for target in _eligible(other):
        sign, atom = other[target]
        for place, (_, fact) in enumerate(positive):
            rest = _without(positive, place)
            if not sign and (bindings := unify(fact, atom)) is not None:
                yield RESOLUTION, _numbered(rest + _without(other, target), bindings)
            for old, new in (sides, sides[::-1]) if (sides := _sides(fact)) else ():
                for changed, found in _replacements(atom, old, new):
                    yield PARAMODULATION, _numbered((*rest, Literal(sign, changed), *_without(other, target)), found)


class _Search:
    def __init__(self) -> None:
        self.inferences: list[Inference] = []
        self.seen: set[frozenset[Literal]] = set()
        self.lightest: list[tuple[int, int]] = []
        self.oldest: deque[int] = deque()
        self.made = count(1)
        # The given clauses: each with its number, its predicates, and its variables set apart.
        self.given: list[tuple[int, frozenset[tuple[bool, Term]], Clause]] = []

    def add(self, inference: Inference) -> None:
        check_limit("proof-steps", next(self.made), "the search for a proof")
        if (key := frozenset(inference.clause)) not in self.seen and not _is_tautology(inference.clause):
            self.seen.add(key)
            heapq.heappush(self.lightest, (sum(measured(atom) for _, atom in key), len(self.inferences)))
            self.oldest.append(len(self.inferences))
            self.inferences.append(inference)

    def refute(self) -> int | None:
        taken, rounds = set(), count(1)
        while self.lightest and self.lightest[0][0]:
            number = self.oldest.popleft() if self.oldest and not next(rounds) % _OLDEST else self._pop()
            if number not in taken:
                taken.add(number)
                self._give(number)
        return self._pop() if self.lightest else None

    def _pop(self) -> int:
        return heapq.heappop(self.lightest)[1]

    def _give(self, number: int) -> None:
        clause = self.inferences[number].clause
        predicates = _predicates(clause)
        for _, wanted, other in self.given:
            if wanted <= predicates and len(other) <= len(clause) and _subsumes(other, clause):
                return
        self.given.append((number, predicates, _numbered(clause, {}, apart=True)))
        for rule, made in _from_one(clause):
            self.add(Inference(made, rule, (number,)))
        for partner, _, other in self.given:
            for parents, pair in (((number, partner), (clause, other)), ((partner, number), (other, clause))):
                for rule, made in _from_two(*pair) if all(sign for sign, _ in pair[0]) else ():
                    self.add(Inference(made, rule, parents))


def refutation(formulas: Sequence[Iterable[Clause]]) -> list[Inference] | None:
    """The steps from these clauses to the empty one, or None if there are none. Past the limit, raises LimitError."""
    search = _Search()
    for origin, clauses in enumerate(formulas):
        for clause in clauses:
            search.add(Inference(_numbered(clause, {}), INPUT, (origin,)))
    if (last := search.refute()) is None:
        return None
    used = {last}
    for number in reversed(range(last + 1)):
        if number in used and search.inferences[number].rule != INPUT:
            used.update(search.inferences[number].parents)
    places = {number: place for place, number in enumerate(sorted(used))}
    steps = (search.inferences[number] for number in places)
    return [
        each if each.rule == INPUT else each._replace(parents=tuple(map(places.__getitem__, each.parents)))
        for each in steps
    ]
