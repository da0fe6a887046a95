"""Compares two recordings by dynamic time warping."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.speech.features import FRAME_RATE, FrontEnd, deltas, front_end_for, near_speech
from ruleengine.files.audio import samples_of
from ruleengine.kernels.speech import warp
from ruleengine.model.arrays import Floats
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import check_limit
from ruleengine.model.recordings import Recording


class Warping(NamedTuple):
    distance: float
    path: list[tuple[float, float]]  # moments of the two, in seconds

    @property
    def likeness(self) -> float:
        """The cosine between two frames that lie so far apart."""
        return max(1 - self.distance**2 / 2, 0)


def _speech(recording: Recording, front_end: FrontEnd) -> tuple[Floats, int]:
    """Its frames without the silence at either end, and where they begin. Scaling them hides much of the voice."""
    check_limit("utterance-seconds", recording.seconds, "this recording", Span(recording.name))
    cepstra = front_end.normalised(samples_of(recording, front_end.rate))
    first, last = np.flatnonzero(near_speech(cepstra[:, 0], 5))[[0, -1]].tolist()
    frames = np.hstack([cepstra, deltas(cepstra)])[first : last + 1]
    frames = (frames - frames.mean(0)) / (frames.std(0) + 1e-9)
    return frames / (np.linalg.norm(frames, axis=1, keepdims=True) + 1e-9), first


def warp_recordings(one: Recording, other: Recording) -> Warping:
    front_end = front_end_for(min(one.rate, other.rate))
    (left, left_start), (right, right_start) = _speech(one, front_end), _speech(other, front_end)
    check_limit("search-size", len(left) * len(right) / 10, "the warping of these recordings", Span(one.name))
    distance, path = warp(left, right)
    return Warping(distance, [((i + left_start) / FRAME_RATE, (j + right_start) / FRAME_RATE) for i, j in path])
