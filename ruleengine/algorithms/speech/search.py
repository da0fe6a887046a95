"""Finds the words and phones of a recording in a network, and how well each fits."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.speech.acoustic import AcousticModel, Hmm, Manner
from ruleengine.algorithms.speech.network import Network
from ruleengine.kernels.speech import beam_search
from ruleengine.model.arrays import Floats

_FRAMES_AT_ONCE = 300
_STRETCH = 30
# On recorded and on synthetic speech, the worst stretch of the right words fits twice as badly as a state held so long.
_HELD, _USUAL = 5, 2
_MOST_ACTIVE = 6000
_WIDER = 6  # how much wider the beam is made when no path has reached the end


class Step(NamedTuple):
    """A phone of the best path, in frames."""

    phone: str
    start: int
    end: int
    word: tuple[str, int] | None  # the word that begins here, with the number of its pronunciation


class Path(NamedTuple):
    """A frame's misfit is how far the path's state falls below the likeliest state of the whole model."""

    steps: list[Step]
    misfits: Floats
    usual: float = 0.0  # the misfit that even the right words would have, with this voice and this microphone
    speech: float = 0.0  # how much better its words fit their frames than a pause would

    def worst_stretch(self) -> tuple[int, int, float]:
        """The frames, about a word's worth, with the highest mean misfit."""
        width = min(_STRETCH, len(self.misfits))
        means = np.convolve(self.misfits, np.full(width, 1 / width), "valid")
        return int(means.argmax()), int(means.argmax()) + width, float(means.max())


class Searcher:
    def __init__(self, network: Network[Hmm], model: AcousticModel, manner: Manner) -> None:
        self.network, self.model, self.manner = network, model, manner
        weights, final = (manner.weight * each.astype(np.float64) for each in network.transducer.tables[4:])
        self._costs, self._final = weights + manner.penalty * (network.word_of >= 0), final
        self._senones = np.array([hmm.senones for hmm in network.units])
        self._stays = np.array([hmm.stays for hmm in network.units])
        self._pauses = [each for hmm in network.units if hmm.phone in model.fillers for each in hmm.senones]

    def best_path(self, observations: Floats) -> Path:
        """It has no steps if none is short enough for the recording."""
        network, graph, misfits = self.network, self.network.transducer, np.zeros(len(observations))
        held = np.zeros(len(observations))

        def blocks() -> Iterator[Floats]:
            for at in range(0, len(observations), _FRAMES_AT_ONCE):
                scores = self.model.scores(observations[at : at + _FRAMES_AT_ONCE])
                costs = scores.max(1, keepdims=True) - scores
                misfits[at : at + _FRAMES_AT_ONCE] = costs[:, self._pauses].min(1)
                held[at : at + _FRAMES_AT_ONCE] = _least_when_held(costs)
                yield costs

        tables = graph.first, network.unit_of, graph.target, self._costs, self._final, self._senones, self._stays
        for wider in (1, _WIDER):
            if found := beam_search(*tables, blocks(), wider * self.manner.beam, wider * _MOST_ACTIVE):
                break
        steps, start, pauses, spoken = [], 0, misfits.copy(), np.zeros(len(misfits), bool)
        for arc, end, misfit in found:
            word = network.words[network.word_of[arc]] if network.word_of[arc] >= 0 else None
            steps.append(Step(network.units[network.unit_of[arc]].phone, start, end, word))
            if steps[-1].phone not in self.model.fillers:  # A pause may be long, and hide a word.
                misfits[start:end], spoken[start:end] = misfit / (end - start), True
            start = end
        if not spoken.any():
            return Path(steps, misfits)
        return Path(steps, misfits, _USUAL * float(held[spoken].mean()), float((pauses - misfits)[spoken].mean()))


def _least_when_held(costs: Floats) -> Floats:
    """For each frame, the least mean cost of staying in any one state for a few frames about it."""
    width = min(_HELD, len(costs))
    sums = sum((costs[at : len(costs) - width + 1 + at] for at in range(1, width)), costs[: len(costs) - width + 1])
    return np.pad(sums.min(1) / width, (width // 2, (width - 1) // 2), "edge")
