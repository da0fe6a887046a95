"""The clauses as a model of meanings: when a formula is true of them (Tarski), and how one is added to them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from ruleengine.algorithms.logic import lambdas, terms
from ruleengine.algorithms.logic.clauses import NotFirstOrder, clauses_of, first_order
from ruleengine.algorithms.logic.terms import (
    ALL,
    AND,
    CONNECTIVES,
    EQUALS,
    EXISTS,
    IFF,
    IMPLIES,
    LAMBDA,
    OR,
    Binder,
    Compound,
    Term,
    Var,
    compound,
    parts,
    subterms,
)
from ruleengine.notations.logic.builtins import BadGoal
from ruleengine.notations.logic.program import HOLDS, NOT, Clause, clause_of
from ruleengine.notations.logic.translating import Translator

_BECAUSE = {AND: "both hold", OR: "one holds", IFF: "both hold, or neither", terms.NOT: "the opposite does not hold"}


def closed(meaning: Term) -> Term:
    """A free letter is a constant here, since Prolog's variables are another matter."""
    return lambdas.reduced(
        lambdas.substitute(meaning, {each: str(each.name) for each in lambdas.free_variables(meaning)})
    )


def _is_connected(formula: Term) -> bool:
    return isinstance(formula, Compound) and formula.functor in CONNECTIVES and formula.functor != EQUALS


def individuals(formulas: Iterable[Term]) -> list[Term]:
    """The constants that stand as arguments."""
    atoms = (part for formula in formulas for part in subterms(formula) if not _is_connected(part))
    found = (part for atom in atoms if isinstance(atom, Compound) for part in atom.arguments)
    return list(dict.fromkeys(part for part in found if isinstance(part, str | int | float)))


def depth_of(formula: Term) -> int:
    return 1 + max(map(depth_of, parts(formula))) if isinstance(formula, Binder) or _is_connected(formula) else 0


def truth_conditions(goal: Term, domain: Sequence[Term]) -> Iterator[Clause]:
    """The clauses for `holds(FORMULA)`, and for `holds(PROPERTY, INDIVIDUAL…)`."""
    formula, *subjects = parts(goal)

    def holds(part: Term) -> Term:
        return compound(HOLDS, part) if isinstance(part, Binder) or _is_connected(part) else part

    def fails(part: Term) -> Term:
        return compound(NOT, holds(part))

    if isinstance(formula, Var):
        raise BadGoal("holds needs a meaning; ask for meaning(M) first")
    if isinstance(formula, Binder) and formula.kind in ((LAMBDA,) if subjects else (ALL, EXISTS)):
        cases = {each: lambdas.substitute(formula.body, {formula.variable: each}) for each in domain}
        if formula.kind == ALL:
            yield Clause(goal, tuple(map(holds, cases.values())), None, "it holds of every individual")
        for each, case in cases.items() if formula.kind != ALL else ():
            head = compound(HOLDS, formula, each, *subjects[1:]) if subjects else goal
            body = compound(HOLDS, case, *subjects[1:]) if subjects[1:] else holds(case)
            yield clause_of(head, [body], None, f"it holds of {lambdas.show(each)}")
    elif isinstance(formula, Binder):
        raise BadGoal(f"{lambdas.show(formula)} is {'no property' if subjects else 'neither true nor false'}")
    elif subjects or not _is_connected(formula):
        yield clause_of(goal, [lambdas.applied(formula, *subjects)], None, "the clauses say so")
    else:
        assert isinstance(formula, Compound)
        left, right = formula.arguments[0], formula.arguments[-1]
        bodies: dict[str, list[tuple[Term, ...]]] = {
            AND: [(holds(left), holds(right))],
            OR: [(holds(left),), (holds(right),)],
            IMPLIES: [(holds(left), holds(right)), (fails(left),)],
            IFF: [(holds(left), holds(right)), (fails(left), fails(right))],
            terms.NOT: [(fails(left),)],
        }
        for goals in bodies[formula.functor]:
            yield Clause(goal, goals, None, _BECAUSE.get(formula.functor, "both hold, or the first does not"))


def as_clauses(statement: Term, skolems: Iterator[str], note: str) -> list[Clause]:
    """For a fact, a clause `(HEAD :- BODY)`, or a meaning. Raises BadGoal if it says more than Horn clauses can."""
    if isinstance(statement, Compound) and statement.functor == ",":
        return [clause for part in statement.arguments for clause in as_clauses(part, skolems, note)]
    if isinstance(statement, Compound) and (statement.functor, len(statement.arguments)) == (":-", 2):
        return [Translator().clause(statement.arguments[0], statement.arguments[1], None, note)]
    if not isinstance(statement, Binder) and not _is_connected(statement):
        return [Translator().clause(statement, "true", None, note)]
    try:
        clauses = clauses_of(first_order(statement), skolems)
    except NotFirstOrder as cause:
        raise BadGoal(str(cause)) from None
    made = []
    for clause in clauses:
        heads = [atom for positive, atom in clause if positive]
        if len(heads) != 1:
            raise BadGoal("it leaves a choice open" if heads else "it says what is not so")
        if isinstance(heads[0], Compound) and heads[0].functor == EQUALS:
            raise BadGoal("it says that two things are one")
        made.append(clause_of(heads[0], (atom for positive, atom in clause if not positive), None, note))
    return made
