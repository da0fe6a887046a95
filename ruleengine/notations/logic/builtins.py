"""The built-in predicates. None of them touches anything outside its arguments."""

from __future__ import annotations

import math
import operator
from collections.abc import Callable, Iterable, Iterator
from typing import Any

from ruleengine.algorithms.logic.terms import Compound, Term, Var, standard_order, unify
from ruleengine.model.limits import check_limit, limit
from ruleengine.notations.logic.writing import NIL, list_of, members_of, show

Predicate = tuple[str, int]
Number = int | float
# From its arguments to their values in each solution.
Builtin = Callable[..., Iterable[tuple[Term, ...]]]


class BadGoal(Exception):
    """A goal cannot be run as it stands. Says why."""


def _divided(left: Number, right: Number) -> Number:
    return left // right if type(left) is type(right) is int and not left % right else left / right


def _power(base: Number, exponent: Number) -> Number:
    if type(base) is type(exponent) is int and exponent >= 0:
        check_limit("term-size", (int(base).bit_length() - 1) * exponent, "this number")
        return int(base**exponent)
    return math.pow(base, exponent)


_FUNCTIONS: dict[Predicate, Callable[..., Any]] = {
    ("+", 2): operator.add,
    ("-", 2): operator.sub,
    ("*", 2): operator.mul,
    ("/", 2): _divided,
    ("div", 2): operator.floordiv,
    ("mod", 2): operator.mod,
    ("rem", 2): lambda left, right: abs(left) % abs(right) * (1 if left > 0 else -1),
    ("**", 2): _power,
    ("^", 2): _power,
    ("min", 2): min,
    ("max", 2): max,
    ("-", 1): operator.neg,
    ("abs", 1): abs,
    ("floor", 1): math.floor,
    ("ceiling", 1): math.ceil,
    ("sqrt", 1): math.sqrt,
    ("log", 1): math.log,
    ("exp", 1): math.exp,
}


def value_of(term: Term) -> Number:
    if isinstance(term, int | float):
        return term
    if isinstance(term, Var):
        raise BadGoal("arithmetic meets a variable that has no value yet")
    if not isinstance(term, Compound) or (term.functor, len(term.arguments)) not in _FUNCTIONS:
        raise BadGoal(f"{show(term)} is no number")
    try:
        value: Number = _FUNCTIONS[term.functor, len(term.arguments)](*map(value_of, term.arguments))
    except (ArithmeticError, ValueError):
        raise BadGoal(f"{show(term)} has no value") from None
    check_limit("term-size", value.bit_length() if isinstance(value, int) else 0, "this number")
    return value


def _whole_list(term: Term) -> list[Term]:
    members, tail = members_of(term)
    if tail != NIL:
        raise BadGoal(f"{show(term)} is no whole list")
    return members


def _text(term: Term) -> str:
    if not isinstance(term, str | int | float):
        raise BadGoal(f"{show(term)} is no atom")
    return str(term)


def _between(low: Term, high: Term, value: Term) -> Iterator[tuple[Term, ...]]:
    if type(low) is not int or type(high) is not int:
        raise BadGoal("between needs two whole numbers")
    numbers = range(low, high + 1)
    wanted = numbers if isinstance(value, Var) else [value] if type(value) is int and value in numbers else []
    return ((low, high, number) for number in wanted)


def _atom_concat(first: Term, second: Term, whole: Term) -> list[tuple[Term, ...]]:
    if not isinstance(first, Var) and not isinstance(second, Var):
        check_limit("term-size", len(joined := _text(first) + _text(second)), "this atom")
        return [(first, second, joined)]
    return [(_text(whole)[:cut], _text(whole)[cut:], whole) for cut in range(len(_text(whole)) + 1)]


def _atom_chars(atom: Term, letters: Term) -> list[tuple[Term, ...]]:
    if isinstance(atom, Var):
        return [("".join(map(_text, _whole_list(letters))), letters)]
    return [(atom, list_of(_text(atom)))]


