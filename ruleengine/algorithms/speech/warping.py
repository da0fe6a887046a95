"""Compares two recordings by dynamic time warping."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.speech.features import FRAME_RATE, FrontEnd, front_end_for, near_speech
from ruleengine.files.audio import samples_of
from ruleengine.kernels.speech import warp
from ruleengine.model.arrays import Floats
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import check_limit
from ruleengine.model.recordings import Recording

_HALF_ALIKE = 40.0  # about the distance between two words that have nothing in common


class Warping(NamedTuple):
    distance: float
    path: list[tuple[float, float]]  # moments of the two, in seconds

    @property
    def likeness(self) -> float:
        return _HALF_ALIKE / (_HALF_ALIKE + self.distance)


def _speech(recording: Recording, front_end: FrontEnd) -> tuple[Floats, int]:
    """Its cepstra without the silence at either end, and the frame at which they begin."""
    check_limit("utterance-seconds", recording.seconds, "this recording", Span(recording.name))
    cepstra = front_end.normalised(samples_of(recording, front_end.rate))
    first, last = np.flatnonzero(near_speech(cepstra[:, 0], 10))[[0, -1]].tolist()
    return cepstra[first : last + 1] - cepstra[first : last + 1].mean(0), first


def warp_recordings(one: Recording, other: Recording) -> Warping:
    front_end = front_end_for(min(one.rate, other.rate))
    (left, left_start), (right, right_start) = _speech(one, front_end), _speech(other, front_end)
    check_limit("search-size", len(left) * len(right) / 10, "the warping of these recordings", Span(one.name))
    distance, path = warp(left, right)
    return Warping(distance, [((i + left_start) / FRAME_RATE, (j + right_start) / FRAME_RATE) for i, j in path])
