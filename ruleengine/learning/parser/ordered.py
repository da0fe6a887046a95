"""Learns an ordered list: again and again, the rule that corrects the most decisions goes in front of the others.

Webb and Brkic (1993), "Learning decision lists by prepending inferred rules". A rule's loss on the configurations that
it matches never changes, so only the list's own loss on them has to be kept up to date.
"""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from ruleengine.learning.parser.features import Features, frequent
from ruleengine.learning.parser.oracle import ILLEGAL
from ruleengine.learning.parser.writing import LearnedRule
from ruleengine.learning.progress import Progress
from ruleengine.model.arrays import bounds_of
from ruleengine.model.hashing import KeyTable
from ruleengine.notations.malt.transitions import LEFT_ARC, MOVES, SHIFT, Ints, Mask

_WRONG_MOVE, _WRONG_RELATION = 2, 1
_NARROWNESS = 0.02  # How much less a rule's gain counts for each clause: of two equal rules the shorter generalises.


class _Examples(NamedTuple):
    """A row a configuration. `relations` has, under the move that makes a gold arc, its relation; else 0."""

    rows: Ints
    legal: Mask
    move_losses: Ints
    relations: Ints


def _examples(features: Features, least: int) -> tuple[KeyTable, _Examples]:
    steps, costs, relations = [], [], []
    for keys, oracle in features.walk(np.random.default_rng(0)):
        move, dependent = oracle.gold_arc()
        steps.append(keys)
        costs.append(oracle.costs())
        relations.append((move[:, None] == np.arange(len(MOVES))) * features.treebank.relations[dependent, None])
    table, cost = KeyTable.of(frequent(steps, least)), np.concatenate(costs)
    rows = np.concatenate([table.find(keys).T.astype(np.int32) for keys in steps])
    losses = (cost > cost.min(1, keepdims=True)) * _WRONG_MOVE
    return table, _Examples(rows, cost != ILLEGAL, losses, np.concatenate(relations))


class _Search:
    """`gains[move, key]` is by how much the loss would fall if that rule went first, with `relations[move, key]`."""

    def __init__(self, examples: _Examples, keys: int, relation_count: int, usual_relations: Ints) -> None:
        self._examples = examples
        flat = examples.rows.ravel()
        self._matches = (np.argsort(flat, kind="stable") // examples.rows.shape[1]).astype(np.int32)
        self._starts = bounds_of(np.bincount(flat, minlength=keys))
        self._losses = examples.move_losses[:, SHIFT].copy()
        self.deciders = np.full(len(self._losses), -1)
        self.gains = np.zeros((len(MOVES), keys), np.int64)
        self.relations = usual_relations[:, None].repeat(keys, 1)
        for move in range(len(MOVES)):
            is_arc = examples.legal[:, move] & (examples.relations[:, move] > 0) & (examples.move_losses[:, move] == 0)
            change = (self._losses - examples.move_losses[:, move] - is_arc * _WRONG_RELATION) * examples.legal[:, move]
            for rows in examples.rows.T:
                np.add.at(self.gains[move], rows, change)
            if move >= LEFT_ARC:
                self._choose_relations(move, is_arc, relation_count)

    def _choose_relations(self, move: int, is_arc: Mask, width: int) -> None:
        pairs = self._examples.rows[is_arc].astype(np.int64) * width + self._examples.relations[is_arc, move, None]
        pairs, counts = np.unique(pairs, return_counts=True)
        order = np.lexsort((-counts, pairs // width))
        commonest = order[np.diff(pairs[order] // width, prepend=-1) != 0]
        keys = pairs[commonest] // width
        self.relations[move, keys] = pairs[commonest] % width
        self.gains[move, keys] += counts[commonest] * _WRONG_RELATION

    def prepend(self, move: int, key: int, number: int) -> None:
        examples = self._examples
        matched = self._matches[self._starts[key] : self._starts[key + 1]]
        matched = matched[examples.legal[matched, move]]
        gold, losses = examples.relations[matched, move], examples.move_losses[matched, move]
        losses = np.maximum(losses, ((gold > 0) & (gold != self.relations[move, key])) * _WRONG_RELATION)
        change = losses - self._losses[matched]
        self._losses[matched], self.deciders[matched] = losses, number
        for other, gains in enumerate(self.gains):
            affected = (change != 0) & examples.legal[matched, other]
            np.add.at(gains, examples.rows[matched[affected]].ravel(), change[affected].repeat(examples.rows.shape[1]))


def learn_list(features: Features, max_rules: int, progress: Progress) -> Iterator[LearnedRule]:
    progress("collecting features", 0, None)
    treebank = features.treebank
    words = int(treebank.bounds[-1])
    least_gain = 1 if words < 5000 else 4 if words < 80_000 else 6
    table, examples = _examples(features, (least_gain + 1) // _WRONG_MOVE)
    usual = np.array([np.bincount(gold[gold > 0], minlength=1).argmax() for gold in examples.relations.T])
    search = _Search(examples, len(table.keys), len(treebank.vocabularies["rel"]), usual)
    clauses = np.array(list(map(len, features.slots_of)))[features.templates.template_of(table.keys)]
    preference = np.append(0, 1 - _NARROWNESS * clauses[1:])
    rules: list[LearnedRule] = []
    for move, key in _best_first(search.gains, preference, least_gain):
        search.prepend(move, key, len(rules))
        rules.append(LearnedRule(features.filling(table.keys[key]), [(move, int(search.relations[move, key]), None)]))
        progress("choosing rules", len(rules), None)
        if len(rules) == max_rules:
            break
    # A rule that decides no example has been overruled everywhere by those that went in front of it.
    return (rules[number] for number in np.unique(search.deciders)[::-1].tolist() if number >= 0)


def _best_first(gains: Ints, preference: np.ndarray, least: int) -> Iterator[tuple[int, int]]:
    """Moves and keys, while `gains` changes. The whole table is searched only when a shortlist has run dry."""
    while (best := (merits := (gains * preference).ravel()).max()) > least - 1:
        floor = max(0.8 * best, least - 1)
        moves, keys = np.divmod(np.flatnonzero(merits > floor), gains.shape[1])
        while (shortlisted := gains[moves, keys] * preference[keys]).max() > floor:
            chosen = shortlisted.argmax()
            yield int(moves[chosen]), int(keys[chosen])
