"""Automata over a closed set of labels. Rules are compiled as these, so that pairs can be complemented."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce

import numpy as np

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import Transducer
from ruleengine.algorithms.fst.transducer import RESERVED, Columns
from ruleengine.model.arrays import Ints

Pair = tuple[str, str]

FIRST_LABEL = len(RESERVED)


def sequence(*parts: Transducer) -> Transducer:
    return fst.minimise(fst.concatenate(*parts))


def either(*parts: Transducer) -> Transducer:
    """Two at a time, so that no more than two automata are ever run side by side."""
    return reduce(lambda one, other: fst.minimise(fst.union(one, other)), parts) if parts else fst.empty()


def both(*parts: Transducer) -> Transducer:
    return fst.minimise(fst.intersect(*parts))


def without(one: Transducer, other: Transducer) -> Transducer:
    return fst.minimise(fst.difference(one, other))


class Labels:
    """Label n is the symbol FIRST_LABEL + n. One more, the diamond, marks the place that a context speaks of.

    Yli-Jyrä and Koskenniemi (2004), "Compiling contextual restrictions on strings into finite-state automata".
    """

    def __init__(self, pairs: Sequence[Pair]) -> None:
        self.pairs = pairs
        self.symbols = (*RESERVED, *map(str, range(len(pairs) + 1)))
        self.any = self.one_of(range(len(pairs)))
        self.anything = self.any_number_of(range(len(pairs)))
        self.diamond = self.one_of([len(pairs)])

    def automaton(self, source: Ints | int, labels: Ints, target: Ints | int, final: Iterable[float]) -> Transducer:
        """The label -FIRST_LABEL is the empty string."""
        numbers = labels + FIRST_LABEL
        return Transducer.of(self.symbols, Columns.of(source, numbers, numbers, target), list(final))

    def one_of(self, labels: Iterable[int]) -> Transducer:
        return self.automaton(0, np.fromiter(labels, np.int32), 1, [np.inf, 0])

    def any_number_of(self, labels: Iterable[int]) -> Transducer:
        return self.automaton(0, np.fromiter(labels, np.int32), 0, [0])

    def marked(self, left: Transducer, centre: Transducer, right: Transducer) -> Transducer:
        """The strings in which the centre stands, between two diamonds, in this context."""
        ending, beginning = sequence(self.anything, left), sequence(right, self.anything)
        return sequence(ending, self.diamond, centre, self.diamond, beginning)

    def anywhere(self, centre: Transducer) -> Transducer:
        return sequence(self.anything, self.diamond, centre, self.diamond, self.anything)

    def unmarked(self, marked: Transducer) -> Transducer:
        numbers = np.where(marked.upper == len(self.symbols) - 1, 0, marked.upper)
        return fst.minimise(
            Transducer.of(self.symbols, marked.columns._replace(upper=numbers, lower=numbers), marked.final)
        )

    def forbidding(self, marked: Transducer) -> Transducer:
        """The strings that have no place at which they could be so marked."""
        return without(self.anything, self.unmarked(marked))

    def decoded(self, automaton: Transducer, alphabet: Iterable[str]) -> Transducer:
        """The transducer whose arcs are the labels' pairs. Its unknown symbols are those outside the alphabet."""
        numbers = {symbol: at for at, symbol in enumerate(dict.fromkeys((*RESERVED, *alphabet)))}
        sides = np.array(
            [(0, 0)] * FIRST_LABEL + [(numbers[a], numbers[b]) for a, b in self.pairs] + [(0, 0)], np.int32
        )
        upper, lower = sides[automaton.upper].T
        return Transducer.of(tuple(numbers), automaton.columns._replace(upper=upper, lower=lower), automaton.final)
