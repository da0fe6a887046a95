"""The operations whose states are pairs of states."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import product

import numpy as np

from ruleengine.algorithms.fst.alphabets import Encoding, harmonised, with_alphabet
from ruleengine.algorithms.fst.building import Builder, one_of, universal
from ruleengine.algorithms.fst.optimising import determinise, is_empty, made, minimise, trim, unweighted
from ruleengine.algorithms.fst.rational import closure, project
from ruleengine.algorithms.fst.transducer import (
    EPSILON,
    IDENTITY,
    UNKNOWN,
    Columns,
    Transducer,
    check_size,
    is_silent,
)
from ruleengine.kernels import automata
from ruleengine.model.arrays import Bools, Ints, bounds_of


def _passing(symbols: Sequence[str], transparent: bool) -> Bools:
    return np.array([is_silent(symbol) for symbol in symbols]) if transparent else np.zeros(len(symbols), bool)


def _silent(transducers: Iterable[Transducer]) -> set[str]:
    return {symbol for one in transducers for symbol in one.symbols if is_silent(symbol)}


def compose(first: Transducer, *others: Transducer, transparent: bool = False) -> Transducer:
    """With `transparent`, the flags and marks of each pass the others unseen."""
    for other in others:
        first, other = harmonised([first, other], _silent([first, other]) if transparent else ())
        passing = _passing(first.symbols, transparent)
        left, right = automata.Table(first.tables), automata.Table(other.tables, passing)
        first = trim(made(first.symbols, automata.Composition(left, right, passing, check_size)))
    return first


def intersect(first: Transducer, *others: Transducer) -> Transducer:
    """The strings of pairs that all have."""
    all_of = harmonised([first, *others])
    encoding = Encoding(all_of)
    return encoding.decode(compose(*map(encoding.encode, all_of)))


def _moves(one: Transducer, encoding: Encoding) -> Ints:
    """A deterministic automaton as a table of states by pairs, with -1 where it has no arc."""
    check_size(one.states, one.states * len(encoding.codes))
    moves = np.full((one.states, len(encoding.codes)), -1, np.int32)
    moves[one.columns.source, encoding.numbers(one)] = one.target
    return moves


def difference(one: Transducer, other: Transducer) -> Transducer:
    """The strings of pairs that only the first has."""
    one, other = harmonised([one, determinise(unweighted(other))])
    encoding = Encoding([one, other])
    wanted = np.unique(encoding.numbers(one))
    wanted = wanted[wanted > 0]
    # A last state takes all that the other refuses.
    moves = np.vstack([_moves(other, encoding)[:, wanted], np.full(len(wanted), -1)]) % (other.states + 1)
    upper, lower = np.divmod(np.tile(encoding.codes[wanted], len(moves)), len(one.symbols))
    arcs = Columns.of(np.repeat(np.arange(len(moves)), len(wanted)), upper, lower, moves.ravel())
    refused = Transducer.of(one.symbols, arcs, np.append(np.where(other.final < np.inf, np.inf, 0), 0))
    return encoding.decode(compose(encoding.encode(one), encoding.encode(refused)))


def complement(one: Transducer, labels: Iterable[str | tuple[str, str]] | None = None) -> Transducer:
    """Every other string, or every other string of these labels."""
    return difference(universal() if labels is None else minimise(closure(one_of(labels))), one)


def equivalent(one: Transducer, other: Transducer) -> bool:
    """Whether they have the same strings of pairs, weights aside."""
    return is_empty(difference(one, other)) and is_empty(difference(other, one))


def cross(upper: Transducer, lower: Transducer) -> Transducer:
    """Each string of one language paired with each of the other, symbol by symbol from the left."""
    upper, lower = harmonised([minimise(project(upper, "upper")), minimise(project(lower, "lower"))])
    builder, states = Builder(upper.symbols), {(0, 0): 0}

    def steps(one: Transducer, state: int) -> list[tuple[str, int, float]]:
        """State -1 follows the end of the string."""
        own = [(UNKNOWN if arc.upper == IDENTITY else arc.upper, arc.target, arc.weight) for arc in one.arcs(state)]
        return [*own, (EPSILON, -1, one.final[state])] if one.final[state] < np.inf else own

    agenda = [(0, 0)]
    for source in agenda:
        sides = (
            steps(one, at) if at >= 0 else [(EPSILON, -1, 0.0)] for one, at in zip((upper, lower), source, strict=True)
        )
        for (above, left, weight), (below, right, more) in product(*sides):
            if left == right == -1:
                builder.final(states[source], weight + more)
                continue
            if (left, right) not in states:
                states[left, right] = builder.state()
                agenda.append((left, right))
            builder.arc(states[source], states[left, right], above, below, weight + more)
            if above == below == UNKNOWN:
                builder.arc(states[source], states[left, right], IDENTITY, IDENTITY, weight + more)
        check_size(len(states))
    return builder.build()


def compose_intersect(lexicon: Transducer, rules: Sequence[Transducer]) -> Transducer:
    """The lexicon composed with the intersection of the rules, of which only the part that it reaches is built
    (Karttunen 1994, Constructing Lexical Transducers). Flags and marks pass the rules unseen."""
    if not rules:
        return lexicon
    lexicon, *rules = harmonised([lexicon, *(minimise(unweighted(rule)) for rule in rules)], _silent([lexicon]))
    encoding = Encoding(rules)
    starts = bounds_of([rule.states for rule in rules]).tolist()
    tables = [_moves(rule, encoding) for rule in rules]
    moves = np.vstack([np.where(table < 0, -1, table + start) for table, start in zip(tables, starts, strict=False)])
    upper, lower = np.divmod(encoding.codes, len(lexicon.symbols))
    pairs = automata.Table(([0, len(upper)], upper, lower, np.arange(len(upper)), np.zeros(len(upper)), [0]))
    accepting = np.concatenate([rule.final < np.inf for rule in rules])
    together = automata.Intersection(pairs, moves, accepting, starts[:-1], check_size)
    passing = _passing(lexicon.symbols, True)
    return trim(
        made(lexicon.symbols, automata.Composition(automata.Table(lexicon.tables), together, passing, check_size))
    )


def stops_at(rule: Transducer, pairs: Sequence[tuple[str, str]]) -> int | None:
    """The index of the pair at which an automaton refuses the string, its length if that is at the end, or None."""
    rule, state = determinise(unweighted(trim(with_alphabet(rule, (one for pair in pairs for one in pair))))), 0
    for index, pair in enumerate(pairs):
        if pair != (EPSILON, EPSILON):
            state = next((arc.target for arc in rule.arcs(state) if (arc.upper, arc.lower) == pair), -1)
            if state < 0:
                return index
    return None if rule.final[state] < np.inf else len(pairs)
