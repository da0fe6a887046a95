"""Alphabets: merging them, changing symbols, and treating whole pairs as symbols."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from itertools import chain

import numpy as np

from ruleengine.algorithms.fst.transducer import RESERVED, Columns, Transducer, check_size, is_mark
from ruleengine.model.arrays import Ints


def numbering(symbols: Iterable[str]) -> dict[str, int]:
    return {symbol: number for number, symbol in enumerate(dict.fromkeys(symbols))}


def renumbered(one: Transducer, numbers: Mapping[str, int], unmatched: Iterable[str] = ()) -> Columns:
    """Its arcs over a larger alphabet. Those for unknown symbols get a copy for each symbol that becomes known."""
    arcs = one.columns
    mapped = np.array([numbers[symbol] for symbol in one.symbols], np.int32)
    arcs = arcs._replace(upper=mapped[arcs.upper], lower=mapped[arcs.lower])
    if len(numbers) == len(mapped) or not ((arcs.upper == 1) | (arcs.lower == 1) | (arcs.upper == 2)).any():
        return arcs
    new = np.array(sorted(numbers[symbol] for symbol in numbers.keys() - {*one.symbols, *unmatched}), np.int32)

    def copies(which: Columns, upper: Ints | None, lower: Ints | None, count: int = len(new)) -> Columns:
        check_size(0, 4 * count * len(which.source))
        made = Columns._make(np.repeat(column, count) for column in which)
        made = made if upper is None else made._replace(upper=np.tile(upper, len(which.source)))
        return made if lower is None else made._replace(lower=np.tile(lower, len(which.source)))

    parts = [arcs, copies(arcs.chosen(arcs.upper == 2), new, new)]
    parts += [copies(arcs.chosen(arcs.upper == 1), new, None), copies(arcs.chosen(arcs.lower == 1), None, new)]
    if (both := (arcs.upper == 1) & (arcs.lower == 1)).any():
        above, below = np.nonzero(new[:, None] != new)
        parts.append(copies(arcs.chosen(both), new[above], new[below], len(above)))
    return Columns.joined(parts)


def merged(transducers: Sequence[Transducer]) -> tuple[tuple[str, ...], list[Columns]]:
    """One alphabet for all, and the arcs of each over it."""
    numbers = numbering(chain(RESERVED, *(one.symbols for one in transducers)))
    return tuple(numbers), [renumbered(one, numbers) for one in transducers]


def harmonised(transducers: Sequence[Transducer], unmatched: Iterable[str] = ()) -> list[Transducer]:
    """The same relations over one alphabet. An arc for unknown symbols gets no copy for the `unmatched`."""
    numbers = numbering(chain(*(one.symbols for one in transducers)))
    symbols = tuple(numbers)
    return [
        one if one.symbols == symbols else Transducer.of(symbols, renumbered(one, numbers, unmatched), one.final)
        for one in transducers
    ]


def with_alphabet(one: Transducer, symbols: Iterable[str], extend: bool = True) -> Transducer:
    """Without `extend`, the arcs for unknown symbols no longer match the new ones."""
    numbers = numbering(chain(one.symbols, symbols))
    if not extend:
        return replace(one, symbols=tuple(numbers))
    return Transducer.of(tuple(numbers), renumbered(one, numbers), one.final)


def without_symbols(one: Transducer, symbols: Iterable[str]) -> Transducer:
    """Their arcs are dropped, and they leave the alphabet."""
    dropped = set(symbols)
    kept = np.array([symbol not in dropped for symbol in one.symbols])
    fewer = Transducer.of(one.symbols, one.columns.chosen(kept[one.upper] & kept[one.lower]), one.final)
    return relabel(fewer, dict.fromkeys(dropped - set(RESERVED), ""))


def relabel(one: Transducer, mapping: Mapping[str, str] | Mapping[tuple[str, str], tuple[str, str]]) -> Transducer:
    """Changes symbols on both sides, which then leave the alphabet, or whole pairs."""
    symbols = {old: new for old, new in mapping.items() if isinstance(old, str) and isinstance(new, str)}
    pairs = {old: new for old, new in mapping.items() if isinstance(old, tuple) and isinstance(new, tuple)}
    renamed = [symbols.get(symbol, symbol) for symbol in one.symbols]
    numbers = numbering(chain(RESERVED, renamed, *pairs.values()))
    mapped = np.array([numbers[symbol] for symbol in renamed], np.int32)
    upper, lower = mapped[one.upper], mapped[one.lower]
    if pairs:
        found, which = np.unique(pair_codes(one), return_inverse=True)
        old = [(renamed[code // len(renamed)], renamed[code % len(renamed)]) for code in found.tolist()]
        new = np.array([[numbers[symbol] for symbol in pairs.get(pair, pair)] for pair in old], np.int32)
        upper, lower = new.reshape(-1, 2)[which].T
    return Transducer.of(tuple(numbers), one.columns._replace(upper=upper, lower=lower), one.final)


def without_marks(one: Transducer) -> Transducer:
    return relabel(one, dict.fromkeys(filter(is_mark, one.symbols), ""))


def pair_codes(one: Transducer) -> Ints:
    return one.upper.astype(np.int64) * len(one.symbols) + one.lower


def labels(one: Transducer) -> set[tuple[str, str]]:
    pairs = (divmod(code, len(one.symbols)) for code in np.unique(pair_codes(one)).tolist())
    return {(one.symbols[upper], one.symbols[lower]) for upper, lower in pairs}


class Encoding:
    """Numbers the pairs of transducers over one alphabet, so that they can be treated as acceptors.

    The numbers keep the order of the pairs. 0 stays epsilon, and 1 and 2 are not used.
    """

    def __init__(self, transducers: Sequence[Transducer]) -> None:
        self.symbols = transducers[0].symbols
        self.codes = np.unique(np.concatenate([[0], *map(pair_codes, transducers)]))

    def numbers(self, one: Transducer) -> Ints:
        """For each arc, its pair's place in `codes`."""
        return np.searchsorted(self.codes, pair_codes(one)).astype(np.int32)

    def encode(self, one: Transducer) -> Transducer:
        numbers = self.numbers(one)
        numbers = np.where(numbers, numbers + 2, 0)
        return replace(one, symbols=(*RESERVED, *map(str, range(1, len(self.codes)))), upper=numbers, lower=numbers)

    def decode(self, one: Transducer) -> Transducer:
        upper, lower = np.divmod(self.codes[np.maximum(one.upper - 2, 0)], len(self.symbols))
        return replace(one, symbols=self.symbols, upper=upper.astype(np.int32), lower=lower.astype(np.int32))
