"""All the possible arcs of a sentence with their weights, and the heaviest tree among them.

McDonald, Pereira, Ribarov and Hajič (2005), "Non-projective dependency parsing using spanning tree algorithms".
"""

from __future__ import annotations

import numpy as np

from ruleengine.algorithms.linear.model import LinearModel
from ruleengine.algorithms.linear.reading import ARC_EDGES, BatchFeatures, Words
from ruleengine.kernels.linear import arc_scores
from ruleengine.kernels.spanning import Contraction, chu_liu_edmonds, eisner
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.batch import Batch

# The label that counts for all relations, the one that forbids an arc, and the relation that every section has.
FIRST_LABELS = ("*", "never", "dep")
ANY, NEVER, DEP = range(3)


def heaviest_tree(scores: Floats, projective: bool, steps: list[Contraction] | None = None) -> tuple[Ints, float]:
    """Each node's head, with one word under the root. Also what arcs from the root were lowered by to ensure that."""
    if projective:
        return eisner(scores), 0
    heads = chu_liu_edmonds(scores, steps)
    if np.count_nonzero(heads) == len(heads) - 2:
        return heads, 0
    lowered, penalty = scores.copy(), decisive(scores)
    lowered[0] -= penalty
    if steps is not None:
        steps.clear()
    return chu_liu_edmonds(lowered, steps), penalty


def decisive(scores: Floats) -> float:
    """More than any two trees can differ by."""
    return float(np.ptp(scores)) * len(scores) + 1


class Graphs:
    """Those of one batch. Node 0 is the root, and weights are in millionths."""

    def __init__(self, model: LinearModel, batch: Batch) -> None:
        self.model, self.bounds = model, batch.bounds.tolist()
        self.features = BatchFeatures(model.templates, Words.of(batch, ARC_EDGES))
        self._scores = np.zeros(len(model.labels), np.int64)
        self._weights = model.weights(self.features, self._scores)

    def arcs(self, sentence: int) -> tuple[Ints, Ints]:
        """By head and dependent, the weight and the relation, which is negative where the arc is forbidden."""
        return arc_scores(self.features.kernel, self._weights, self._scores, *self.bounds[sentence : sentence + 2])

    def read(self, sentence: int, head: int, dependent: int) -> int:
        """Puts one arc's keys in `features`, and returns their number."""
        first, end = self.bounds[sentence : sentence + 2]
        return self.features.kernel.read_arc(first, end, first + dependent - 1, first + head - 1 if head else -1)

    def rules_for(self, sentence: int, head: int, dependent: int) -> Ints:
        return self.model.rules_with(self.features.keys[: self.read(sentence, head, dependent)])[0]


def without_forbidden(weights: Ints, relations: Ints) -> Floats:
    """Where every tree has a forbidden arc, the heaviest of those with the fewest then wins."""
    scores: Floats = weights.astype(float)
    if (forbidden := relations < 0).any():
        scores[forbidden] -= decisive(scores)
    return scores
