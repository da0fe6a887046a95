"""Pitch by normalised autocorrelation (Boersma, 1993), formants by linear prediction, and the pitch marks of PSOLA."""

from __future__ import annotations

import numpy as np

from ruleengine.algorithms.speech.features import FRAME_RATE, WINDOW_SECONDS, frames_of
from ruleengine.files.audio import resampled
from ruleengine.kernels.viterbi import best_paths
from ruleengine.model.arrays import Floats, Ints

LOWEST, HIGHEST = 60, 500
FORMANTS = 3

_CANDIDATES = 6
_VOICING, _SILENCE = 0.45, 0.03
_OCTAVE_COST, _JUMP_COST, _SWITCH_COST = 0.01, 0.35, 0.14
_FRAMES_AT_ONCE = 1000
_FORMANT_RATE, _POLES, _WIDEST_FORMANT = 11000, 12, 600


def _centred_frames(samples: Floats, rate: int, seconds: float) -> Floats:
    """Longer windows, about the same instants as those of the cepstra."""
    margin = round(rate * (seconds - WINDOW_SECONDS) / 2)
    count = len(frames_of(samples, rate))
    return frames_of(np.pad(samples, (margin, margin + rate // FRAME_RATE * 3)), rate, seconds)[:count]


def _autocorrelation(frames: Floats, lags: int) -> Floats:
    size = 1 << (frames.shape[-1] + lags).bit_length()
    return np.fft.irfft(np.abs(np.fft.rfft(frames, size)) ** 2, size)[..., :lags]


def _candidates(frames: Floats, rate: int, loudest: float) -> tuple[Floats, Floats]:
    """For each frame some frequencies and their strengths. The first is 0, for no voice."""
    frames, window, lags = frames - frames.mean(1, keepdims=True), np.hanning(frames.shape[1]), rate // LOWEST + 2
    own, of_window = _autocorrelation(frames * window, lags), _autocorrelation(window, lags)
    curve = own / np.maximum(own[:, :1], 1e-20) / (of_window / of_window[0])
    before, here, after = curve[:, :-2], curve[:, 1:-1], curve[:, 2:]
    is_peak = (here > before) & (here >= after) & (np.arange(1, lags - 1) > rate / HIGHEST)
    shift = is_peak * (after - before) / 2 / np.where(is_peak, (here - before) + (here - after), 1)
    hertz = rate / (np.arange(1, lags - 1) + shift)
    strength = np.where(is_peak, here + shift * (after - before) / 4 + _OCTAVE_COST * np.log2(hertz / HIGHEST), -9)
    best = np.argsort(-strength, axis=1)[:, : _CANDIDATES - 1]
    level = np.abs(frames * window).max(1) / loudest
    unvoiced = _VOICING + np.maximum(0, 2 - level * (1 + _VOICING) / _SILENCE)
    return (
        np.column_stack([np.zeros(len(frames)), np.take_along_axis(hertz, best, 1)]),
        np.column_stack([unvoiced, np.take_along_axis(strength, best, 1)]),
    )


def pitch(samples: Floats, rate: int) -> Floats:
    """In hertz for each frame; 0 where there is no voice."""
    frames, loudest = _centred_frames(samples, rate, 3 / LOWEST), float(np.abs(samples - samples.mean()).max()) or 1
    blocks = (frames[at : at + _FRAMES_AT_ONCE] for at in range(0, len(frames), _FRAMES_AT_ONCE))
    hertz, strengths = map(np.concatenate, zip(*(_candidates(each, rate, loudest) for each in blocks), strict=True))
    octaves, voiced = np.log2(np.maximum(hertz, 1)), hertz[0] > 0
    costs = _JUMP_COST * np.abs(octaves[1:, :, None] - octaves[:-1, None, :])
    costs[:, voiced[:, None] != voiced] = _SWITCH_COST
    chosen: Floats = hertz.reshape(-1)[best_sequence(np.full(len(hertz), _CANDIDATES), strengths, -costs)]
    return chosen


def best_sequence(counts: Ints, scores: Floats, steps: Floats) -> Ints:
    """Viterbi over runs of candidates. `steps` scores each candidate after each one of the run before."""
    arcs = np.concatenate([np.zeros(counts[0]), steps.reshape(-1)])
    firsts, states = np.cumsum(counts) - counts, np.zeros(scores.size, np.intp)
    return best_paths(
        np.array([0, len(counts)]), firsts, counts, states, scores.reshape(-1), np.zeros((2, 2)), None, arcs
    )


def formants(samples: Floats, rate: int) -> Floats:
    """The lowest three resonances of each frame, in hertz; 0 for one that is not found."""
    count, low = len(frames_of(samples, rate)), min(rate, _FORMANT_RATE)
    narrow = np.pad(resampled(samples, rate, low), (0, low // FRAME_RATE)).astype(np.float64)
    frames = frames_of(narrow - 0.97 * np.roll(narrow, 1), low)[:count]
    poles, found = _POLES * low // _FORMANT_RATE // 2 * 2, []
    for at in range(0, count, _FRAMES_AT_ONCE):
        lags = _autocorrelation(frames[at : at + _FRAMES_AT_ONCE] * np.hamming(frames.shape[1]), poles + 1)
        lags[:, 0] = lags[:, 0] * (1 + 1e-9) + 1e-20
        toeplitz = lags[:, np.abs(np.subtract.outer(np.arange(poles), np.arange(poles)))]
        companion = np.tile(np.eye(poles, k=-1), (len(lags), 1, 1))
        companion[:, 0] = np.linalg.solve(toeplitz, lags[:, 1:, None])[..., 0]
        roots = np.linalg.eigvals(companion)
        hertz, width = np.angle(roots) * low / (2 * np.pi), -np.log(np.abs(roots) + 1e-12) * low / np.pi
        is_formant = (hertz > 150) & (hertz < low / 2 - 50) & (width < _WIDEST_FORMANT)
        found.append(np.sort(np.where(is_formant, hertz, np.inf), axis=1)[:, :FORMANTS])
    tracks: Floats = np.nan_to_num(np.concatenate(found), posinf=0)
    return tracks


def pitch_marks(samples: Floats, rate: int) -> Ints:
    """A sample in each period of the voice, at the same point of each: its peak, then wherever that recurs."""
    hertz, step, middle = pitch(samples, rate), rate // FRAME_RATE, int(rate * WINDOW_SECONDS / 2)
    edges = np.flatnonzero(np.diff(hertz > 0, prepend=False, append=False)).reshape(-1, 2)
    smooth = np.convolve(samples, np.hanning(rate // 1000 + 1), "same")
    smooth = np.pad(smooth * (1 if (smooth**3).sum() >= 0 else -1), (0, rate // 10))
    marks = []
    for first, last in edges.tolist():
        start, end = middle + first * step - step // 2, min(middle + last * step - step // 2, len(samples))
        peak = start + int(smooth[start : max(end, start + 1)].argmax())
        marks.append(peak)
        for direction in (1, -1):
            mark = peak
            while True:
                period = round(rate / hertz[min(max((mark - middle + step // 2) // step, first), last - 1)])
                half, slack, guess = period // 2, period // 6, mark + direction * period
                if not max(start, 2 * period) <= guess < end or mark < half:
                    break
                around = smooth[guess - slack - half : guess + slack + half]
                mark = guess - slack + int(np.correlate(around, smooth[mark - half : mark + half]).argmax())
                marks.append(mark)
    return np.unique(np.array(marks, np.intp))
