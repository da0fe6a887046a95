"""The untyped lambda calculus: substitution without capture, β-reduction and α-equivalence, printed as NLTK does."""

from __future__ import annotations

from collections.abc import Container, Iterator, Mapping
from itertools import chain, count

import regex

from ruleengine.algorithms.logic.terms import (
    AND,
    APPLY,
    CONNECTIVES,
    EQUALS,
    LAMBDA,
    NOT,
    OR,
    Binder,
    Compound,
    Term,
    Var,
    measured,
    parts,
    with_parts,
)
from ruleengine.model.limits import check_limit
from ruleengine.syntax.quoting import quote

_NAME = regex.compile(r"(?!λ)[\p{L}\p{N}_][\p{L}\p{M}\p{N}_'$]*")
_KEYWORDS = frozenset({"all", "forall", "exists", "exist", "some", "iota", "not", "and", "or", "implies", "iff"})


def is_variable_name(name: str) -> bool:
    """NLTK's convention: one letter, and perhaps digits."""
    return name[:1].isalpha() and name.isascii() and (len(name) == 1 or name[1:].isdecimal())


def free_variables(term: Term) -> set[Var]:
    if type(term) is Var:
        return {term}
    found: set[Var] = set().union(*map(free_variables, parts(term)))
    return found - {term.variable} if type(term) is Binder else found


def fresh(like: Var, taken: Container[Var]) -> Var:
    """Keeps the letter where it tells the sort, as `e` does for events."""
    letter = next((each for each in str(like.name) if each.isascii() and each.isalpha()), "x")
    near = next((letters for letters in ("xyz", "PQR") if letter in letters), letter)
    return next(new for new in map(Var, chain(near, (f"{letter}{n}" for n in count(1)))) if new not in taken)


def substitute(term: Term, values: Mapping[Var, Term]) -> Term:
    """All at once. A bound variable is renamed where it would capture a free one."""
    free = {variable: free_variables(value) for variable, value in values.items()}

    def walk(term: Term, values: Mapping[Var, Term]) -> Term:
        if type(term) is Var:
            return values.get(term, term)
        if type(term) is Compound:
            return Compound(term.functor, tuple([walk(part, values) for part in term.arguments]))
        if type(term) is not Binder:
            return term
        inside = free_variables(term)
        wanted = {variable: values[variable] for variable in inside if variable in values}
        arriving = set().union(*(free[old] if type(new) is not Var else {new} for old, new in wanted.items()))
        variable = term.variable
        if variable in arriving:
            wanted[term.variable] = variable = fresh(variable, arriving | inside)
        return Binder(term.kind, variable, walk(term.body, wanted)) if wanted else term

    return walk(term, values)


def applied(function: Term, *arguments: Term) -> Term:
    """The application, not yet reduced."""
    if not arguments:
        return function
    if isinstance(function, str):
        return Compound(function, arguments)
    if isinstance(function, Compound) and function.functor not in CONNECTIVES:
        return Compound(function.functor, function.arguments + arguments)
    return Compound(APPLY, (function, *arguments))


def reduced(term: Term) -> Term:
    """The normal form, by reducing the leftmost, outermost application first."""
    steps = count(1)

    def normal(term: Term) -> Term:
        while type(term) is Compound and term.functor == APPLY:
            function, first, *rest = term.arguments
            if type(function) is Binder and function.kind == LAMBDA:
                check_limit("reduction-steps", next(steps), "this meaning")
                term = applied(substitute(function.body, {function.variable: first}), *rest)
                measured(term, "this meaning")
            elif (flatter := applied(function, first, *rest)) != term:
                term = flatter
            else:
                break
        return with_parts(term, normal)

    measured(term, "this meaning")
    measured(result := normal(term), "this meaning")
    return result


def abstracted(term: Term) -> tuple[list[Var], Term]:
    """The variables of its outer lambdas, and what is under them."""
    outer = []
    while type(term) is Binder and term.kind == LAMBDA:
        outer.append(term.variable)
        term = term.body
    return outer, term


def operands(term: Term, connective: str) -> Iterator[Term]:
    """`a & (b & c)` has three."""
    if type(term) is Compound and term.functor == connective:
        for part in term.arguments:
            yield from operands(part, connective)
    else:
        yield term


def canonical(term: Term, commuting: bool = False) -> Term:
    """Equal for terms that differ only in the names of bound variables and the grouping of `&` and `|`.

    With `commuting`, the order of their operands does not count either.
    """

    def walk(term: Term, bound: Mapping[Var, Var], depth: int) -> Term:
        if type(term) is Binder:
            return Binder(term.kind, Var(depth), walk(term.body, {**bound, term.variable: Var(depth)}, depth + 1))
        if type(term) is not Compound:
            return bound.get(term, term) if type(term) is Var else term
        groups = term.functor in (AND, OR)
        inner = [walk(part, bound, depth) for part in (operands(term, term.functor) if groups else term.arguments)]
        commutes = commuting and (groups or term.functor == EQUALS)
        return Compound(term.functor, tuple(sorted(inner, key=repr) if commutes else inner))

    return walk(term, {}, 0)


def _name(name: str) -> str:
    return name if _NAME.fullmatch(name) and name not in _KEYWORDS and not is_variable_name(name) else quote(name)


def show(term: Term) -> str:
    if isinstance(term, Var):
        return str(term.name).partition("'")[0] if str(term.name)[0] in "?@" else str(term.name)
    if isinstance(term, Binder):
        names, body = [term.variable], term.body
        while isinstance(body, Binder) and body.kind == term.kind:
            names, body = [*names, body.variable], body.body
        is_application = isinstance(body, Compound) and body.functor == APPLY and type(body.arguments[0]) is not Var
        text = f"({show(body)})" if is_application else show(body)
        return f"{term.kind}{' ' * (term.kind != LAMBDA)}{' '.join(map(show, names))}.{text}"
    if not isinstance(term, Compound):
        return _name(term) if isinstance(term, str) else str(term)
    functor, arguments = term
    if functor == NOT and len(arguments) == 1:
        return NOT + show(arguments[0])
    if functor in CONNECTIVES:
        sides = list(map(show, operands(term, functor) if functor in (AND, OR) else arguments))
        if functor == EQUALS and isinstance(arguments[0], Binder):
            sides[0] = f"({sides[0]})"
        return "(" + f" {functor} ".join(sides) + ")"
    if functor != APPLY:
        return f"{_name(functor)}({','.join(map(show, arguments))})"
    function = show(arguments[0]) if isinstance(arguments[0], Var) else f"({show(arguments[0])})"
    return f"{function}({','.join(map(show, arguments[1:]))})"
