"""From samples to mel-frequency cepstral coefficients (Davis and Mermelstein, 1980), as Kaldi defines them."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from ruleengine.model.arrays import Bools, Floats
from ruleengine.model.memo import memoized

FRAME_RATE = 100
CEPSTRA = 13
WINDOW_SECONDS = 0.025

_PRE_EMPHASIS = 0.97
_LIFTER = 22
_FULL_SCALE = 32768
_FRAMES_AT_ONCE = 2000
_DYNAMIC_RANGE = 1e-6
_FRAMES_NEAR_SPEECH = 25
_STRETCHES = (1, 0.86, 0.9, 0.95, 1.05, 1.1, 1.16)


def frames_of(samples: Floats, rate: int, seconds: float = WINDOW_SECONDS) -> Floats:
    """A row for each window that fits, a hundredth of a second apart. `rate` is a multiple of a hundred."""
    width = int(rate * seconds)
    return sliding_window_view(np.pad(samples, (0, max(width - len(samples), 0))), width)[:: rate // FRAME_RATE]


def power_spectra(frames: Floats) -> Floats:
    frames = _FULL_SCALE * (frames - frames.mean(1, keepdims=True, dtype=np.float64))
    frames -= _PRE_EMPHASIS * np.column_stack([frames[:, 0], frames[:, :-1]])
    width = frames.shape[1]
    spectra = np.fft.rfft(frames * np.hamming(width), 1 << (width - 1).bit_length())
    power: Floats = spectra.real**2 + spectra.imag**2
    return power


def _mel(hertz: Floats) -> Floats:
    return 1127 * np.log1p(hertz / 700)


def cepstra(energies: Floats) -> Floats:
    """The cosine transform of their logarithms, liftered."""
    count, orders = energies.shape[1], np.arange(CEPSTRA)
    basis = np.cos(np.pi / count * np.outer(np.arange(count) + 0.5, orders)) * np.sqrt((2 - (orders == 0)) / count)
    lifter = 1 + _LIFTER / 2 * np.sin(np.pi * orders / _LIFTER)
    found: Floats = np.log(np.maximum(energies, np.finfo(np.float32).eps)) @ (basis * lifter)
    return found


def _shifted(rows: Floats, by: int) -> Floats:
    return rows[np.clip(np.arange(len(rows)) + by, 0, len(rows) - 1)]


def deltas(rows: Floats) -> Floats:
    """The slope of each column, by regression over five frames."""
    return (_shifted(rows, 1) - _shifted(rows, -1) + 2 * (_shifted(rows, 2) - _shifted(rows, -2))) / 10


def near_speech(loudness: Floats, frames: int = _FRAMES_NEAR_SPEECH) -> Bools:
    """The frames within so many of one that lies in the upper half of the range of loudness."""
    quiet = np.percentile(loudness, 5)
    loud = loudness >= (quiet + loudness.max()) / 2
    return np.convolve(loud, np.ones(2 * frames + 1))[frames : frames + len(loud)] > 0


def normalised_cepstra(energies: Floats) -> Floats:
    """The same whatever the level and the microphone, and however long the pauses.

    A faint floor hides digital silence, which no microphone gives, and the mean around the speech is taken away.
    """
    static = cepstra(energies + _DYNAMIC_RANGE * energies.mean(1).max())
    centred: Floats = static - static[near_speech(static[:, 0])].mean(0)
    return centred


class FrontEnd(NamedTuple):
    """How an acoustic model wants its features."""

    rate: int = 16000
    low: int = 100
    high: int = 7000
    filters: int = 26
    differences: bool = False  # whether deltas are plain differences, as in Sphinx

    def mel_filters(self, bins: int, stretch: float = 1) -> Floats:
        """Triangles, evenly spaced in mels; a column each. `stretch` moves the frequencies, but for the highest."""
        low, high = _mel(np.array([self.low, self.high], float)).tolist()
        edges = np.linspace(low, high, self.filters + 2)
        knee, hertz = 0.8 * self.high / max(stretch, 1), np.linspace(0, self.rate / 2, bins)
        moved = np.interp(hertz, [0, knee, self.high, self.rate], [0, knee * stretch, self.high, self.rate])
        centres = _mel(moved)[:, None]
        triangles: Floats = np.maximum(1 - np.abs(centres - edges[1:-1]) / (edges[1] - edges[0]), 0)
        return triangles

    def energies(self, samples: Floats, stretches: Sequence[float] = (1,)) -> Floats:
        """By stretch, frame and filter."""
        frames = frames_of(samples, self.rate)
        blocks = (power_spectra(frames[at : at + _FRAMES_AT_ONCE]) for at in range(0, len(frames), _FRAMES_AT_ONCE))
        return np.hstack([[power @ _filters(self, power.shape[1], each) for each in stretches] for power in blocks])

    def mfcc(self, samples: Floats) -> Floats:
        return cepstra(self.energies(samples)[0])

    def normalised(self, samples: Floats) -> Floats:
        return normalised_cepstra(self.energies(samples)[0])

    def with_deltas(self, static: Floats) -> Floats:
        """What a model scores: 13 coefficients a frame, with their deltas and the deltas of those."""
        if self.differences:
            slope = _shifted(static, 2) - _shifted(static, -2)
            return np.hstack([static, slope, _shifted(slope, 1) - _shifted(slope, -1)], dtype=np.float32)
        return np.hstack([static, deltas(static), deltas(deltas(static))], dtype=np.float32)

    def variants(self, samples: Floats) -> Floats:
        """The normalised cepstra as if from vocal tracts of several lengths. The first is the speaker's own."""
        return np.array(list(map(normalised_cepstra, self.energies(samples, _STRETCHES))), np.float32)


_filters = memoized(FrontEnd.mel_filters)


def front_end_for(rate: int) -> FrontEnd:
    """For recordings at this rate. Below 16 kHz they are taken for a telephone's."""
    return FrontEnd() if rate >= 16000 else FrontEnd(8000, 100, 3700, 22)
