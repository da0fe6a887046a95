"""Chooses among the recordings of each unit: those most like what is wanted, that join best (Hunt and Black, 1996)."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import log
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.speech.acoustic import SILENCE, without_stress
from ruleengine.algorithms.speech.pitch import best_sequence
from ruleengine.notations.voice.units import Unit, Units

_CANDIDATES = 12
_STRESS_COST, _NEIGHBOUR_COST, _PARTNER_COST, _LENGTH_COST = 1.0, 0.35, 0.7, 0.8
_JOIN_COST = 1 / 45  # for each unit of distance between two cepstra


class Slot(NamedTuple):
    """A place for one unit, or for one of its parts: 0 is the part before its middle, and 1 the part after."""

    candidates: Sequence[int]
    parts: tuple[int, ...]
    targets: tuple[int, int]  # what is wanted of each part, by its place in the sentence


def slots(units: Units, kind: str, names: Sequence[str]) -> Iterator[Slot]:
    """For these words or phones, which the voice all has. A diphone that it lacks is made of halves of others."""
    plain = [name if kind == "words" else without_stress(name) for name in names]
    if kind != "diphones":
        yield from (Slot(units.named[name,], (0, 1), (at, at)) for at, name in enumerate(plain) if name != SILENCE)
        return
    for at, (first, second) in enumerate(pairwise(plain)):
        if (first, second) in units.named:
            yield Slot(units.named[first, second], (0, 1), (at, at + 1))
            continue
        for part, phone in enumerate((first, second)):
            if phone != SILENCE:
                own = units.halves.get((phone, 1 - part))
                yield Slot(
                    own or units.halves[phone, part],
                    (part if own else 1 - part,),
                    (at + part,) * 2 if not own else (at, at + 1),
                )


def _mismatch(wanted: str, recorded: str) -> float:
    if without_stress(wanted) != without_stress(recorded):
        return _PARTNER_COST
    return _STRESS_COST * (0.15 * (wanted != recorded) + (wanted.endswith("0") != recorded.endswith("0")))


def _target_cost(units: Units, unit: Unit, slot: Slot, names: Sequence[str]) -> float:
    first, last = slot.targets
    cost = _mismatch(names[first], unit.names[0]) + _mismatch(names[last], unit.names[-1])
    for recorded, at in ((unit.before, first - 1), (unit.after, last + 1)):
        wanted = names[at] if 0 <= at < len(names) else SILENCE
        cost += _NEIGHBOUR_COST * (without_stress(recorded) != without_stress(wanted))
    for part in slot.parts:
        phone, (start, end) = names[slot.targets[part]], edges(unit, part)
        if phone != SILENCE:
            cost += _LENGTH_COST * abs(log((end - start) / units.usual_halves.get(phone, end - start)))
    return cost


def edges(unit: Unit, part: int) -> tuple[int, int]:
    return (unit.middle, unit.end) if part else (unit.start, unit.middle)


def choose(units: Units, places: Sequence[Slot], names: Sequence[str]) -> list[int]:
    if not places:
        return []
    ranked = [
        sorted((_target_cost(units, units[each], slot, names), each) for each in slot.candidates)[:_CANDIDATES]
        for slot in places
    ]

    def spectra(at: int, side: int) -> np.ndarray:
        own = (units[number] for _, number in ranked[at])
        return np.array([units.spectrum(unit.file, edges(unit, places[at].parts[-side])[side]) for unit in own])

    joins = [
        np.linalg.norm(spectra(at, 0)[:, None] - spectra(at - 1, 1), axis=2).reshape(-1) for at in range(1, len(places))
    ]
    costs, numbers = np.array([each for own in ranked for each in own]).T
    chosen = best_sequence(np.array(list(map(len, ranked))), -costs, -_JOIN_COST * np.concatenate([[], *joins]))
    return [int(number) for number in numbers[chosen]]
