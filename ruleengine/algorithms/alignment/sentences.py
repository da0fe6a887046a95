"""Pairs the sentences of two texts by their lengths in characters, with the figures of Gale and Church (1993)."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from ruleengine.kernels.alignment import cheapest_beads
from ruleengine.model.arrays import bounds_of
from ruleengine.model.limits import check_limit

# How often so many sentences of the one text go with so many of the other.
SHAPES = {(1, 1): 0.89, (1, 0): 0.0099, (0, 1): 0.0099, (2, 1): 0.089, (1, 2): 0.089, (2, 2): 0.011}
VARIANCE = 6.8  # of the difference in length, for each character

_STEPS, _FARTHEST = 256, 100  # of the table of costs, which is indexed by half the square of the deviation
_FIRST_BAND = 50


def beads(sources: Sequence[int], targets: Sequence[int]) -> list[tuple[range, range]]:
    """The sentences that belong together, in order. One side of a bead may be empty. No length may be 0."""
    ones, others = bounds_of(sources) * 1.0, bounds_of(targets) * 1.0
    # In the same units, so that a language with a terser script is not taken to leave things out.
    longer = max(ones[-1], others[-1])
    ones, others = ones * (longer / ones[-1]), others * (longer / others[-1])
    shapes, priors = np.array(list(SHAPES)), -np.log(list(SHAPES.values()))
    costs = -np.log([math.erfc(math.sqrt(step / _STEPS)) for step in range(_STEPS * _FARTHEST)])
    band = _FIRST_BAND + len(targets) // len(sources)
    while True:
        check_limit("alignment-cells", len(ones) * min(2 * band, len(others)), "this pair of texts")
        path = shapes[cheapest_beads(ones, others, shapes, priors, costs, _STEPS / VARIANCE, band)]
        i, j = bounds_of(path[:, 0]), bounds_of(path[:, 1])
        if band >= len(targets) or 2 * np.abs(j - i * len(targets) / len(sources)).max() < band:
            return list(zip(map(range, i[:-1], i[1:]), map(range, j[:-1], j[1:]), strict=True))
        band *= 4
