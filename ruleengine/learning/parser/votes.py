"""Learns weighted votes: a linear model of the next action, trained on the parser's own configurations.

The perceptron wants the right action to lead by a margin. Training follows the model's own choices, mistakes included
(Goldberg and Nivre, 2012). Many sentences step together, so that their features are read at once.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import groupby

import numpy as np

from ruleengine.kernels.actions import teach
from ruleengine.kernels.perceptron import UNIT, Perceptron
from ruleengine.learning.parser.features import Features, frequent
from ruleengine.learning.parser.oracle import ILLEGAL, Oracle
from ruleengine.learning.parser.writing import LearnedRule
from ruleengine.learning.progress import Progress, tracked
from ruleengine.model.hashing import KeyTable
from ruleengine.notations.malt.transitions import LEFT_ARC, MOVES, RIGHT_ARC, Configurations, Ints, Mask

_MOST_LANES = 256
_RATE = 0.06
_DROPOUT = 0.3
_EXPLORATION = 0.9
_WRONG_RELATION = UNIT // 2  # The margin wanted over the right arc with a wrong relation; over a wrong move it is 1.
_SCALE = 50  # Written weights are whole numbers of this many to the margin.
# Before each run of passes over the treebank, rules are pruned to so many times the wanted number. Each run starts
# a new average, so the first only warms up.
_ROOM = (None, None, 3, 1.7, 1)
PASSES = (2, 14, 3, 3, 5)
# About how many characters it takes to write a vote for a move, a vote for a relation, and a clause beside its slot.
_MOVE_LENGTH, _RELATION_LENGTH, _CLAUSE_LENGTH = 11.5, 19, 12
_LEAST_PRICE = 3e-5  # The least worth for which a character is spent, however much room there is.


def learn_votes(
    features: Features, labelling: int, max_rules: int, leaves: Mask, runs: Sequence[int], progress: Progress
) -> Iterator[LearnedRule]:
    """`leaves` marks the words that the parser will be forbidden to make heads."""
    progress("collecting features", 0, None)
    learner = _Learner(features, labelling, leaves)
    passes = [(room, number) for room, count in zip(_ROOM, runs, strict=True) for number in range(count)]
    for done, (room, number) in enumerate(tracked(passes, "weighing votes", progress)):
        if room and not number:
            learner.prune(int(room * max_rules))
        elif not number:
            learner.perceptron.restart_average()
        learner.one_pass(_EXPLORATION if done else 0)
    return learner.rules()


class _Learner:
    """The perceptron's features are the numbers of the frequent keys. Its labels are the moves, then the actions."""

    def __init__(self, features: Features, labelling: int, leaves: Mask) -> None:
        self._leaves = np.append(False, leaves)
        self._features, self._treebank, self._random = features, features.treebank, np.random.default_rng(0)
        words = int(self._treebank.bounds[-1])
        steps = [keys for keys, _ in features.walk(self._random)]
        self._table = KeyTable.of(frequent(steps, 1 if words < 5000 else 2 if words < 80_000 else 4))
        self._template_of = features.templates.template_of(self._table.keys)
        self._last_labelling = int((self._template_of[1:] < labelling).sum())
        self._moves, self._relations = self._treebank.actions()
        self._buffers = (
            np.zeros(len(features.slots_of) + 1, np.int64),
            np.zeros(len(MOVES) + len(self._moves), np.int64),
        )
        self.perceptron = Perceptron(*self._buffers, _RATE, _DROPOUT)

    def one_pass(self, exploration: float) -> None:
        """Once through the treebank, in a random order."""
        state = self._treebank.start()
        oracle, waiting = Oracle(state, self._treebank.heads), self._random.permutation(state.first_words)
        lanes = min(_MOST_LANES, len(waiting) // 4 + 1)
        # The last few long sentences are left unfinished: alone, they would take many steps to teach little.
        while len(waiting) or len(state.top) > lanes // 16:
            room = lanes - len(state.top)
            state.begin(waiting[:room])
            waiting = waiting[room:]
            highest, right = self._teach(state, oracle)
            actions = np.where(self._random.random(len(right)) < exploration, highest, right)
            oracle.advance(self._moves[actions], self._relations[actions])

    def _teach(self, state: Configurations, oracle: Oracle) -> tuple[Ints, Ints]:
        costs = oracle.costs()
        costs[self._leaves[state.front], LEFT_ARC] = costs[self._leaves[state.top], RIGHT_ARC] = ILLEGAL
        margins = np.where(costs == ILLEGAL, -1, (costs > costs.min(1, keepdims=True)) * UNIT).take(self._moves, 1)
        gold_move, dependent = oracle.gold_arc()
        mislabelled = self._relations != self._treebank.relations[dependent][:, None]
        margins[mislabelled & (self._moves == gold_move[:, None]) & (margins == 0)] = _WRONG_RELATION
        found = self._table.find(self._features.keys(state)).T
        return teach(self.perceptron, *self._buffers, found, self._last_labelling, self._moves, margins)

    def prune(self, most_rules: int) -> None:
        """Keeps the votes that are worth the characters they take, at a price that leaves so many rules.

        Worth estimates the loss from dropping a vote, as in LeCun, Denker and Solla (1989), "Optimal brain damage".
        """
        rules, labels, weights, squares = self.perceptron.averaged()
        worth = weights**2 * np.sqrt(1 + squares)
        lengths = np.where(labels < len(MOVES), _MOVE_LENGTH, _RELATION_LENGTH)
        left_sides = [5 + sum(len(str(slot)) + _CLAUSE_LENGTH for slot in each) for each in self._features.slots_of]
        left_side = np.array(left_sides)[self._template_of]

        def worthwhile(price: float) -> Mask:
            pays: Mask = np.bincount(rules, np.maximum(worth - price * lengths, 0), len(left_side)) > price * left_side
            return pays

        low, high = _LEAST_PRICE, 1e3
        for _ in range(20):
            middle = (low * high) ** 0.5
            low, high = (middle, high) if worthwhile(middle).sum() > most_rules else (low, middle)
        kept = worthwhile(high)[rules] & (worth > high * lengths)
        self.perceptron.load(rules[kept], labels[kept], weights[kept], squares[kept])

    def rules(self) -> Iterator[LearnedRule]:
        """By template, and in each the weightiest rule first."""
        rules, labels, weights, _ = self.perceptron.averaged()
        whole = np.rint(weights * _SCALE).astype(np.int64)
        heft = np.bincount(rules, abs(whole), len(self._template_of))
        order = np.lexsort((rules, -heft[rules], self._template_of[rules]))
        actions = [(move, 0) for move in range(len(MOVES))]
        actions += zip(self._moves.tolist(), self._relations.tolist(), strict=True)
        listed = zip(*(array[order].tolist() for array in (rules, labels, whole)), strict=True)
        for rule, own in groupby(listed, lambda vote: vote[0]):
            votes: dict[tuple[int, int], int] = {}
            for _, label, weight in own:
                votes[actions[label]] = votes.get(actions[label], 0) + weight
            if ranked := sorted(((*action, weight) for action, weight in votes.items() if weight), key=lambda v: -v[2]):
                yield LearnedRule(self._features.filling(self._table.keys[rule]), ranked)
