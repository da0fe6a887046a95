"""Clauses, the index that finds them, and the strata that negation needs."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain
from typing import NamedTuple

from ruleengine.algorithms.logic.terms import Compound, Term, Var, compound, parts, variant
from ruleengine.algorithms.parsing import graphs
from ruleengine.model.diagnostics import Span
from ruleengine.notations.logic.builtins import BadGoal, Predicate
from ruleengine.notations.logic.writing import show

NOT = "\\+"
BOTH, EITHER, PROVIDED, NEGATION, FINDALL = CONTROL = ((",", 2), (";", 2), ("->", 2), (NOT, 1), ("findall", 3))
# A grammar's word: the first member of a list, or the word at a position.
TERMINAL = ("next word", 3)
END = "end of sentence"
HOLDS = "holds"
# What evaluates a meaning lies above every predicate that a meaning can name.
MODEL_STRATUM = 1 << 30


class Clause(NamedTuple):
    """Its variables are numbered from 0."""

    head: Term
    body: tuple[Term, ...]
    span: Span | None
    note: str = ""  # where it comes from, if not from a line


def clause_of(head: Term, body: Iterable[Term], span: Span | None, note: str = "") -> Clause:
    numbered = parts(variant(compound("", head, *body))[0])
    return Clause(numbered[0], numbered[1:], span, note)


def predicate_of(goal: Term) -> Predicate:
    if isinstance(goal, Compound):
        return goal.functor, len(goal.arguments)
    if not isinstance(goal, str):
        raise BadGoal(f"{'a variable' if isinstance(goal, Var) else show(goal)} cannot be a goal")
    return goal, 0


def named(predicate: Predicate) -> str:
    return f"{show(predicate[0])}/{predicate[1]}"


def calls(goal: Term, negations: int = 0) -> Iterator[tuple[Term, int]]:
    """The simple goals in it, each with the number of goals around it that need all its answers."""
    predicate, arguments = predicate_of(goal), parts(goal)
    if predicate not in CONTROL:
        yield goal, negations
    elif predicate in (NEGATION, FINDALL):
        yield from calls(arguments[predicate == FINDALL], negations + 1)
    else:
        yield from calls(arguments[0], negations + (predicate == PROVIDED))
        yield from calls(arguments[1], negations)


class Unstratified(BadGoal):
    def __init__(self, clause: Clause, negated: Predicate) -> None:
        own = named(predicate_of(clause.head))
        super().__init__(f"{own} needs all the answers of {named(negated)}, which depend on {own}")
        self.span = clause.span


def strata_of(clauses: Iterable[Clause]) -> dict[Predicate, int]:
    """Each predicate lies above those whose negation it uses. Raises Unstratified."""
    edges = [
        (clause, predicate_of(clause.head), predicate_of(called), negations)
        for clause in clauses
        for goal in clause.body
        for called, negations in calls(goal)
    ]
    uses: dict[Predicate, list[tuple[Predicate, int]]] = {}
    users: dict[Predicate, list[tuple[Predicate, int]]] = {}
    for _, user, used, negations in edges:
        uses.setdefault(user, []).append((used, negations))
        users.setdefault(used, []).append((user, negations))
    for clause, user, used, negations in edges:
        if negations and user in graphs.reachable([used], lambda each: (one for one, _ in uses.get(each, ()))):
            raise Unstratified(clause, used)
    strata = {each: 2 * MODEL_STRATUM if each[0] == HOLDS and each not in uses else 0 for each in (*users, *uses)}
    raised = list(strata)
    while raised:
        for user, negations in users.get(used := raised.pop(), ()):
            if strata[user] < strata[used] + negations:
                strata[user] = strata[used] + negations
                raised.append(user)
    return strata


class Database:
    """Clauses on top of those of another database. They are indexed by whichever argument a goal first fixes."""

    def __init__(self, clauses: Iterable[Clause] = (), below: Database | None = None) -> None:
        self.below = below
        self.clauses: dict[Predicate, list[Clause]] = {}
        self._indexes: dict[Predicate, dict[int, Mapping[Term | None, list[Clause]]]] = {}
        for clause in clauses:
            self.add(clause)

    def add(self, clause: Clause) -> None:
        self.clauses.setdefault(predicate := predicate_of(clause.head), []).append(clause)
        self._indexes.pop(predicate, None)

    def defines(self, predicate: Predicate) -> bool:
        return predicate in self.clauses or bool(self.below and self.below.defines(predicate))

    def __iter__(self) -> Iterator[Clause]:
        return chain(self.below or (), *self.clauses.values())

    def candidates(self, goal: Term) -> Iterable[Clause]:
        predicate, earlier = predicate_of(goal), self.below.candidates(goal) if self.below else ()
        clauses: Sequence[Clause] = self.clauses.get(predicate, ())
        place = next((at for at, part in enumerate(parts(goal)) if type(part) in (str, int)), None)
        if place is None or len(clauses) < 4:
            return chain(earlier, clauses)
        if (index := self._indexes.setdefault(predicate, {}).get(place)) is None:
            built: dict[Term | None, list[Clause]] = {}
            for clause in clauses:
                part = parts(clause.head)[place]
                built.setdefault(None if type(part) is Var else part, []).append(clause)
            index = self._indexes[predicate][place] = built
        return chain(earlier, index.get(parts(goal)[place], ()), index.get(None, ()))
