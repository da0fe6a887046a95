"""From a meaning to words, by chart generation (Kay 1996).

A phrase is kept only if all that it says, the wanted meaning says too. That is judged by its symbols, and by which
argument places share a filler, since reduction and changes of scope keep both.
"""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import combinations, count, product
from typing import NamedTuple

from ruleengine.algorithms.logic import lambdas
from ruleengine.algorithms.logic.composition import STRUCTURE, meaning_of, stored_quantifiers
from ruleengine.algorithms.logic.meanings import Meanings
from ruleengine.algorithms.logic.reading import STORE, no_term, read_term
from ruleengine.algorithms.logic.terms import (
    APPLY,
    CONNECTIVES,
    LAMBDA,
    Binder,
    Compound,
    Term,
    Var,
    parts,
    subterms,
    within_stack,
)
from ruleengine.algorithms.parsing.results import refusing
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, LimitError, RulesError, Span
from ruleengine.model.limits import check_limit

Words = tuple[str, ...]
_NO_PARSE = ("NOPARSE", "?", "")


class Edge(NamedTuple):
    symbol: int
    value: Term
    words: Words
    spine: frozenset[Hashable] = frozenset()  # the symbols and values inside it, none of which may recur


class Rule(NamedTuple):
    left: int
    right: tuple[int, ...]
    compose: Callable[[Sequence[Term]], Term | None]


class Generator(NamedTuple):
    """A grammar, as generation needs it."""

    leaves: Sequence[Edge]
    rules_with: Callable[[int, Iterable[int]], Iterable[Rule]]  # given a symbol, and all those that were found
    is_sentence: Callable[[int], bool]
    meanings: Callable[[Words], Meanings]


def _symbols(meaning: Term) -> Counter[Hashable]:
    core, store = stored_quantifiers(meaning) or (meaning, [])
    found: Counter[Hashable] = Counter()
    for part in (
        part for term in (core, *(first for each in store for first in parts(each)[:1])) for part in subterms(term)
    ):
        if isinstance(part, Binder | Compound):
            found[part[0]] += 1
        elif not isinstance(part, Var):
            found[part] += 1
    for silent in (LAMBDA, APPLY, STORE, STRUCTURE):
        del found[silent]
    return found


def _links(meaning: Term) -> set[frozenset[Hashable]]:
    """Pairs of places with one filler. A quantifier is a place of its variable, and a constant one of itself."""
    places: dict[Hashable, set[Hashable]] = {}
    binders = count()

    def walk(term: Term, bound: Mapping[Term, Hashable]) -> None:
        if isinstance(term, Binder):
            bound = {**bound, term.variable: (next(binders),)}
            places[bound[term.variable]] = set() if term.kind == LAMBDA else {(term.kind,)}
        elif isinstance(term, Compound) and term.functor not in (APPLY, STORE, STRUCTURE, *CONNECTIVES):
            for place, part in enumerate(term.arguments if term.functor[0] != "=" and term.functor != "bo" else ()):
                own = set[Hashable]([part] if isinstance(part, str) else [])
                places.setdefault(bound.get(part, part), own).add((term.functor, place))
        for part in parts(term):
            walk(part, bound)

    walk(meaning, {})
    return {frozenset(pair) for group in places.values() for pair in combinations(group, 2)}


def _candidates(generator: Generator, meaning: Term) -> Iterator[Words]:
    symbols, links = _symbols(meaning), _links(meaning)
    chart: dict[int, list[Edge]] = {}
    seen, steps = set[Hashable](), count(1)

    def fits(value: Term) -> bool:
        own = meaning_of(value)
        return own is None or (_symbols(own) <= symbols and _links(own) <= links)

    agenda = deque(leaf for leaf in generator.leaves if fits(leaf.value))

    def propose(rule: Rule, edges: Sequence[Edge]) -> None:
        check_limit("logic-steps", 10 * next(steps), "generating from this meaning")
        with suppress(LimitError):  # Parts that were not made for each other may reduce for ever.
            if (value := rule.compose([edge.value for edge in edges])) is None or not fits(value):
                return
            key, words = (rule.left, lambdas.canonical(value)), sum((edge.words for edge in edges), ())
            spine = frozenset[Hashable]().union(*(edge.spine for edge in edges))
            if key not in spine and (key, words) not in seen:
                seen.add((key, words))
                agenda.append(Edge(rule.left, value, words, spine | {key}))

    for rule in generator.rules_with(-1, ()):
        propose(rule, ())
    while agenda:
        edge = agenda.popleft()
        chart.setdefault(edge.symbol, []).append(edge)
        own = meaning_of(edge.value)
        if generator.is_sentence(edge.symbol) and own is not None and _symbols(own).keys() == symbols.keys():
            yield edge.words
        for rule in generator.rules_with(edge.symbol, list(chart)):
            for place in (place for place, symbol in enumerate(rule.right) if symbol == edge.symbol):
                choices = ([edge] if at == place else chart.get(symbol, ()) for at, symbol in enumerate(rule.right))
                for edges in product(*choices):
                    propose(rule, edges)


def _sentences(generator: Generator, meaning: Term) -> list[Words]:
    """Parsing has the last word. Only if no sentence has the meaning itself may `&` and `|` change sides."""
    exact, loose = lambdas.canonical(meaning), lambdas.canonical(meaning, commuting=True)
    best, second = [], []
    for words in dict.fromkeys(_candidates(generator, meaning)):
        with suppress(RulesError):
            for reading in generator.meanings(words).readings():
                if lambdas.canonical(reading) == exact:
                    best.append(words)
                    break
                second += [words] if lambdas.canonical(reading, commuting=True) == loose else []
    return sorted(best or second, key=len)


def express(generator: Generator, request: str) -> list[str]:
    """The sentences that have one of these meanings, which are written as the view `meaning` prints them."""
    found: list[Words] = []
    for text in () if request.strip() in _NO_PARSE else request.split(";"):
        try:
            meaning = read_term(text)
        except Error as error:
            hint = "a meaning looks like: bark(rex)"
            raise InputError(Diagnostic(Span(""), "bad-meaning", no_term(text, error), hint)) from None
        with within_stack(), refusing("parsing a generated sentence"):
            found += _sentences(generator, lambdas.reduced(meaning))
    return list(dict.fromkeys(map(" ".join, found)))
