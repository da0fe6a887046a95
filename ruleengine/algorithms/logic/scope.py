"""The readings of one parse. Quantifiers change their scope by storage (Cooper 1983)."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, permutations

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.composition import meaning_of, stored_quantifiers, with_meaning
from ruleengine.algorithms.logic.terms import (
    ALL,
    APPLY,
    EXISTS,
    LAMBDA,
    Binder,
    Compound,
    Term,
    Var,
    compound,
    subterms,
)
from ruleengine.algorithms.parsing.forest import Step

_P = Var("P")
_MARK = "#"


def is_quantifier(meaning: Term | None) -> bool:
    """Whether it is like `\\P.all x.(dog(x) -> P(x))`: it says a property of a variable that it binds."""
    outer, body = lambdas.abstracted(meaning) if meaning is not None else ([], "")
    bound = [part.variable for part in subterms(body) if type(part) is Binder and part.kind in (ALL, EXISTS)]
    return len(outer) == 1 and not {compound(APPLY, outer[0], each) for each in bound}.isdisjoint(subterms(body))


def quantified(core: Term, store: Sequence[tuple[Term, Var]]) -> Term:
    """The core under these quantifiers, the first of them outermost. Each comes with the variable that it binds."""
    outer, body = lambdas.abstracted(core)
    for quantifier, address in reversed(store):
        variable = lambdas.fresh(Var("x"), lambdas.free_variables(body))
        scope = Binder(LAMBDA, variable, lambdas.substitute(body, {address: variable}))
        body = lambdas.reduced(lambdas.applied(quantifier, scope))
    for variable in reversed(outer):
        body = Binder(LAMBDA, variable, body)
    return body


@dataclass(frozen=True)
class Derivation:
    """A tree, and how the value at each of its places is made from those of its children."""

    steps: Sequence[Step]
    compose: Callable[[int, Sequence[Term]], Term]

    @cached_property
    def children(self) -> list[list[int]]:
        children: list[list[int]] = [[] for _ in self.steps]
        for place, step in enumerate(self.steps[1:], 1):
            children[step.parent].append(place)
        return children

    @cached_property
    def values(self) -> list[Term]:
        """With each quantifier where it stands."""
        return self._evaluate({})

    def _evaluate(self, changes: Mapping[int, Callable[[Term], Term]]) -> list[Term]:
        values: list[Term] = [""] * len(self.steps)
        for place in reversed(range(len(values))):
            values[place] = value = self.compose(place, [values[child] for child in self.children[place]])
            if place in changes and (meaning := meaning_of(value)) is not None:
                values[place] = with_meaning(value, changes[place](meaning))
        return values

    def readings(self, every_scope: bool) -> Iterator[Term | None]:
        """Some may be alike. None stands for an order that leaves a variable outside its quantifier."""
        if (meaning := meaning_of(self.values[0])) is None:
            return
        if written := stored_quantifiers(meaning):
            yield from _retrievals(*written)
        elif every_scope and self._quantifiers:
            yield from map(self._reading, self._orders())
        else:
            yield meaning

    @cached_property
    def _quantifiers(self) -> list[int]:
        """The largest phrases that are quantifiers, in the order of the sentence."""
        are = [is_quantifier(meaning_of(value)) for value in self.values]
        return [place for place, step in enumerate(self.steps) if place and are[place] and not are[step.parent]]

    def _island(self, place: int) -> int:
        """The clause that a quantifier cannot leave: one of several that are joined, or else the sentence."""
        steps, clause = self.steps, self.steps[0].symbol
        clauses = Counter(step.parent for step in steps if step.symbol == clause)
        while place and not (steps[place].symbol == clause and clauses[steps[place].parent] > 1):
            place = steps[place].parent
        return place

    def _orders(self) -> Iterator[tuple[int, ...]]:
        """Which quantifiers are stored, the widest first. The order of the sentence comes first."""
        places = self._quantifiers

        def mark(place: int) -> Callable[[Term], Term]:
            return lambda meaning: Binder(LAMBDA, _P, compound(_MARK, place, lambdas.applied(meaning, _P)))

        marked = subterms(self._evaluate({place: mark(place) for place in places})[0])
        in_place = [part.arguments[0] for part in marked if type(part) is Compound and part.functor == _MARK]
        first = [] if list(dict.fromkeys(in_place)) == places else [tuple(places)]
        return chain(first, *(permutations(places, size) for size in range(len(places) + 1)))

    def _reading(self, order: Sequence[int]) -> Term | None:
        store: dict[int, Term] = {}
        islands = {place: self._island(place) for place in order}

        def storing(place: int) -> Callable[[Term], Term]:
            def put_aside(meaning: Term) -> Term:
                store[place] = meaning
                return Binder(LAMBDA, _P, lambdas.applied(_P, Var(-place)))

            return put_aside

        def retrieving(island: int) -> Callable[[Term], Term]:
            return lambda core: quantified(core, [(store[at], Var(-at)) for at in order if islands[at] == island])

        changes = {place: storing(place) for place in order} | {at: retrieving(at) for at in islands.values()}
        meaning = meaning_of(self._evaluate(changes)[0])
        assert meaning is not None
        return meaning if lambdas.free_variables(meaning).isdisjoint(Var(-place) for place in order) else None


def _retrievals(core: Term, store: Sequence[Term]) -> Iterator[Term | None]:
    operators = [each.arguments for each in store if type(each) is Compound and len(each.arguments) == 2]
    pairs = [(quantifier, address) for quantifier, address in operators if isinstance(address, Var)]
    for order in permutations(pairs):
        reading = quantified(core, order)
        yield reading if lambdas.free_variables(reading).isdisjoint(address for _, address in pairs) else None
