"""Learns an acoustic model from a flat start: phones first, then phones in context, each with growing mixtures."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ruleengine.algorithms.speech.acoustic import (
    DIMENSIONS,
    SILENCE,
    STATES,
    UNCHANGED,
    LearnedModel,
    Mixtures,
    Senone,
)
from ruleengine.algorithms.speech.features import FrontEnd, near_speech
from ruleengine.learning.progress import Progress, tracked
from ruleengine.learning.speech.baum_welch import Counts, Triphone, Utterance
from ruleengine.learning.speech.tying import tie
from ruleengine.model.arrays import Floats, Ints

# The number of components after each round.
_PHONE_ROUNDS = (1, 1, 1, 1, 2, 2, 4, 4)
_NORMALISING_ROUNDS = (4, 6)
_FRAMES_A_GAUSSIAN = 80
_PRIOR_FRAMES = 20  # A component's variance leans so far towards its senone's.
_VARIANCE_FLOOR = 0.02  # of that of all frames
_FIRST_ROUNDS_FRAMES = 100_000
_FRAMES_TO_TURN, _TURNS = 20_000, 20


def _estimated(moments: Floats, fallback: Floats, floor: Floats) -> Mixtures:
    """`moments` are by senone and component. A senone with next to no frames takes the `fallback`'s."""
    moments = moments.copy()
    moments[:, 0] += fallback / fallback[0] * np.maximum(3 - moments[..., 0].sum(1, keepdims=True), 0)
    frames, pooled = np.maximum(moments[..., :1], 1e-9), moments.sum(1, keepdims=True)
    means, pooled = moments[..., 1 : 1 + DIMENSIONS] / frames, pooled / pooled[..., :1]
    wide = pooled[..., 1 + DIMENSIONS :] - pooled[..., 1 : 1 + DIMENSIONS] ** 2
    scatter = moments[..., 1 + DIMENSIONS :] - frames * means**2
    variances = np.maximum((scatter + _PRIOR_FRAMES * wide) / (frames + _PRIOR_FRAMES), floor)
    weights = moments[..., 0] * (moments[..., 0] >= np.minimum(3, moments[..., 0].max(1, keepdims=True)))
    return Mixtures(weights / weights.sum(1, keepdims=True), means, variances)


def _split(mixtures: Mixtures, frames: Floats, size: int) -> Mixtures:
    """The heaviest component of each senone is made two, until there are so many or its frames are too few."""
    more = max(size - mixtures.weights.shape[1], 0)
    weights = np.pad(mixtures.weights, ((0, 0), (0, more)))
    means, variances = (np.pad(each, ((0, 0), (0, more), (0, 0)), "edge") for each in mixtures[1:])
    for _ in range(size):
        own = np.flatnonzero((weights.min(1) == 0) & (weights.max(1) * frames >= 2 * _FRAMES_A_GAUSSIAN))
        old, new = (own, weights[own].argmax(1)), (own, weights[own].argmin(1))
        step = 0.2 * np.sqrt(variances[old])
        weights[old] = weights[new] = weights[old] / 2
        means[new], variances[new] = means[old] + step, variances[old]
        means[old] -= step
    return Mixtures(weights, means, variances)


