"""The weighted transducer: tables of arcs over an alphabet of its own."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from ruleengine.model.arrays import Bools, Floats, Ints, bounds_of
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.limits import check_limit

EPSILON = ""
# On one side of an arc, any symbol outside the alphabet; on both, two such that differ.
UNKNOWN = "@_UNKNOWN_SYMBOL_@"
# On both sides of an arc, any symbol outside the alphabet, unchanged.
IDENTITY = "@_IDENTITY_SYMBOL_@"
RESERVED = (EPSILON, UNKNOWN, IDENTITY)

FLAG = re.compile(r"@([PNRDCU])\.([^.@]+)(?:\.([^@]+))?@")
_MARK = "@_MARK_@"
_SUBJECT = "this transducer"
# A transducer with few states but very many arcs, or very large subsets, meets the same limit.
_NUMBERS_A_STATE = 30


def is_flag(symbol: str) -> bool:
    return FLAG.fullmatch(symbol) is not None


def mark(label: str) -> str:
    """A symbol that ties a path to its source. Lookup passes over it, and keeps it in the path."""
    return _MARK + label


def is_mark(symbol: str) -> bool:
    return symbol.startswith(_MARK)


def is_silent(symbol: str) -> bool:
    """Whether it is no part of the strings that a path relates."""
    return not symbol or (symbol[0] == "@" and (is_mark(symbol) or is_flag(symbol)))


def check_size(states: int, numbers: int = 0) -> None:
    check_limit("transducer-states", max(states, numbers // _NUMBERS_A_STATE), _SUBJECT)


@contextmanager
def blaming(span: Span, what: str) -> Iterator[None]:
    """Places the refusal of a transducer that grows too large at the rule that made it."""
    try:
        yield
    except LimitError as error:
        found = error.diagnostics[0]
        if found.file:
            raise
        raise LimitError(found._replace(span=span, message=found.message.replace(_SUBJECT, what))) from None


class Arc(NamedTuple):
    source: int
    target: int
    upper: str
    lower: str
    weight: float = 0.0


class Path(NamedTuple):
    pairs: tuple[tuple[str, str], ...]
    weight: float

    @property
    def upper(self) -> tuple[str, ...]:
        return tuple(symbol for symbol, _ in self.pairs if not is_silent(symbol))

    @property
    def lower(self) -> tuple[str, ...]:
        return tuple(symbol for _, symbol in self.pairs if not is_silent(symbol))

    @property
    def marks(self) -> tuple[str, ...]:
        return tuple(one.removeprefix(_MARK) for pair in self.pairs for one in dict.fromkeys(pair) if is_mark(one))


class Columns(NamedTuple):
    """Arcs in any order."""

    source: Ints
    upper: Ints
    lower: Ints
    target: Ints
    weight: Floats

    def chosen(self, which: Ints | Bools) -> Columns:
        return Columns._make(column[which] for column in self)

    def shifted(self, states: int) -> Columns:
        return self._replace(source=self.source + states, target=self.target + states)

    @staticmethod
    def joined(parts: Iterable[Columns]) -> Columns:
        return Columns._make(map(np.concatenate, zip(*parts, strict=True)))

    @staticmethod
    def of(source: ArrayLike, upper: ArrayLike, lower: ArrayLike, target: ArrayLike, weight: ArrayLike = 0) -> Columns:
        """A single number stands for a column full of it."""
        numbers = [np.array(column, np.int32, ndmin=1) for column in (source, upper, lower, target)]
        return Columns._make(np.broadcast_arrays(*numbers, np.asarray(weight, np.float32)))


@dataclass(frozen=True, eq=False)
class Transducer:
    """It starts in state 0. The arcs of state s are `first[s]:first[s + 1]`, sorted by upper and lower symbol.

    Weights add up along a path, and the least wins. `final` is infinite for a state where no path ends.
    """

    symbols: tuple[str, ...]
    first: Ints
    upper: Ints
    lower: Ints
    target: Ints
    weight: Floats
    final: Floats

    @staticmethod
    def of(symbols: Sequence[str], arcs: Columns, final: ArrayLike) -> Transducer:
        final = np.asarray(final, np.float32)
        check_size(len(final), 4 * len(arcs.source))
        keys = (arcs.source.astype(np.int64) * len(symbols) + arcs.upper) * len(symbols) + arcs.lower
        arcs = arcs.chosen(np.argsort(keys, kind="stable"))
        first = bounds_of(np.bincount(arcs.source, minlength=len(final)))
        numbers = [np.asarray(column, np.int32) for column in (first, *arcs[1:4])]
        return Transducer(tuple(symbols), numbers[0], numbers[1], numbers[2], numbers[3], arcs.weight, final)

    @property
    def states(self) -> int:
        return len(self.final)

    @property
    def is_acceptor(self) -> bool:
        return bool(((self.upper == self.lower) & (self.upper != 1)).all())

    @property
    def finals(self) -> Ints:
        return np.flatnonzero(self.final < np.inf)

    @property
    def columns(self) -> Columns:
        source = np.repeat(np.arange(self.states, dtype=np.int32), self.first[1:] - self.first[:-1])
        return Columns(source, self.upper, self.lower, self.target, self.weight)

    @property
    def tables(self) -> tuple[Ints, Ints, Ints, Ints, Floats, Floats]:
        return self.first, self.upper, self.lower, self.target, self.weight, self.final

    def arcs(self, state: int | None = None) -> Iterator[Arc]:
        for source in range(self.states) if state is None else (state,):
            own = slice(self.first[source], self.first[source + 1])
            rows = zip(*(column[own].tolist() for column in self.tables[1:5]), strict=True)
            for upper, lower, target, weight in rows:
                yield Arc(source, target, self.symbols[upper], self.symbols[lower], weight and round(weight, 6))
