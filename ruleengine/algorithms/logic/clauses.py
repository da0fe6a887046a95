"""From first-order formulas to clauses: negation normal form, Skolem functions, and distribution."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from itertools import count, product
from typing import NamedTuple

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.terms import (
    ALL,
    AND,
    APPLY,
    CONNECTIVES,
    EQUALS,
    EXISTS,
    IFF,
    IMPLIES,
    NOT,
    OR,
    Binder,
    Compound,
    Term,
    Var,
    compound,
    subterms,
    variables,
    with_parts,
)
from ruleengine.model.limits import check_limit


class Literal(NamedTuple):
    positive: bool
    atom: Term


Clause = tuple[Literal, ...]


class NotFirstOrder(Exception):
    """Says why."""


def first_order(formula: Term) -> Term:
    """The formula with each free letter as a constant. Raises NotFirstOrder."""

    def simple(term: Term, bound: frozenset[Term], is_atom: bool) -> Term:
        if isinstance(term, Binder) or (isinstance(term, Compound) and term.functor in CONNECTIVES):
            raise NotFirstOrder(f"{lambdas.show(term)} stands where {'a formula' if is_atom else 'a thing'} is wanted")
        if isinstance(term, Compound) and term.functor == APPLY:
            head, *arguments = term.arguments
            if not isinstance(head, Var) or head in bound:
                raise NotFirstOrder(f"it quantifies over the predicate or function {lambdas.show(head)}")
            term = Compound(str(head.name), tuple(arguments))
        if not isinstance(term, Var):
            return with_parts(term, lambda part: simple(part, bound, False))
        if term in bound and is_atom:
            raise NotFirstOrder(f"it quantifies over the proposition {term.name}")
        # Textbooks keep the first letters for constants, and the last for variables.
        if term not in bound and str(term.name)[0] in "?@euvwxyz" and not is_atom:
            raise NotFirstOrder(f"no quantifier binds {term.name}")
        return term if term in bound else str(term.name)

    def walk(term: Term, bound: frozenset[Term]) -> Term:
        if isinstance(term, Binder) and term.kind in (ALL, EXISTS):
            return with_parts(term, lambda body: walk(body, bound | {term.variable}))
        if isinstance(term, Compound) and term.functor == EQUALS:
            return with_parts(term, lambda side: simple(side, bound, False))
        if isinstance(term, Compound) and term.functor in CONNECTIVES:
            return with_parts(term, lambda part: walk(part, bound))
        return simple(term, bound, True)

    return walk(formula, frozenset())


def skolem_names(formulas: Iterable[Term]) -> Iterator[str]:
    """`sk1`, `sk2` and so on, but for those that the formulas use."""
    used = {part[0] if isinstance(part, Compound) else part for formula in formulas for part in subterms(formula)}
    return (name for number in count(1) if (name := f"sk{number}") not in used)


def clauses_of(formula: Term, skolems: Iterator[str]) -> list[Clause]:
    """Clauses that can be satisfied just if the first-order formula can."""
    numbers, made = count(), count(1)

    def convert(term: Term, positive: bool, values: Mapping[Var, Term]) -> list[Clause]:
        check_limit("proof-steps", next(made), "the clause form of this formula")
        if isinstance(term, Binder):
            value: Term = Var(next(numbers))
            if (term.kind == ALL) != positive:
                free = sorted(lambdas.free_variables(term), key=str)
                value = lambdas.applied(next(skolems), *variables(Compound("", tuple(values[each] for each in free))))
            return convert(term.body, positive, {**values, term.variable: value})
        if not isinstance(term, Compound) or term.functor not in CONNECTIVES or term.functor == EQUALS:
            return [(Literal(positive, lambdas.substitute(term, values)),)]
        if term.functor == NOT:
            return convert(term.arguments[0], not positive, values)
        left, right = term.arguments
        if term.functor == IFF:
            return convert(
                compound(AND, compound(IMPLIES, left, right), compound(IMPLIES, right, left)), positive, values
            )
        first, second = convert(left, positive != (term.functor == IMPLIES), values), convert(right, positive, values)
        if (term.functor == AND) == positive:
            return first + second
        check_limit("proof-steps", len(first) * len(second), "the clause form of this formula")
        return [tuple(dict.fromkeys(one + other)) for one, other in product(first, second)]

    return convert(formula, True, {})


def show(clause: Clause, names: dict[Var, Var] | None = None) -> str:
    """`names` is filled in with the letter that each variable gets."""
    names = {} if names is None else names
    return f" {OR} ".join(f"{'' if sign else NOT}{show_term(atom, names)}" for sign, atom in clause) or "false"


def show_term(term: Term, names: dict[Var, Var]) -> str:
    if isinstance(term, Var):
        return lambdas.show(names.setdefault(term, lambdas.fresh(Var("x"), names.values())))
    if isinstance(term, Compound) and term.functor == EQUALS:
        return f"({show_term(term.arguments[0], names)} = {show_term(term.arguments[1], names)})"
    if isinstance(term, Compound):
        return f"{show_term(term.functor, names)}({','.join(show_term(part, names) for part in term.arguments)})"
    return str(term) if lambdas.is_variable_name(str(term)) else lambdas.show(term)
