"""Tabled resolution (Tamaki and Sato 1986), which is Earley's algorithm for Horn clauses.

Each goal is solved once, in a table of its own, and every clause that needs it waits on that table. So left recursion
ends. Lower strata run first, so a negated goal is complete by the time that the negation's turn comes.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import count
from typing import NamedTuple

from ruleengine.algorithms.logic.terms import (
    Compound,
    Term,
    Var,
    compound,
    measured,
    parts,
    renamed,
    standard_order,
    substituted,
    unify,
    variant,
)
from ruleengine.model.diagnostics import Diagnostic, LimitError, RulesError, Span
from ruleengine.model.limits import check_limit, limit
from ruleengine.model.text import lower
from ruleengine.notations.logic import models
from ruleengine.notations.logic.builtins import BUILTINS, BadGoal, Predicate
from ruleengine.notations.logic.program import (
    BOTH,
    CONTROL,
    EITHER,
    FINDALL,
    HOLDS,
    MODEL_STRATUM,
    NEGATION,
    NOT,
    PROVIDED,
    TERMINAL,
    Clause,
    Database,
    calls,
    predicate_of,
)
from ruleengine.notations.logic.writing import list_of

_BUILT_IN, _NO_PROOF = Clause("", (), None, "built in"), Clause("", (), None, "the opposite has no proof")
_CIRCULAR = "a meaning names a predicate that itself asks whether a meaning holds"
_SYMBOLS_IN_A_STEP = 20
# Goals that only stand for others, and so are never the ones that fail.
_OPENED = (BOTH, EITHER, PROVIDED, TERMINAL)


@dataclass(frozen=True, eq=False, slots=True)
class Proof:
    goal: Term
    clause: Clause
    premises: tuple[Proof, ...] = ()


class State(NamedTuple):
    """A clause on its way: its head, the goals that remain, and the proofs of the others."""

    table: Table
    clause: Clause
    head: Term
    goals: tuple[Term, ...]
    proofs: tuple[Proof, ...] = ()
    has_waited: bool = False


@dataclass(eq=False, slots=True)
class Table:
    goal: Term
    stratum: int
    answers: dict[Term, Proof] = field(default_factory=dict)
    consumers: list[State] = field(default_factory=list)
    furthest: dict[int, State] = field(default_factory=dict)  # for each clause that was tried, by its identity


class Solver:
    """Raises a RulesError at a goal that cannot be run, and a LimitError."""

    def __init__(self, database: Database, strata: Mapping[Predicate, int], formulas: Iterable[Term] = ()) -> None:
        """Quantifiers range over the individuals that `formulas` name."""
        self.database, self.strata, self._formulas = database, strata, formulas
        self.tables: dict[Term, Table] = {}
        self._agendas: dict[int, deque[State]] = {}
        self._steps, self._most_steps = 0, limit("logic-steps")
        self._fresh = map(Var, count(1 << 20))

    @cached_property
    def _domain(self) -> Sequence[Term]:
        return models.individuals(self._formulas)

    def solve(self, query: Clause) -> Table:
        table = Table(query.head, max((self._stratum(goal) for goal in query.body), default=0))
        self._try(table, [query])
        while self._agendas:
            agenda = self._agendas[stratum := min(self._agendas)]
            state = agenda.popleft()
            if not agenda:
                del self._agendas[stratum]
            try:
                (self._advance if state.goals else self._answer)(state)
            except BadGoal as error:
                raise RulesError(Diagnostic(state.clause.span or Span(""), "bad-goal", str(error))) from None
            except LimitError as error:
                found, line = error.diagnostics[0], state.clause.span
                raise LimitError(found._replace(message=f"{found.message} at {line}") if line else found) from None
        return table

    def table_of(self, goal: Term) -> Table | None:
        return self.tables.get(variant(goal)[0])

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._most_steps:
            check_limit("logic-steps", self._steps, "the search for answers")

    def _is_truth(self, predicate: Predicate) -> bool:
        return predicate[0] == HOLDS and predicate[1] > 0 and not self.database.defines(predicate)

    def _stratum(self, goal: Term) -> int:
        def own(called: Term) -> int:
            if not self._is_truth(predicate := predicate_of(called)):
                return self.strata.get(predicate, 0)
            formula = parts(called)[0]
            return 2 * MODEL_STRATUM if type(formula) is Var else MODEL_STRATUM + models.depth_of(formula)

        return max(own(called) + negations for called, negations in calls(goal))

    def _queue(self, state: State, stratum: int | None = None) -> None:
        self._spend(1)
        self._agendas.setdefault(state.table.stratum if stratum is None else stratum, deque()).append(state)

    def _renamed(self, term: Term) -> Term:
        names: dict[Var, Term] = {}
        return renamed(term, lambda old: names.get(old) or names.setdefault(old, next(self._fresh)))

    def _table(self, goal: Term) -> Table:
        self._spend(measured(goal, "a goal") // _SYMBOLS_IN_A_STEP)
        if (table := self.tables.get(key := variant(goal)[0])) is None:
            table = self.tables[key] = Table(key, self._stratum(key))
            if self._is_truth(predicate := predicate_of(key)):
                self._try(table, models.truth_conditions(key, self._domain))
            elif predicate in CONTROL or predicate == TERMINAL or self._is_built_in(predicate):
                self._try(table, [Clause(key, (key,), None)])
            else:
                self._try(table, self.database.candidates(key))
        return table

    def _is_built_in(self, predicate: Predicate) -> bool:
        return predicate in BUILTINS and not self.database.defines(predicate)

    def _try(self, table: Table, clauses: Iterable[Clause]) -> None:
        for clause in clauses:
            self._spend(1 + len(clause.body) // _SYMBOLS_IN_A_STEP)
            whole = self._renamed(Compound("", (clause.head, *clause.body)))
            if (bindings := unify(parts(whole)[0], table.goal)) is not None:
                head, *goals = parts(substituted(whole, bindings))
                self._queue(State(table, clause, head, tuple(goals)))

    def _answer(self, state: State) -> None:
        self._spend(measured(state.head, "an answer") // _SYMBOLS_IN_A_STEP)
        if (answer := variant(state.head)[0]) not in state.table.answers:
            proof = state.table.answers[answer] = Proof(answer, state.clause, state.proofs)
            for consumer in state.table.consumers:
                self._resume(consumer, self._renamed(answer), proof)

    def _resume(self, state: State, solved: Term, proof: Proof | None) -> None:
        """Goes on past the first goal, of which this is an instance."""
        if (bindings := unify(solved, state.goals[0])) is not None:
            head, *goals = parts(substituted(Compound("", (state.head, *state.goals[1:])), bindings))
            proofs = state.proofs if proof is None else (*state.proofs, proof)
            self._queue(State(state.table, state.clause, head, tuple(goals), proofs))

    def _instead(self, state: State, *goals: Term) -> None:
        self._queue(state._replace(goals=goals + state.goals[1:]))

    def _advance(self, state: State) -> None:
        goal, furthest = state.goals[0], state.table.furthest
        predicate, arguments = predicate_of(goal), parts(goal)
        earlier = furthest.setdefault(id(state.clause), state)
        if len(state.proofs) > len(earlier.proofs) or predicate_of(earlier.goals[0]) in _OPENED:
            furthest[id(state.clause)] = state
        if predicate in (BOTH, PROVIDED):
            self._instead(state, *arguments)
        elif predicate == EITHER:
            first, second = arguments
            self._instead(state, first)
            self._instead(state, *([compound(NOT, parts(first)[0])] if predicate_of(first) == PROVIDED else []), second)
        elif predicate in (NEGATION, FINDALL):
            self._aggregate(state, arguments[predicate == FINDALL])
        elif predicate == TERMINAL:
            word, start, end = arguments
            if type(start) is int:
                self._instead(state, compound("word", lower(word) if isinstance(word, str) else word, start, end))
            else:
                self._resume(state, compound(TERMINAL[0], word, list_of([word], end), end), None)
        elif self._is_built_in(predicate):
            self._spend(measured(goal, "a goal") // _SYMBOLS_IN_A_STEP)
            for values in BUILTINS[predicate](*arguments):
                solved = Compound(predicate[0], values) if values else goal
                self._spend(measured(solved, "an answer") // _SYMBOLS_IN_A_STEP)
                self._resume(state, solved, Proof(solved, _BUILT_IN))
        else:
            table = self._table(goal)
            if table.stratum > state.table.stratum:
                raise BadGoal(_CIRCULAR)
            table.consumers.append(state)
            for answer, proof in table.answers.items():
                self._resume(state, self._renamed(answer), proof)

    def _aggregate(self, state: State, inner: Term) -> None:
        goal, table = state.goals[0], self._table(inner)
        if table.stratum >= state.table.stratum:
            raise BadGoal(_CIRCULAR)
        if not state.has_waited:
            self._queue(state._replace(has_waited=True), table.stratum + 1)
        elif predicate_of(goal) == FINDALL:
            template = parts(goal)[0]
            found = [substituted(template, unify(self._renamed(each), inner) or {}) for each in table.answers]
            members = sorted(map(self._renamed, found), key=standard_order)
            measured(solved := compound(FINDALL[0], template, inner, list_of(members)), "the list of findall")
            self._resume(state, solved, Proof(solved, _BUILT_IN, tuple(table.answers.values())))
        elif not table.answers:
            self._resume(state, goal, Proof(goal, _NO_PROOF))
