"""Aligns words for a command: with its progress, and the table behind the links."""

from __future__ import annotations

import math

import numpy as np

from ruleengine.algorithms.alignment.classroom import count_ratios
from ruleengine.algorithms.alignment.cognates import likeness
from ruleengine.algorithms.alignment.grids import Grids, Links
from ruleengine.algorithms.alignment.models import Aligner
from ruleengine.algorithms.alignment.words import Settings, align
from ruleengine.learning.progress import Progress

_MOST_ROWS = 200


class Working:
    """A row for each of the first pairs of words, and a column for each iteration."""

    def __init__(self, grids: Grids, settings: Settings) -> None:
        self._grids, self._shown = grids, np.lexsort(grids.pairs[::-1])[:_MOST_ROWS]
        self.left_out = len(grids.pairs[0]) - len(self._shown)
        self._columns: dict[str, list[float]] = {}
        self._perplexities: list[str] = []
        if settings.method == "distance":
            self._columns["cost"] = (1 - likeness(grids))[self._shown].tolist()
        elif settings.method == "ratios":
            self._columns["ratio"] = count_ratios(grids)[self._shown].tolist()

    def note(self, aligner: Aligner, log_likelihood: float) -> None:
        iteration = 1 + sum(name.startswith(aligner.model) for name in self._columns)
        self._columns[f"{aligner.model}:{iteration}"] = aligner.directions[0].table[self._shown].tolist()
        self._perplexities.append(f"{math.exp(-log_likelihood / len(self._grids.sides[1].words)):.3f}")

    def rows(self) -> list[list[str]]:
        words = (
            [side.words.values[at] for at in own[self._shown]]
            for side, own in zip(self._grids.sides, self._grids.pairs, strict=True)
        )
        numbers = ([f"{number:.3f}" for number in column] for column in self._columns.values())
        last = [["perplexity", "before", *self._perplexities]] if self._perplexities else []
        return [["source", "target", *self._columns], *map(list, zip(*words, *numbers, strict=True)), *last]


def aligned(grids: Grids, settings: Settings, progress: Progress, working: Working | None = None) -> Links:
    total = sum(settings.schedule.values())
    done = iter(range(1, total + 1))

    def watch(aligner: Aligner, log_likelihood: float) -> None:
        progress("aligning words", next(done), total)
        if working:
            working.note(aligner, log_likelihood)

    progress("aligning words", 0, total)
    return align(grids, settings, watch)
