"""The one term type, under Horn clauses, meanings and proofs, with first-order unification (Robinson 1965)."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, TypeAlias

from ruleengine.model.diagnostics import Diagnostic, LimitError, Span
from ruleengine.model.limits import check_limit, limit, over_limit


class Var(NamedTuple):
    name: str | int


class Compound(NamedTuple):
    functor: str
    arguments: tuple[Term, ...]


class Binder(NamedTuple):
    kind: str
    variable: Var
    body: Term


Term: TypeAlias = Var | str | int | float | Compound | Binder
Bindings: TypeAlias = dict[Var, Term]

LAMBDA, ALL, EXISTS, IOTA = "\\", "all", "exists", "iota"
NOT, AND, OR, IMPLIES, IFF, EQUALS = CONNECTIVES = ("-", "&", "|", "->", "<->", "=")
# The functor of `P(x, y)` while P is no constant: its arguments are P, x and y.
APPLY = "()"


def compound(functor: str, *arguments: Term) -> Compound:
    return Compound(functor, arguments)


def parts(term: Term) -> tuple[Term, ...]:
    return term.arguments if type(term) is Compound else (term.body,) if type(term) is Binder else ()


def subterms(term: Term) -> Iterator[Term]:
    """In written order, the term itself first."""
    stack = [term]
    while stack:
        yield (term := stack.pop())
        stack += parts(term)[::-1]


def variables(term: Term) -> list[Var]:
    """In written order, each once."""
    return list(dict.fromkeys(part for part in subterms(term) if type(part) is Var))


def with_parts(term: Term, change: Callable[[Term], Term]) -> Term:
    if type(term) is Compound:
        return Compound(term.functor, tuple(map(change, term.arguments)))
    return Binder(term.kind, term.variable, change(term.body)) if type(term) is Binder else term


def measured(term: Term, what: str = "a term", span: Span | None = None) -> int:
    """The number of its symbols, once it is seen to be within the limits."""
    size, depth, level = 0, 0, [term]
    most, deepest = limit("term-size"), limit("term-depth")
    while level and size <= most and depth <= deepest:
        size, depth = size + len(level), depth + 1
        level = [part for each in level for part in parts(each)]
    if size > most or depth > deepest:
        check_limit("term-size", size, what, span)
        check_limit("term-depth", depth, what, span)
    return size


@contextmanager
def within_stack() -> Iterator[None]:
    """Terms are followed by recursion, so Python's stack bounds how far `term-depth` can be raised."""
    try:
        yield
    except RecursionError:
        refusal: Diagnostic = over_limit("term-depth", "a term")
        raise LimitError(refusal._replace(suggestion="Python's stack allows no deeper ones")) from None


def substituted(term: Term, bindings: Mapping[Var, Term]) -> Term:
    """Follows chains of bindings. A term with a binder counts as a constant; `lambdas` looks inside it."""

    def walk(term: Any) -> Term:
        while type(term) is Var and term in bindings:
            term = bindings[term]
        return Compound(term[0], tuple(map(walk, term[1]))) if type(term) is Compound else term

    return walk(term) if bindings else term


def renamed(term: Term, rename: Callable[[Var], Term]) -> Term:
    def walk(term: Any) -> Term:
        if type(term) is Compound:
            return Compound(term[0], tuple(map(walk, term[1])))
        return rename(term) if type(term) is Var else term

    return walk(term)


def variant(term: Term, first: int = 0) -> tuple[Term, int]:
    """The term with its variables numbered from `first` in written order, and how many there are."""
    numbers: Bindings = {}
    return renamed(term, lambda variable: numbers.setdefault(variable, Var(first + len(numbers)))), len(numbers)


def unify(one: Term, other: Term) -> Bindings | None:
    """The most general unifier, or None. No variable is bound to a term that holds it."""
    bindings: Bindings = {}
    pairs: list[tuple[Any, Any]] = [(one, other)]
    while pairs:
        left, right = pairs.pop()
        while type(left) is Var and left in bindings:
            left = bindings[left]
        while type(right) is Var and right in bindings:
            right = bindings[right]
        if type(right) is Var and type(left) is not Var:
            left, right = right, left
        if type(left) is Var:
            if type(right) is Compound and _occurs(left, right, bindings):
                return None
            if left != right:
                bindings[left] = right
        elif type(left) is not type(right):
            return None
        elif type(left) is Compound:
            if left[0] != right[0] or len(left[1]) != len(right[1]):
                return None
            pairs += zip(left[1], right[1], strict=True)
        elif left != right:
            return None
    return bindings


def _occurs(variable: Var, term: Term, bindings: Bindings) -> bool:
    stack, followed = [term], set()
    while stack:
        term = stack.pop()
        if type(term) is Compound:
            stack += term.arguments
        elif type(term) is Var and term not in followed:
            if term == variable:
                return True
            followed.add(term)
            stack += [bindings[term]] if term in bindings else []
    return False


def matched(pattern: Term, term: Term, bindings: Bindings) -> Bindings | None:
    """`bindings`, extended so that the pattern becomes the term, whose own variables count as constants."""
    pairs, extended = [(pattern, term)], dict(bindings)
    while pairs:
        left, right = pairs.pop()
        if type(left) is Var:
            if extended.setdefault(left, right) != right:
                return None
        elif type(left) is Compound and type(right) is Compound:
            if left.functor != right.functor or len(left.arguments) != len(right.arguments):
                return None
            pairs += zip(left.arguments, right.arguments, strict=True)
        elif left != right:
            return None
    return extended


def standard_order(term: Term) -> tuple[Any, ...]:
    """A key that sorts as Prolog does: variables, numbers, atoms, then compound terms."""
    if isinstance(term, Compound):
        return 3, len(term.arguments), term.functor, *map(standard_order, term.arguments)
    if isinstance(term, Binder):
        return 4, term.kind, standard_order(term.body)
    return (0, str(term.name)) if isinstance(term, Var) else (2, term) if isinstance(term, str) else (1, term)
