import random

import pytest
from rapidfuzz.distance import OSA, Levenshtein

from ruleengine.algorithms.edit_distance import CostRule, EditCosts
from ruleengine.matching.conditions import ANYTHING
from ruleengine.model.diagnostics import Span

pytestmark = pytest.mark.kernels


def weighted(*weights):
    return lambda first, second: Levenshtein.distance(first, second, weights=weights)


@pytest.mark.parametrize("alphabet", ["abc", "aéß", "aя語"])
@pytest.mark.parametrize(
    ("costs", "peer"),
    [
        ({}, Levenshtein.distance),
        ({"swap": 1}, OSA.distance),
        ({"insert": 2, "delete": 2, "exchange": 2}, weighted(2, 2, 2)),
        ({"insert": 2, "delete": 2, "exchange": 3}, weighted(2, 2, 3)),
        ({"insert": 3, "exchange": 5}, weighted(3, 1, 5)),
    ],
)
def test_distances_equal_rapidfuzz_and_alignments_add_up(alphabet, costs, peer):
    chance = random.Random(1)
    lengths = [*(chance.randrange(9) for _ in range(60)), 63, 64, 64, 65, 130, 0, 3, 129, 140, 135]
    texts = ["".join(chance.choices(alphabet, k=length)) for length in lengths]
    rules = tuple(CostRule(edit, ANYTHING, ANYTHING, cost, Span("")) for edit, cost in costs.items())
    comparison = EditCosts("letters", rules).of_letters(texts)
    expected = list(map(peer, texts[::2], texts[1::2]))
    assert comparison.distances().tolist() == expected
    assert [sum(edit.cost for edit in comparison.alignment(pair)) for pair in range(32)] == expected[:32]
