"""Viterbi against trying every path."""

from itertools import pairwise, product

import numpy as np
import pytest

from ruleengine.kernels.viterbi import best_paths
from ruleengine.model.arrays import bounds_of
from ruleengine.model.diagnostics import Error

pytestmark = pytest.mark.kernels


def trellis(seed, second_order):
    random = np.random.default_rng(seed)
    bounds = bounds_of(random.integers(0, 5, 4))
    counts = random.integers(1, 4, bounds[-1])
    return {
        "sequence_bounds": bounds,
        "first_candidates": random.integers(0, 6, len(counts)),
        "candidate_counts": counts,
        "candidate_states": random.integers(0, 3, 8),
        "candidate_scores": random.normal(size=8),
        "transitions": random.normal(size=(7 if second_order else 4, 4)),
        "histories": random.integers(0, 7, (4, 4)) if second_order else None,
    }


def score(path, given):
    states, histories = [3, 3, *given["candidate_states"][list(path)], 3], given["histories"]
    steps = zip(states, states[1:], states[2:], strict=False)
    moves = sum(given["transitions"][b if histories is None else histories[a, b], c] for a, b, c in steps)
    return moves + given["candidate_scores"][list(path)].sum()


@pytest.mark.parametrize("second_order", [False, True])
def test_no_path_scores_higher(second_order):
    for seed in range(40):
        given = trellis(seed, second_order)
        chosen, bounds = best_paths(**given).tolist(), given["sequence_bounds"]
        runs = [range(f, f + n) for f, n in zip(given["first_candidates"], given["candidate_counts"], strict=True)]
        for start, end in pairwise(bounds):
            paths = list(product(*runs[start:end]))
            assert tuple(chosen[start:end]) in paths
            assert score(chosen[start:end], given) == pytest.approx(max(score(path, given) for path in paths))


def test_a_long_sequence_outgrows_the_first_trellis_and_ties_go_to_the_earlier_candidate():
    tokens = np.ones(3000, int)
    chosen = best_paths(np.array([0, 3000]), tokens, 2 * tokens, np.array([0, 1, 0]), np.zeros(3), np.zeros((3, 3)))
    assert chosen.tolist() == [1] * 3000


@pytest.mark.parametrize(
    "name", ["sequence_bounds", "first_candidates", "candidate_counts", "candidate_states", "histories"]
)
@pytest.mark.parametrize("damage", [-1, 10**6])
def test_damaged_tables_are_refused(name, damage):
    given = trellis(1, second_order=True)
    given[name].flat[1] = damage
    with pytest.raises(Error, match="damaged"):
        best_paths(**given)


def test_scores_of_arcs_come_by_token_candidate_and_candidate_before():
    two_words = (np.array([0, 2]), np.array([0, 0]), np.array([2, 2]), np.zeros(2, int), np.zeros(2), np.zeros((1, 1)))
    assert best_paths(*two_words, arc_scores=np.array([1.0, 0, 0, 5, 3, 0])).tolist() == [1, 0]
    with pytest.raises(Error, match="too few scores"):
        best_paths(*two_words, arc_scores=np.zeros(5))
