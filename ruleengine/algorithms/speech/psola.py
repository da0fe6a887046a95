"""Pitch-synchronous overlap and add (Moulines and Charpentier, 1990)."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.speech.pitch import LOWEST
from ruleengine.model.arrays import Bools, Floats, Ints
from ruleengine.model.memo import memoized

_UNVOICED_SECONDS = 0.005


class Grains(NamedTuple):
    """A recorded unit as overlapping pieces: one about each pitch mark, and short ones where there is no voice."""

    samples: Floats
    centres: Ints
    periods: Ints
    voiced: Bools

    @staticmethod
    def of(samples: Floats, start: int, end: int, marks: Ints, rate: int) -> Grains:
        step, gaps = round(rate * _UNVOICED_SECONDS), np.diff(marks, prepend=-rate, append=len(samples) + rate)
        periods = np.minimum(gaps[:-1], gaps[1:])
        marks, periods = marks[periods <= rate // LOWEST], periods[periods <= rate // LOWEST]
        even = np.arange(start, end + step, step)
        even = even[(np.abs(even[:, None] - marks) >= periods).all(1)]
        centres = np.append(marks, even)
        order = np.argsort(centres)
        return Grains(samples, centres[order], np.append(periods, np.full(len(even), step))[order], order < len(marks))

    def grain(self, number: int, half: int) -> Floats:
        start, end = int(self.centres[number]) - half, int(self.centres[number]) + half
        if start >= 0 and end <= len(self.samples):
            return self.samples[start:end]
        inside = self.samples[max(start, 0) : max(end, 0)]
        return np.pad(inside, (max(-start, 0), 2 * half))[: 2 * half]


class Stretch(NamedTuple):
    """The samples `start` to `end` of a unit, and the number that they are to become. With no grains, a pause."""

    grains: Grains | None
    start: int
    end: int
    length: float


@memoized
def _window(half: int) -> Floats:
    return np.hanning(2 * half + 1)[:-1].astype(np.float32)


def overlap_add(stretches: Sequence[Stretch], times: Floats, pitches: Floats, rate: int, relative: bool) -> Floats:
    """The pitch runs through these points, in samples and hertz; or if `relative`, as factors of the units' own."""
    margin = rate // LOWEST + 1
    output = np.zeros(int(sum(each.length for each in stretches)) + 3 * margin, np.float32)
    now = opening = 0.0
    last: tuple[int, int] | None = None
    for grains, start, end, length in stretches:
        while grains and now < opening + length:
            number = int(np.abs(grains.centres - (start + (now - opening) / length * (end - start))).argmin())
            half = step = int(grains.periods[number])
            grain, gain = grains.grain(number, half), 1.0
            if grains.voiced[number]:
                pitch = float(np.interp(now, times, pitches))
                step = max(half / pitch if relative else rate / pitch, 2)  # type: ignore[assignment]
                gain = (step / half) ** 0.5
            elif last == (id(grains), number):  # Noise that repeats as it is would buzz.
                grain, number = grain[::-1], -1
            at = margin + round(now)
            output[at - half : at + half] += gain * grain * _window(half)
            now, last = now + step, (id(grains), number)
        opening += length
        now = max(now, opening)
    return output[margin : margin + round(opening)]
