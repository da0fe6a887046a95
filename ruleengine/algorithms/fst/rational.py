"""The operations that only rearrange arcs."""

from __future__ import annotations

from dataclasses import replace
from typing import Literal

import numpy as np

from ruleengine.algorithms.fst.alphabets import harmonised, merged
from ruleengine.algorithms.fst.building import epsilon
from ruleengine.algorithms.fst.transducer import Columns, Transducer, check_size
from ruleengine.model.arrays import bounds_of

Side = Literal["upper", "lower"]


def _exits(one: Transducer, start: int, target: int) -> Columns:
    """Epsilon arcs from its final states, where its own states are numbered from `start`."""
    return Columns.of(one.finals + start, 0, 0, target, one.final[one.finals])


def union(*transducers: Transducer) -> Transducer:
    symbols, arcs = merged(transducers)
    starts = bounds_of([1, *(one.states for one in transducers)])[1:-1]
    parts = [Columns.of(0, 0, 0, starts), *map(Columns.shifted, arcs, starts.tolist())]
    return Transducer.of(symbols, Columns.joined(parts), np.concatenate([[np.inf], *(t.final for t in transducers)]))


def concatenate(*transducers: Transducer) -> Transducer:
    if not transducers:
        return epsilon()
    symbols, arcs = merged(transducers)
    starts = bounds_of([one.states for one in transducers]).tolist()
    parts = [*map(Columns.shifted, arcs, starts), *map(_exits, transducers[:-1], starts, starts[1:])]
    return Transducer.of(symbols, Columns.joined(parts), np.append(np.full(starts[-2], np.inf), transducers[-1].final))


def optional(one: Transducer) -> Transducer:
    return union(one, epsilon())


def closure(one: Transducer, at_least: int = 0) -> Transducer:
    looped = Transducer.of(one.symbols, Columns.joined([one.columns, _exits(one, 0, 0)]), one.final)
    return concatenate(repeat(one, at_least - 1, at_least - 1), looped) if at_least else optional(looped)


def repeat(one: Transducer, least: int, most: int) -> Transducer:
    check_size(one.states * most, 4 * len(one.upper) * most)
    return concatenate(*[one] * least, *[optional(one)] * (most - least))


def weighted(one: Transducer, weight: float) -> Transducer:
    return replace(one, final=one.final + np.float32(weight))


def invert(one: Transducer) -> Transducer:
    return Transducer.of(one.symbols, one.columns._replace(upper=one.lower, lower=one.upper), one.final)


def reverse(one: Transducer) -> Transducer:
    arcs = Columns.joined([one.columns.shifted(1), _exits(one, 1, 0)])
    final = np.full(one.states + 1, np.inf)
    final[1] = 0
    return Transducer.of(one.symbols, arcs._replace(source=arcs.target, target=arcs.source), final)


def project(one: Transducer, side: Side) -> Transducer:
    kept = one.upper if side == "upper" else one.lower
    kept = np.where(kept == 1, 2, kept)
    return Transducer.of(one.symbols, one.columns._replace(upper=kept, lower=kept), one.final)


def substitute(one: Transducer, label: str | tuple[str, str], replacement: Transducer) -> Transducer:
    """Puts a copy of the replacement in the place of each arc with this label."""
    upper, lower = (label, label) if isinstance(label, str) else label
    if upper not in one.symbols or lower not in one.symbols:
        return one
    one, replacement = harmonised([one, replacement])
    chosen = (one.upper == one.symbols.index(upper)) & (one.lower == one.symbols.index(lower))
    return _spliced(one, one.columns.chosen(~chosen), one.columns.chosen(chosen), replacement)


def ignore(one: Transducer, inserted: Transducer) -> Transducer:
    """Its strings, with any number of the inserted ones anywhere in them."""
    one, inserted = harmonised([one, inserted])
    return _spliced(one, one.columns, Columns.of(np.arange(one.states), 0, 0, np.arange(one.states)), inserted)


def _spliced(one: Transducer, kept: Columns, places: Columns, inner: Transducer) -> Transducer:
    """With a copy of `inner` from the source to the target of each of the places."""
    count = len(places.source)
    check_size(count * inner.states, 4 * count * len(inner.upper))
    starts = one.states + inner.states * np.arange(count, dtype=np.int32)
    body = Columns.joined([inner.columns, _exits(inner, 0, -1)])
    copy = np.repeat(np.arange(count), len(body.source))
    body = Columns._make(np.tile(column, count) for column in body)
    target = np.where(body.target < 0, places.target[copy], body.target + starts[copy])
    body = body._replace(source=body.source + starts[copy], target=target)
    arcs = Columns.joined([kept, Columns.of(places.source, 0, 0, starts, places.weight), body])
    return Transducer.of(one.symbols, arcs, np.append(one.final, np.full(count * inner.states, np.inf)))