def _univ(term: Term, pieces: Term) -> list[tuple[Term, ...]]:
    if not isinstance(term, Var):
        return [(term, list_of([term.functor, *term.arguments] if isinstance(term, Compound) else [term]))]
    functor, *arguments = _whole_list(pieces) or [term]
    return [(Compound(_text(functor), tuple(arguments)) if arguments else functor, pieces)]


def _length(members: Term, length: Term) -> list[tuple[Term, ...]]:
    if isinstance(members, Var) and type(length) is int:
        size = min(length, limit("term-depth") + 1)
        return [(list_of([Var(f"{members.name}.{place}") for place in range(size)]), length)] * (length >= 0)
    return [(members, len(_whole_list(members)))]


def _test(holds: Callable[..., object]) -> Builtin:
    return lambda *arguments: [arguments] if holds(*arguments) else []


def _comparing(key: Callable[[Term], Any], compare: Callable[[Any, Any], object]) -> Builtin:
    return _test(lambda left, right: compare(key(left), key(right)))


def _is_a(kind: Any) -> Builtin:
    return _test(lambda term: isinstance(term, kind))


_ORDERS = {"<": operator.lt, ">": operator.gt, "=<": operator.le, ">=": operator.ge}
BUILTINS: dict[Predicate, Builtin] = {
    ("true", 0): lambda: [()],
    ("fail", 0): list,
    ("false", 0): list,
    ("=", 2): lambda left, right: [(right, right)],
    ("\\=", 2): _test(lambda left, right: unify(left, right) is None),
    ("==", 2): _test(lambda left, right: unify(left, right) == {}),
    ("\\==", 2): _test(lambda left, right: unify(left, right) != {}),
    ("is", 2): lambda result, expression: [(value_of(expression), expression)],
    ("=:=", 2): _comparing(value_of, operator.eq),
    ("=\\=", 2): _comparing(value_of, operator.ne),
    **{(sign, 2): _comparing(value_of, compare) for sign, compare in _ORDERS.items()},
    **{(f"@{sign}", 2): _comparing(standard_order, compare) for sign, compare in _ORDERS.items()},
    ("var", 1): _is_a(Var),
    ("nonvar", 1): _test(lambda term: not isinstance(term, Var)),
    ("atom", 1): _is_a(str),
    ("integer", 1): _is_a(int),
    ("atomic", 1): _is_a(str | int | float),
    ("=..", 2): _univ,
    ("number", 1): _is_a(int | float),
    ("compound", 1): _is_a(Compound),
    ("between", 3): _between,
    ("length", 2): _length,
    ("sort", 2): lambda members, _: [(members, list_of(sorted(set(_whole_list(members)), key=standard_order)))],
    ("atom_length", 2): lambda atom, _: [(atom, len(_text(atom)))],
    ("atom_chars", 2): _atom_chars,
    ("atom_concat", 3): _atom_concat,
}

# Written in the notation itself. A section's own clauses for one of these, or for a built-in, take its place.
LIBRARY = """
member(X, [X|_]).
member(X, [_|Rest]) :- member(X, Rest).
append([], List, List).
append([X|Rest], List, [X|Joined]) :- append(Rest, List, Joined).
select(X, [X|Rest], Rest).
select(X, [Y|Rest], [Y|Others]) :- select(X, Rest, Others).
reverse(List, Reversed) :- reverse(List, [], Reversed).
reverse([], Reversed, Reversed).
reverse([X|Rest], Done, Reversed) :- reverse(Rest, [X|Done], Reversed).
last([X], X).
last([_|Rest], X) :- last(Rest, X).
nth1(1, [X|_], X).
nth1(N, [_|Rest], X) :- nth1(M, Rest, X), N is M + 1.
"""
# What Prolog programs call to change themselves or their surroundings.
IMPURE = (
    *("assert", "asserta", "assertz", "retract", "retractall", "consult", "halt", "shell", "open", "read"),
    *("nl", "write", "writeln", "writeq", "print", "format", "call", "once", "catch", "throw", "setof", "bagof"),
)