class AcousticLearner:
    def __init__(
        self,
        front_end: FrontEnd,
        utterances: list[Utterance],
        variants: Sequence[Floats],
        triphones: Sequence[Triphone],
        progress: Progress,
    ) -> None:
        self.variants, self.progress = variants, progress
        self.front_end, self.utterances, self.triphones = front_end, utterances, triphones
        self.fits = np.zeros(len(utterances))  # each one's log likelihood a frame, in the last round
        self.speech: Floats = np.zeros(1 + 2 * DIMENSIONS)
        self.quiet = np.zeros(1 + 2 * DIMENSIONS)
        for observations in (utterance.observations.astype(np.float64) for utterance in utterances):
            moments = np.hstack([np.ones((len(observations), 1)), observations, observations**2])
            self.speech += moments.sum(0)
            self.quiet += moments[~near_speech(observations[:, 0], 8)].sum(0)
        self._set_whole(self.speech)

    def _set_whole(self, moments: Floats) -> None:
        self.speech = moments
        self.floor = _VARIANCE_FLOOR * _estimated(moments[None, None], moments, np.array(1e-4)).variances[0, 0]

    def _senone_of(self, model: LearnedModel) -> Ints:
        return np.array([model.hmm(*triphone).senones for triphone in self.triphones]).reshape(-1)

    def _flat_start(self) -> LearnedModel:
        """Every phone begins as the mean of all frames, and silence as that of the quiet ones."""
        phones = sorted({phone for _, phone, *_ in self.triphones})
        senones = tuple(Senone(phone, state) for phone in phones for state in range(STATES))
        moments = np.array([[self.quiet if senone.phone == SILENCE else self.speech] for senone in senones])
        mixtures = _estimated(moments, self.speech, self.floor)
        return LearnedModel(self.front_end, senones, np.full(len(senones), 0.7), mixtures, UNCHANGED)

    def _count(
        self, model: LearnedModel, task: str, step: int = 1, by_state: bool = False, products: bool = False
    ) -> Counts:
        senone_of, terms = self._senone_of(model), model.mixtures.terms()
        counts = Counts.empty(model.mixtures, len(senone_of) * by_state, products)
        for at in tracked(range(0, len(self.utterances), step), task, self.progress):
            utterance = self.utterances[at]._replace(observations=self.utterances[at].observations @ model.transform.T)
            self.fits[at] = counts.add(utterance, senone_of, terms, model.stays) / len(utterance.observations)
        return counts

    def _round(self, model: LearnedModel, size: int, task: str, step: int = 1) -> LearnedModel:
        counts = self._count(model, task, step)
        frames = counts.by_gaussian[..., 0].sum(1)
        mixtures = _split(_estimated(counts.by_gaussian, self.speech, self.floor), frames, size)
        return replace(model, stays=np.clip((counts.stays + 0.7) / (frames + 1), 0.05, 0.98), mixtures=mixtures)

    def _in_context(self, phones: LearnedModel) -> LearnedModel:
        by_state = self._count(phones, "Gathering contexts", by_state=True).by_state
        senones = tuple(tie(self.triphones, by_state, self.floor))
        stays = phones.stays[[phones.senones.index(Senone(*senone[:2])) for senone in senones]]
        tied, moments = replace(phones, senones=senones, stays=stays), np.zeros((len(senones), 1, by_state.shape[1]))
        np.add.at(moments[:, 0], self._senone_of(tied), by_state)
        return replace(tied, mixtures=_estimated(moments, self.speech, self.floor))

    def _decorrelated(self, model: LearnedModel) -> LearnedModel:
        """A semi-tied covariance (Gales, 1999): one turn of the features, which suits all senones best."""
        counts = self._count(model, "Turning the features", products=True)
        sums = counts.by_gaussian.sum(1)
        frames = np.maximum(sums[:, 0], 1e-9)
        means = sums[:, 1 : 1 + DIMENSIONS] / frames[:, None]
        covariances = counts.products / frames[:, None, None] - means[:, :, None] * means[:, None] + np.diag(self.floor)
        turn = np.eye(DIMENSIONS)
        for _ in range(_TURNS):
            variances = ((turn @ covariances) * turn).sum(2)
            inverses = np.linalg.inv(np.tensordot((frames[:, None] / variances).T, covariances, 1))
            for row, inverse in enumerate(inverses):
                cofactors = np.linalg.inv(turn)[:, row]
                turn[row] = inverse @ cofactors * np.sqrt(frames.sum() / (cofactors @ inverse @ cofactors))
        means, variances = means @ turn.T, ((turn @ covariances) * turn).sum(2)
        moments = np.hstack([np.ones((len(means), 1)), means, variances + means**2]) * frames[:, None]
        self._set_whole(moments.sum(0))
        mixtures = _estimated(moments[:, None], self.speech, self.floor)
        return replace(model, mixtures=mixtures, transform=turn.astype(np.float32))

    def _normalise_speakers(self, model: LearnedModel) -> None:
        for at in tracked(range(len(self.utterances)), "Fitting vocal tracts", self.progress):
            observations = model.best_variant(self.variants[at].astype(np.float32))
            self.utterances[at] = self.utterances[at]._replace(observations=observations)

    def learn(self, gaussians: int, context: bool) -> LearnedModel:
        model, step = self._flat_start(), max(int(self.speech[0]) // _FIRST_ROUNDS_FRAMES, 1)
        for number, size in enumerate(_PHONE_ROUNDS, 1):
            model = self._round(model, min(size, gaussians), f"Phones, round {number}", step if number < 5 else 1)
            if number in _NORMALISING_ROUNDS:
                self._normalise_speakers(model)
        model = self._in_context(model) if context else model
        model = self._decorrelated(model) if self.speech[0] >= _FRAMES_TO_TURN else model
        doublings = [min(2**power, gaussians) for power in range(1, (gaussians - 1).bit_length() + 1)]
        for number, size in enumerate([*sorted(2 * doublings), 1, 1], 1):
            model = self._round(model, size, f"Mixtures, round {number}")
            if number == 2:
                self._normalise_speakers(model)
        return model
