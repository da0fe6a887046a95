"""Learns weighted votes: a linear model of the next action, trained on the parser's own configurations.

The loss is the multiclass hinge, minimised with AdaGrad (Duchi, Hazan and Singer, 2011) and averaged. Training follows
the model's own choices, mistakes included (Goldberg and Nivre, 2012). Many sentences step together, and each step is
one mini-batch.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.learning.parser.features import Features, frequent
from ruleengine.learning.parser.oracle import ILLEGAL, Oracle
from ruleengine.learning.parser.weights import Weights
from ruleengine.learning.parser.writing import LearnedRule
from ruleengine.learning.progress import Progress, tracked
from ruleengine.notations.malt.transitions import MOVES, Configurations, Ints

_MOST_LANES = 256
_DROPOUT = 0.3  # The share of matching rules that is silenced at each step, so that no rule leans on another.
_EXPLORATION = 0.9
_WRONG_RELATION = 0.5  # The margin wanted over the right arc with a wrong relation; over a wrong move it is 1.
_SCALE = 50  # Written weights are whole numbers of this many to the margin.
# Passes over the treebank, after pruning to so many times the wanted number of rules. Each run of passes
# starts a new average, so the first two only warm up.
_SCHEDULE = ((None, 2), (None, 14), (3, 3), (1.7, 3), (1, 5))


def learn_votes(features: Features, labelling: int, max_rules: int, progress: Progress) -> Iterator[LearnedRule]:
    random = np.random.default_rng(0)
    progress("collecting features", 0, None)
    words = int(features.treebank.bounds[-1])
    keys = frequent([keys for keys, _ in features.walk(random)], 1 if words < 5000 else 2 if words < 80_000 else 4)
    weights = Weights(features, keys, labelling)
    passes = [(room, number) for room, count in _SCHEDULE for number in range(count)]
    for done, (room, number) in enumerate(tracked(passes, "weighing votes", progress)):
        if room and not number:
            weights = weights.pruned(int(room * max_rules))
        elif not number:
            weights.restart_average()
        _Pass(weights, random, _EXPLORATION if done else 0).run()
    return _rounded(weights)


class _Pass:
    """Once through the treebank, in a random order."""

    def __init__(self, weights: Weights, random: np.random.Generator, exploration: float) -> None:
        self._weights, self._random, self._exploration = weights, random, exploration
        self._treebank = weights.features.treebank

    def run(self) -> None:
        state = self._treebank.start()
        oracle, waiting = Oracle(state, self._treebank.heads), self._random.permutation(state.first_words)
        lanes = min(_MOST_LANES, len(waiting) // 20 + 1)
        # The last few long sentences are left unfinished: alone, they would take many steps to teach little.
        while len(waiting) or len(state.top) > lanes // 8:
            room = lanes - len(state.top)
            state.begin(waiting[:room])
            waiting = waiting[room:]
            actions = self._step(state, oracle)
            oracle.advance(self._weights.moves[actions], self._weights.relations[actions])

    def _step(self, state: Configurations, oracle: Oracle) -> Ints:
        weights = self._weights
        rows = weights.table.find(weights.features.keys(state))
        rows *= self._random.integers(256, size=rows.shape, dtype=np.uint8) >= int(_DROPOUT * 256)
        move_costs = oracle.costs()
        extra = np.minimum(move_costs - move_costs.min(1, keepdims=True), 1).astype(np.float32)
        margins = extra.take(weights.moves, 1)
        gold_move, dependent = oracle.gold_arc()
        gold_relation = self._treebank.relations[dependent]
        mislabelled = (weights.moves == gold_move[:, None]) & (weights.relations != gold_relation[:, None])
        np.maximum(margins, mislabelled * np.float32(_WRONG_RELATION), out=margins)
        scores = weights.scores(rows)
        scores[(move_costs == ILLEGAL).take(weights.moves, 1)] = -np.inf
        # Where the only cheap move is an arc in a direction that the treebank lacks, nothing is learned.
        right = np.where(margins == 0, scores, -np.inf).argmax(1)
        rival, lanes = (scores + margins).argmax(1), np.arange(len(right))
        wrong = (margins[lanes, rival] > 0) & (margins[lanes, right] == 0)
        weights.update(rows[:, wrong], right[wrong], rival[wrong])
        taken: Ints = np.where(self._random.random(len(right)) < self._exploration, scores.argmax(1), right)
        return taken


def _rounded(weights: Weights) -> Iterator[LearnedRule]:
    """By template, and in each the weightiest rule first."""
    by_move, by_action = weights.split(np.rint(weights.average() * _SCALE).astype(np.int64))
    actions = [(move, 0) for move in range(len(MOVES))]
    actions += zip(weights.moves.tolist(), weights.relations.tolist(), strict=True)
    heft = abs(by_move).sum(1)
    heft[: len(by_action)] += abs(by_action).sum(1)
    keys = weights.table.keys
    order = np.lexsort((-heft, weights.features.templates.template_of(keys)))
    for row in order[heft[order] > 0].tolist():
        written = by_move[row].tolist() + (by_action[row].tolist() if row < len(by_action) else [])
        votes: dict[tuple[int, int], int] = {}
        for action, weight in zip(actions, written, strict=False):
            if weight:
                votes[action] = votes.get(action, 0) + weight
        if ranked := sorted(
            ((*action, weight) for action, weight in votes.items() if weight), key=lambda vote: -vote[2]
        ):
            yield LearnedRule(weights.features.filling(keys[row]), ranked)
