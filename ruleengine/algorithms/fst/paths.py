"""The lightest paths of a transducer."""

from __future__ import annotations

from collections import Counter
from heapq import heappop, heappush
from itertools import count
from math import inf
from typing import TypeAlias

import numpy as np

from ruleengine.algorithms.fst.optimising import trim
from ruleengine.algorithms.fst.transducer import EPSILON, Path, Transducer, check_size
from ruleengine.model.diagnostics import Error

_Trail: TypeAlias = "tuple[_Trail, tuple[str, str]] | None"


def _distances(one: Transducer) -> list[float]:
    """The least weight from each state to an end (Bellman 1958), which allows weights below 0."""
    distance, source = one.final.astype(float), one.columns.source
    for _ in range(one.states + 1):
        before = distance.copy()
        np.minimum.at(distance, source, one.weight + before[one.target])
        if (distance >= before - 1e-6).all():
            return list(distance)
    raise Error("the transducer has a cycle of negative weight, so no path is the lightest")


def best_paths(one: Transducer, n: int = 1) -> list[Path]:
    """Of two with the same weight, the shorter comes first. Flags are not checked.

    After Mohri and Riley (2002), An Efficient Algorithm for the N-Best-Strings Problem.
    """
    one = trim(one)
    ahead, found, visits, order = [*_distances(one), 0.0], list[Path](), Counter[int](), count(1)
    agenda: list[tuple[float, int, int, float, int, _Trail]] = [(ahead[0], 0, 0, 0.0, 0, None)]
    while agenda and len(found) < n:
        _, length, _, weight, state, trail = heappop(agenda)
        visits[state] += 1
        if state < 0:
            pairs = []
            while trail:
                trail, pair = trail
                pairs.append(pair)
            found.append(Path(tuple(pair for pair in pairs[::-1] if pair != (EPSILON, EPSILON)), round(weight, 6)))
        elif visits[state] <= n:
            for _, target, upper, lower, more in [*one.arcs(state), (0, -1, "", "", float(one.final[state]))]:
                if more < inf:
                    rank = round(weight + more + ahead[target], 5), length + bool(upper or lower), next(order)
                    heappush(agenda, (*rank, weight + more, target, (trail, (upper, lower))))
            check_size(len(agenda))
    return found
