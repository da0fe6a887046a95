"""Transducers made arc by arc, and the smallest ones."""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from itertools import zip_longest

import numpy as np

from ruleengine.algorithms.fst.alphabets import renumbered
from ruleengine.algorithms.fst.transducer import EPSILON, IDENTITY, RESERVED, UNKNOWN, Columns, Transducer


class Builder:
    """State 0 is there from the start. UNKNOWN and IDENTITY on its own arcs exclude every symbol that it ever meets."""

    def __init__(self, alphabet: Iterable[str] = ()) -> None:
        self._numbers = {symbol: number for number, symbol in enumerate(dict.fromkeys((*RESERVED, *alphabet)))}
        self._arcs, self._weights = array("i"), array("f")
        self._states = 1
        self._final: dict[int, float] = {}
        self._prefixes: dict[tuple[int, tuple[str, str]], int] = {}
        self._inserted: list[tuple[int, Transducer]] = []

    def state(self) -> int:
        self._states += 1
        return self._states - 1

    def arc(self, source: int, target: int, upper: str, lower: str | None = None, weight: float = 0.0) -> None:
        numbers = self._numbers
        above = numbers.setdefault(upper, len(numbers))
        self._arcs.extend((source, above, above if lower is None else numbers.setdefault(lower, len(numbers)), target))
        self._weights.append(weight)

    def path(self, source: int, target: int, pairs: Sequence[tuple[str, str]], weight: float = 0.0) -> None:
        """Paths from one state share their beginnings, so a list of words becomes a trie."""
        for pair in pairs[:-1]:
            following = self._prefixes.get((source, pair))
            if following is None:
                following = self._prefixes[source, pair] = self.state()
                self.arc(source, following, *pair)
            source = following
        self.arc(source, target, *(pairs[-1] if pairs else (EPSILON, EPSILON)), weight)

    def insert(self, source: int, target: int, inner: Transducer, weight: float = 0.0) -> None:
        for one in inner.symbols:
            self._numbers.setdefault(one, len(self._numbers))
        self._inserted.append((self._states, inner))
        self.arc(source, self._states, EPSILON, weight=weight)
        for state in inner.finals.tolist():
            self.arc(self._states + state, target, EPSILON, weight=inner.final[state])
        self._states += inner.states

    def final(self, state: int, weight: float = 0.0) -> None:
        self._final[state] = min(weight, self._final.get(state, np.inf))

    def build(self) -> Transducer:
        source, upper, lower, target = np.array(self._arcs, np.int32).reshape(-1, 4).T
        own = Columns(source, upper, lower, target, np.array(self._weights, np.float32))
        inserted = (renumbered(inner, self._numbers).shifted(start) for start, inner in self._inserted)
        final = np.full(self._states, np.inf)
        final[list(self._final)] = list(self._final.values())
        return Transducer.of(list(self._numbers), Columns.joined([own, *inserted]), final)


def empty() -> Transducer:
    return Builder().build()


def string(upper: Sequence[str], lower: Sequence[str] | None = None, weight: float = 0.0) -> Transducer:
    """The shorter side is filled up at its end."""
    builder, state = Builder(), 0
    for pair in zip_longest(upper, upper if lower is None else lower, fillvalue=EPSILON):
        builder.arc(state, state := builder.state(), *pair)
    builder.final(state, weight)
    return builder.build()


def epsilon(weight: float = 0.0) -> Transducer:
    return string((), weight=weight)


def one_of(labels: Iterable[str | tuple[str, str]]) -> Transducer:
    builder = Builder()
    builder.final(builder.state())
    for label in labels:
        builder.arc(0, 1, *((label, label) if isinstance(label, str) else label))
    return builder.build()


def symbol(upper: str, lower: str | None = None) -> Transducer:
    return one_of([upper if lower is None else (upper, lower)])


def any_symbol() -> Transducer:
    return symbol(IDENTITY)


def any_pair() -> Transducer:
    return one_of([IDENTITY, UNKNOWN])


def universal() -> Transducer:
    return Transducer.of(RESERVED, Columns.of(0, 2, 2, 0), [0])
