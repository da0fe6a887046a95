"""K-means by cosine. It starts from the seeds that are least dense: whose mean cosine, pair by pair, is lowest."""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import combinations
from random import Random
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.vectors.weighting import Matrix, tally, unit_rows
from ruleengine.model.arrays import Floats, Ints

TRIES = 200
_MOST_ROUNDS = 100


class Round(NamedTuple):
    moved: int
    cosine: float  # the mean, from each vector to its centre


class Clustering(NamedTuple):
    """Clusters are numbered in the order of their first members."""

    clusters: Ints
    cosines: Floats  # of each vector with its centre
    centres: Matrix
    seeds: tuple[int, ...]
    density: float
    rounds: list[Round]

    def weightiest(self, cluster: int, names: Sequence[str], most: int) -> list[str]:
        """The names of the columns that weigh most in a cluster's centre."""
        centre = self.centres[[cluster]]
        weighed = zip(np.round(-centre.data, 9).tolist(), map(names.__getitem__, centre.indices), strict=True)
        return [name for _, name in sorted(weighed)[:most]]


def density(vectors: Matrix) -> float:
    """Of vectors of length 1."""
    size = vectors.shape[0]
    total = np.bincount(vectors.indices, vectors.data)
    return max(float(total @ total - size), 0.0) / max(size * (size - 1), 1)


def _seeds(vectors: Matrix, k: int, random: Random) -> tuple[int, ...]:
    """Of all sets of k if they are few, and otherwise of some that are drawn."""
    rows = range(vectors.shape[0])
    drawn = (tuple(sorted(random.sample(rows, k))) for _ in range(TRIES))
    sets = combinations(rows, k) if math.comb(len(rows), min(k, len(rows) - k, 20)) <= TRIES else drawn
    return min(sets, key=lambda seeds: round(density(vectors[list(seeds)]), 12))


def _assign(vectors: Matrix, centres: Matrix) -> tuple[Ints, Floats]:
    """A cluster that would be empty takes the vector that fits worst in a cluster that can spare one."""
    cosines = np.round((vectors @ centres.T).toarray(), 12)
    clusters, fits = cosines.argmax(axis=1), cosines.max(axis=1)
    sizes = np.bincount(clusters, minlength=centres.shape[0])
    for vacant in np.flatnonzero(sizes == 0):
        row = np.where(sizes[clusters] > 1, fits, np.inf).argmin()
        sizes[clusters[row]] -= 1
        clusters[row], sizes[vacant] = vacant, 1
    return clusters, cosines[np.arange(len(clusters)), clusters]


def k_means(vectors: Matrix, k: int, seed: int = 0) -> Clustering:
    """No vector may be empty, and there must be at least k."""
    vectors = unit_rows(vectors)
    seeds, rows = _seeds(vectors, k, Random(seed)), np.arange(vectors.shape[0])
    centres, clusters, rounds = vectors[list(seeds)], np.full(len(rows), -1), list[Round]()
    while len(rounds) < _MOST_ROUNDS and (not rounds or rounds[-1].moved):
        before, (clusters, cosines) = clusters, _assign(vectors, centres)
        rounds.append(Round(int((clusters != before).sum()), float(cosines.mean())))
        centres = unit_rows(tally(clusters, rows, (k, len(rows))) @ vectors)
    order = np.argsort(np.unique(clusters, return_index=True)[1])
    return Clustering(
        np.argsort(order)[clusters], cosines, centres[order], seeds, density(vectors[list(seeds)]), rounds
    )
