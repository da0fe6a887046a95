"""Smaller and quicker transducers for the same relation."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from ruleengine.algorithms.fst.alphabets import pair_codes
from ruleengine.algorithms.fst.transducer import Columns, Transducer, check_size
from ruleengine.kernels import automata
from ruleengine.model.arrays import Floats, Ints, bounds_of


def made(symbols: tuple[str, ...], machine: automata.Machine) -> Transducer:
    """All of a lazy machine."""
    unsorted = Transducer(symbols, *machine.whole())
    return Transducer.of(symbols, unsorted.columns, unsorted.final)


def trim(one: Transducer) -> Transducer:
    """Without the states that lie on no path from the start to an end."""
    arcs = one.columns
    incoming = bounds_of(np.bincount(one.target, minlength=one.states))
    useful = automata.reachable(incoming, arcs.source[np.argsort(one.target, kind="stable")], one.finals)
    useful &= automata.reachable(one.first, one.target, [0])
    if useful.all():
        return one
    arcs = arcs.chosen(useful[arcs.source] & useful[arcs.target])
    useful[0] = True
    numbers = np.cumsum(useful, dtype=np.int32) - 1
    arcs = arcs._replace(source=numbers[arcs.source], target=numbers[arcs.target])
    return Transducer.of(one.symbols, arcs, one.final[useful])


def is_empty(one: Transducer) -> bool:
    return not automata.reachable(one.first, one.target, [0])[one.finals].any()


def remove_epsilons(one: Transducer) -> Transducer:
    return made(one.symbols, automata.EpsilonRemoval(automata.Table(one.tables), check_size))


def _classes(values: Ints | Floats) -> Ints:
    return np.unique(values, return_inverse=True)[1]


def _labels(one: Transducer) -> Ints:
    """A number for each arc's symbols and weight together, from 0 without a gap."""
    codes = _classes(pair_codes(one))
    return _classes(codes * len(codes) + _classes(one.weight.round(5))) if one.weight.any() else codes


def determinise(one: Transducer) -> Transducer:
    """No state has two arcs with the same symbols and weight. Unlike determinisation by input, this always ends."""
    if one.weight[(one.upper == 0) & (one.lower == 0)].any():
        one = remove_epsilons(one)
    labels = np.where(one.upper | one.lower, _labels(one) + 3, 0)
    example = np.zeros(len(labels) + 3, np.int32)
    example[labels] = np.arange(len(labels))
    table = automata.Table((one.first, labels, labels, one.target, one.weight, one.final))
    first, found, _, target, _, final = automata.Determinisation(table, check_size).whole()
    arcs = example[found]
    return Transducer(one.symbols, first, one.upper[arcs], one.lower[arcs], target.copy(), one.weight[arcs], final)


def minimise(one: Transducer) -> Transducer:
    """The smallest deterministic transducer with the same paths."""
    one = determinise(trim(one))
    if not len(one.target):
        return one
    arcs = one.columns
    classes = automata.equivalent_states(_classes(one.final.round(5)), arcs.source, _labels(one), one.target)
    examples = np.sort(np.unique(classes, return_index=True)[1])
    numbers = np.zeros(len(examples), np.int32)
    numbers[classes[examples]] = np.arange(len(examples))
    arcs = arcs.chosen(examples[numbers[classes[arcs.source]]] == arcs.source)
    arcs = Columns(numbers[classes[arcs.source]], arcs.upper, arcs.lower, numbers[classes[arcs.target]], arcs.weight)
    return Transducer.of(one.symbols, arcs, one.final[examples])


def unweighted(one: Transducer) -> Transducer:
    return replace(one, weight=np.zeros_like(one.weight), final=np.where(one.final < np.inf, np.float32(0), one.final))
