"""From written rules to plain clauses: grammar rules gain their two positions (Pereira and Warren 1980)."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import count

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.terms import Compound, Term, Var, compound, parts
from ruleengine.model.diagnostics import Span
from ruleengine.notations.logic.builtins import BadGoal
from ruleengine.notations.logic.program import (
    BOTH,
    CONTROL,
    EITHER,
    END,
    FINDALL,
    NEGATION,
    NOT,
    PROVIDED,
    TERMINAL,
    Clause,
    clause_of,
    named,
    predicate_of,
)
from ruleengine.notations.logic.writing import CONS, NIL, members_of, show

# A user's clauses for these could only be a mistake.
_FIXED = (*CONTROL, (":-", 2), ("=", 2), ("is", 2), ("true", 0), (CONS, 2), ("{}", 1))


def _extended(goal: Term, *positions: Term) -> Term:
    return Compound(predicate_of(goal)[0], (*parts(goal), *positions))


class Translator:
    """Raises BadGoal."""

    def __init__(self) -> None:
        self._fresh = map(Var, count(-1, -1))

    def clause(self, head: Term, body: Term, span: Span | None, note: str = "") -> Clause:
        if predicate_of(head) in _FIXED:
            raise BadGoal(f"{named(predicate_of(head))} is built in, so {show(head)} cannot be the head of a clause")
        return clause_of(head, self.goals(body), span, note)

    def grammar_rule(self, head: Term, body: Term, span: Span) -> Clause:
        start, end = next(self._fresh), next(self._fresh)
        if predicate_of(head) in _FIXED:
            raise BadGoal(f"{show(head)} cannot be the left side of a grammar rule")
        return self.clause(_extended(head, start, end), self._spanning(body, start, end), span)

    def goals(self, body: Term) -> Iterator[Term]:
        return (goal for goal in lambdas.operands(self._goal(body), ",") if goal != "true")

    def _goal(self, goal: Term) -> Term:
        predicate, arguments = predicate_of(goal), parts(goal)
        if predicate in (BOTH, EITHER, PROVIDED, NEGATION):
            return Compound(predicate[0], tuple(map(self._goal, arguments)))
        if predicate == FINDALL:
            return compound(FINDALL[0], arguments[0], self._goal(arguments[1]), arguments[2])
        if predicate == ("not", 1):
            return self._goal(compound(NOT, *arguments))
        if predicate == ("forall", 2):
            return self._goal(compound(NOT, compound(",", arguments[0], compound(NOT, arguments[1]))))
        if predicate == ("phrase", 1):
            end = next(self._fresh)
            return compound(",", self._goal(self._spanning(arguments[0], 1, end)), compound(END, end))
        if predicate in (("phrase", 2), ("phrase", 3)):
            return self._goal(self._spanning(*(*arguments, NIL)[:3]))
        return goal

    def _spanning(self, body: Term, start: Term, end: Term) -> Term:
        """The goal that the body covers what lies from `start` to `end`."""
        predicate, arguments, middle = predicate_of(body), parts(body), next(self._fresh)
        if predicate in (BOTH, PROVIDED):
            first, second = self._spanning(arguments[0], start, middle), self._spanning(arguments[1], middle, end)
            return compound(predicate[0], first, second)
        if predicate == EITHER:
            return compound(";", *(self._spanning(each, start, end) for each in arguments))
        if predicate in (NEGATION, ("{}", 1)):
            test = compound(NOT, self._spanning(arguments[0], start, middle)) if predicate == NEGATION else arguments[0]
            return compound(",", test, compound("=", start, end))
        if body == NIL:
            return compound("=", start, end)
        if predicate != (CONS, 2):
            return _extended(body, start, end)
        if members_of(body)[1] != NIL:
            raise BadGoal(f"{show(body)} is no whole list of words")
        if arguments[1] == NIL:
            return compound(TERMINAL[0], arguments[0], start, end)
        return compound(
            ",", compound(TERMINAL[0], arguments[0], start, middle), self._spanning(arguments[1], middle, end)
        )
