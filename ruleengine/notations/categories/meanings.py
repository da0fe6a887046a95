"""The meaning of each combinator, and a categorial grammar as generation from a meaning needs it."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.lambdas import applied
from ruleengine.algorithms.logic.realising import Rule
from ruleengine.algorithms.logic.terms import LAMBDA, Binder, Term, Var
from ruleengine.algorithms.parsing.combinatory import COMBINATORS, Items

# By a combinator's letter: its meaning, from those of the functor and the other category, and a fresh variable.
_MEANINGS: dict[str, Callable[[Term, Term, Var], Term]] = {
    "": lambda f, a, x: applied(f, a),
    "B": lambda f, g, x: Binder(LAMBDA, x, applied(f, applied(g, x))),
    "S": lambda f, g, x: Binder(LAMBDA, x, applied(f, x, applied(g, x))),
    "T": lambda a, _, f: Binder(LAMBDA, f, applied(f, a)),
}


def combined(rule: int, parts: Sequence[Term]) -> Term:
    direction, letter = COMBINATORS[rule][0], COMBINATORS[rule][1:2]
    functor, other = (parts[0], parts[-1]) if direction == ">" else (parts[-1], parts[0])
    taken = lambdas.free_variables(functor) | lambdas.free_variables(other)
    return lambdas.reduced(_MEANINGS[letter](functor, other, lambdas.fresh(Var("P" if letter == "T" else "x"), taken)))


def rules_with(items: Items, symbol: int, found: Iterable[int]) -> Iterator[Rule]:
    if symbol >= 0:
        yield from (Rule(made, (symbol,), partial(combined, rule)) for rule, made in items.raisings(symbol))
    for pair in dict.fromkeys(pair for other in found for pair in ((symbol, other), (other, symbol))):
        yield from (Rule(made, pair, partial(combined, rule)) for rule, made in items.joins(*pair))
