from itertools import pairwise, product

import numpy as np
import pytest

from ruleengine.kernels.speech import beam_search, forward_backward, warp
from ruleengine.model.arrays import bounds_of

pytestmark = pytest.mark.kernels


def cheapest(arcs, final, senones, stays, costs):
    """The twin: Viterbi over every state, with no beam. Gives the arcs of the best path, with their ends."""

    def closed(nodes):
        for _ in final:
            for source, hmm, target, cost in arcs:
                if hmm < 0 and source in nodes:
                    way = (nodes[source][0] + cost, nodes[source][1])
                    nodes[target] = min(nodes.get(target, way), way)
        return nodes

    nodes, states = closed({0: (0.0, ())}), {}
    for frame, row in enumerate(costs):
        before, states, reached = states, {}, {}
        for arc, (source, hmm, target, cost) in enumerate(arcs):
            for state in range(3) if hmm >= 0 else ():
                ways = [(nodes[source][0] + cost, nodes[source][1])] if not state and source in nodes else []
                for old, chance in ((state, stays[hmm, state]), (state - 1, 1 - stays[hmm, state - 1])):
                    if (arc, old) in before:
                        ways.append((before[arc, old][0] - np.log(chance), before[arc, old][1]))
                if ways:
                    states[arc, state] = (min(ways)[0] + float(row[senones[hmm, state]]), min(ways)[1])
            if (arc, 2) in states:
                way = (states[arc, 2][0] - np.log(1 - stays[hmm, 2]), (*states[arc, 2][1], (arc, frame + 1)))
                reached[target] = min(reached.get(target, way), way)
        nodes = closed(reached)
    ends = [(total + final[node], path) for node, (total, path) in nodes.items() if final[node] < np.inf]
    return list(min(ends)[1]) if ends else []


@pytest.mark.parametrize("seed", range(25))
def test_a_wide_beam_finds_the_cheapest_path(seed):
    random = np.random.default_rng(seed)
    drawn = ((*random.integers([0, -1, 0], [5, 4, 5]).tolist(), random.uniform(0, 3)) for _ in range(14))
    arcs = sorted(arc for arc in drawn if arc[1] >= 0 or arc[0] < arc[2])
    final = np.where(random.random(5) < 0.5, random.uniform(0, 2, 5), np.inf)
    senones, stays = random.integers(0, 6, (4, 3)), random.uniform(0.2, 0.8, (4, 3))
    costs = random.uniform(0, 5, (random.integers(2, 20), 6)).astype(np.float32)
    source, hmm, target, cost = map(np.array, zip(*arcs, strict=True))
    first, blocks = bounds_of(np.bincount(source, minlength=5)), np.array_split(costs, 2)
    found = beam_search(first, hmm, target, cost, final, senones, stays, blocks, 1e6, 10**6)
    assert [step[:2] for step in found] == cheapest(arcs, final, senones, stays, costs)


def test_a_narrow_beam_drops_the_path_that_starts_badly():
    costs = np.array([[0, 9]] * 3 + [[9, 0]] * 5, np.float32)
    tables = np.array([0, 2, 2]), np.array([0, 1]), np.array([1, 1]), np.zeros(2), np.array([np.inf, 0])
    models = np.array([[0, 0, 0], [1, 1, 1]]), np.full((2, 3), 0.5)
    assert beam_search(*tables, *models, [costs], 100, 10) == [(1, 8, 27)]
    assert beam_search(*tables, *models, [costs], 20, 10) == [(0, 8, 45)]


@pytest.mark.parametrize("seed", range(5))
def test_forward_backward_sums_over_all_paths(seed):
    random, frames = np.random.default_rng(seed), 5
    moves, (initial, final), columns = random.normal(size=(3, 3)), random.normal(size=(2, 3)), np.array([1, 0, 1])
    emissions = random.normal(size=(frames, 2)).astype(np.float32)
    chances, counts, total = np.zeros((frames, 3)), np.zeros((3, 3)), 0
    for path in product(range(3), repeat=frames):
        steps = sum(moves[step] for step in pairwise(path))
        weight = np.exp(
            initial[path[0]] + steps + emissions[range(frames), columns[list(path)]].sum() + final[path[-1]]
        )
        chances[range(frames), path] += weight
        np.add.at(counts, (path[:-1], path[1:]), weight)
        total += weight
    found = forward_backward(
        np.arange(0, 10, 3), np.tile(range(3), 3), moves.ravel(), initial, final, columns, emissions, 1e9
    )
    for ours, theirs in zip(found, (np.log(total), chances / total, counts.ravel() / total), strict=True):
        assert ours == pytest.approx(theirs, abs=1e-5)


@pytest.mark.parametrize("seed", range(5))
def test_warping_finds_the_cheapest_pairing(seed):
    random = np.random.default_rng(seed)
    one, other = random.normal(size=(4, 2)), random.normal(size=(5, 2))
    gaps = np.linalg.norm(one[:, None] - other, axis=2)

    def least(i, j):
        if min(i, j) < 0:
            return 0 if i == j else np.inf
        return gaps[i, j] + min(least(i - 1, j), least(i, j - 1), least(i - 1, j - 1) + gaps[i, j])

    distance, path = warp(one, other)
    assert distance == pytest.approx(least(3, 4) / 9)
    weighted = (gaps[i, j] * (i - a + j - b) for (a, b), (i, j) in pairwise([(-1, -1), *path]))
    assert sum(weighted) / 9 == pytest.approx(distance)
