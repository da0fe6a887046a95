# cython: initializedcheck=False
"""Reads the features of words and arcs, and decides or learns by their weights.

A slot reads one code from around a word, and a template joins some slots' codes into a key. Code 0 is a value that no
rule names, so a template that reads it gives no key. `algorithms/linear` builds the tables.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import exp, log

from ruleengine.kernels.support import filled, grown, view
from ruleengine.model.arrays import Floats, Ints

if not cython.compiled:
    from ruleengine.kernels.support import ConstInt64s, Float64s, Int32s, Int64s, check_signals

# How a slot reads: at offsets from the word or its head, by their distance, or all of a range of codes.
AT_WORD, AT_HEAD, PAIR, RANGE, BETWEEN = range(5)
# What a slot makes of its codes. A bag gives a key for each distinct code, or for each one.
GREATEST, NONE_OF, BAG, BAG_WITH_REPEATS = range(4)


@cython.cclass
class Features:
    """The slots and templates of a model, over the codes of one batch.

    A slot is `reading, joining, start of its row of codes, first, end`. Those last two bound its offsets, or with
    RANGE say where in `ranges` the words' firsts and ends begin. Before each row stand its codes for the root, and for
    places before, after and beyond the sentence. A template is `least key, bag slot or -1, its stride, first member,
    end`, and a member is `slot, stride`. A row of tags is `start, start of the labels' codes`.
    """

    slots: ConstInt64s
    offsets: ConstInt64s
    templates: ConstInt64s
    members: ConstInt64s
    ranges: ConstInt64s
    tag_rows: ConstInt64s
    codes: Int32s
    values: Int64s
    bag_bounds: Int64s
    bags: Int64s
    seen: Int64s
    stamp: cython.longlong
    keys: Int64s
    first: cython.longlong
    end: cython.longlong

    def __init__(self, tables: Any, ranges: Ints, tag_rows: Ints, codes: Ints, keys: Ints) -> None:
        self.slots, self.offsets = view(tables.slots, np.int64), view(tables.offsets, np.int64)
        self.templates, self.members = view(tables.templates, np.int64), view(tables.members, np.int64)
        self.ranges, self.tag_rows = view(ranges, np.int64), view(tag_rows, np.int64)
        self.codes, self.keys = view(codes, np.int32), view(keys, np.int64)
        self.values, self.bag_bounds = (
            filled(len(tables.slots), 0, np.int64),
            filled(len(tables.slots) + 1, 0, np.int64),
        )
        self.bags, self.seen, self.stamp = filled(len(keys), 0, np.int64), filled(tables.bag_codes, 0, np.int64), 0

    @cython.cfunc
    @cython.final
    def set_label(self, word: cython.longlong, label: cython.longlong) -> cython.void:
        row: cython.Py_ssize_t
        for row in range(0, len(self.tag_rows), 2):
            self.codes[self.tag_rows[row] + word] = self.codes[self.tag_rows[row + 1] + label]

    @cython.cfunc
    @cython.final
    def read_slots(self, word: cython.longlong, head: cython.longlong) -> cython.void:
        slot: cython.Py_ssize_t
        at: cython.longlong
        code: cython.longlong
        in_bags: cython.longlong = 0
        for slot in range(len(self.values)):
            reading: cython.longlong = self.slots[5 * slot]
            joining: cython.longlong = self.slots[5 * slot + 1]
            row: cython.longlong = self.slots[5 * slot + 2]
            first: cython.longlong = self.slots[5 * slot + 3]
            end: cython.longlong = self.slots[5 * slot + 4]
            value: cython.longlong = 0
            if reading <= 1:
                origin: cython.longlong = head if reading else word
                for at in range(first, end):
                    place: cython.longlong = origin + self.offsets[at]
                    if origin < 0:
                        place = -4 if place == origin else -1
                    elif place < self.first:
                        place = -3 if place == self.first - 1 else -1
                    elif place >= self.end:
                        place = -2 if place == self.end else -1
                    value = max(value, self.codes[row + place])
            elif reading == 2:
                place = word - max(head, self.first - 1)
                value = self.codes[row + (2 * place if place > 0 else -2 * place - 1)]
            else:
                if reading == 3:
                    first, end = self.ranges[first + word], self.ranges[end + word]
                else:
                    first, end = max(min(word, head) + 1, self.first), max(word, head)
                self.stamp += 1
                for at in range(first, end):
                    code = self.codes[row + at]
                    value = max(value, code)
                    if code and joining >= 2 and (joining == 3 or self.seen[code] != self.stamp):
                        self.seen[code], self.bags[in_bags] = self.stamp, code
                        in_bags += 1
            self.values[slot] = value == 0 if joining == 1 else value
            self.bag_bounds[slot + 1] = in_bags

    @cython.cfunc
    @cython.final
    def read(self, word: cython.longlong, head: cython.longlong) -> cython.longlong:
        """Writes the keys of a word, or of the arc to it from a head (-1 for the root), and returns their number."""
        self.read_slots(word, head)
        count: cython.longlong = 0
        template: cython.Py_ssize_t
        at: cython.longlong
        for template in range(0, len(self.templates), 5):
            key: cython.longlong = self.templates[template]
            for at in range(self.templates[template + 3], self.templates[template + 4]):
                value: cython.longlong = self.values[self.members[2 * at]]
                if not value:
                    break
                key += value * self.members[2 * at + 1]
            else:
                bag: cython.longlong = self.templates[template + 1]
                if bag < 0:
                    self.keys[count] = key
                    count += 1
                else:
                    for at in range(self.bag_bounds[bag], self.bag_bounds[bag + 1]):
                        self.keys[count] = key + self.bags[at] * self.templates[template + 2]
                        count += 1
        return count

    def read_arc(self, first: int, end: int, word: int, head: int) -> int:
        self.first, self.end = first, end
        return self.read(word, head)

    def slot_values(self) -> list[list[int]]:
        """What each slot held at the last reading."""
        bags, bounds = np.asarray(self.bags), np.asarray(self.bag_bounds)
        values = np.asarray(self.values).tolist()
        return [bags[bounds[slot] : bounds[slot + 1]].tolist() or [value] for slot, value in enumerate(values)]

    def put_label(self, word: int, label: int) -> None:
        self.set_label(word, label)


@cython.cclass
class Labeller:
    """Labels the words of each sequence in turn. A word's choices are a run of `labels`, or it is passed over."""

    features: Features
    weights: object
    scores: Int64s
    bounds: ConstInt64s
    firsts: ConstInt64s
    counts: ConstInt64s
    labels: ConstInt64s
    backwards: cython.bint

    def __init__(
        self, features: Features, weights: Any, scores: Ints, bounds: Ints, choices: Any, backwards: bool
    ) -> None:
        self.features, self.weights, self.scores = features, weights, view(scores, np.int64)
        self.bounds, self.labels = view(bounds, np.int64), view(choices.labels, np.int64)
        self.firsts, self.counts = view(choices.firsts, np.int64), view(choices.counts, np.int64)
        self.backwards = backwards

    @cython.cfunc
    @cython.final
    def enter(self, sequence: cython.longlong) -> cython.longlong:
        check_signals()
        self.features.first, self.features.end = self.bounds[sequence], self.bounds[sequence + 1]
        return self.features.end - self.features.first

    @cython.cfunc
    @cython.final
    def word_at(self, step: cython.longlong) -> cython.longlong:
        return self.features.end - 1 - step if self.backwards else self.features.first + step

    @cython.cfunc
    @cython.final
    def best(self, word: cython.longlong, but: cython.longlong) -> cython.longlong:
        """The word's highest label other than `but`, and the first on a tie."""
        winner: cython.longlong = -1
        at: cython.longlong
        for at in range(self.firsts[word], self.firsts[word] + self.counts[word]):
            label: cython.longlong = self.labels[at]
            if label != but and (winner < 0 or self.scores[label] > self.scores[winner]):
                winner = label
        return winner

    @cython.cfunc
    @cython.final
    def log_total(self, word: cython.longlong) -> cython.double:
        """What turns a sum into a log probability."""
        highest: cython.longlong = self.scores[self.best(word, -1)]
        total: cython.double = 0
        at: cython.longlong
        for at in range(self.firsts[word], self.firsts[word] + self.counts[word]):
            total += exp((self.scores[self.labels[at]] - highest) / 1e6)
        return highest / 1e6 + log(total)

    def greedy(self, only_voted: cython.bint) -> Ints:
        """Each word's label, or -1. With `only_voted`, a label that no rule votes for is no choice."""
        chosen: Int64s = filled(len(self.counts), -1, np.int64)
        voted: Int64s = filled(len(self.scores), 0, np.int64)
        score, count_votes = self.weights.score, self.weights.count_votes  # type: ignore[attr-defined]
        sequence: cython.Py_ssize_t
        step: cython.longlong
        at: cython.Py_ssize_t
        for sequence in range(len(self.bounds) - 1):
            for step in range(self.enter(sequence)):
                word: cython.longlong = self.word_at(step)
                label: cython.longlong = -1
                if self.counts[word] and only_voted:
                    count = self.features.read(word, -1)
                    if not count:
                        continue
                    count_votes(count)
                    for at in range(len(voted)):
                        voted[at] = self.scores[at]
                    score(count)
                    for at in range(self.firsts[word], self.firsts[word] + self.counts[word]):
                        if voted[self.labels[at]] and (label < 0 or self.scores[self.labels[at]] > self.scores[label]):
                            label = self.labels[at]
                elif self.counts[word]:
                    if self.counts[word] > 1:
                        score(self.features.read(word, -1))
                    label = self.best(word, -1)
                if label >= 0:
                    self.features.set_label(word, label)
                chosen[word] = label
        return np.asarray(chosen)

    def trellis(self, start: cython.longlong, stop: cython.longlong, order: cython.longlong) -> Floats:
        """For these sequences, the log probability of each choice after each of the `order` (1 or 2) words before.

        They come as `viterbi.best_paths` takes them: by word, choice, the choice before, and the one before that.
        """
        arcs: Float64s = filled(1024, 0, np.float64)
        used: cython.longlong = 0
        score = self.weights.score  # type: ignore[attr-defined]
        sequence: cython.longlong
        step: cython.longlong
        history: cython.longlong
        choice: cython.longlong
        for sequence in range(start, stop):
            for step in range(self.enter(sequence)):
                word: cython.longlong = self.word_at(step)
                last: cython.longlong = self.word_at(step - 1)
                earlier: cython.longlong = self.word_at(step - 2)
                ways: cython.longlong = self.counts[earlier] if step > 1 and order > 1 else 1
                histories: cython.longlong = ways * (self.counts[last] if step else 1)
                if used + histories * self.counts[word] > len(arcs):
                    arcs = grown(arcs, 2 * (used + histories * self.counts[word]))
                for history in range(histories if self.counts[word] > 1 else 0):
                    if step:
                        self.features.set_label(last, self.labels[self.firsts[last] + history // ways])
                    if step > 1 and order > 1:
                        self.features.set_label(earlier, self.labels[self.firsts[earlier] + history % ways])
                    score(self.features.read(word, -1))
                    total: cython.double = self.log_total(word)
                    for choice in range(self.counts[word]):
                        label: cython.longlong = self.labels[self.firsts[word] + choice]
                        arcs[used + choice * histories + history] = self.scores[label] / 1e6 - total
                used += histories * self.counts[word]
                check_signals()
        return np.asarray(arcs)[:used]

    def keys_along(self, chosen_labels: Ints) -> tuple[Ints, Ints]:
        """The keys that each word had when these labels were given in turn, and how many it had."""
        chosen: ConstInt64s = view(chosen_labels, np.int64)
        keys: Int64s = filled(1024, 0, np.int64)
        firsts: Int64s = filled(len(chosen), 0, np.int64)
        counts: Int64s = filled(len(chosen), 0, np.int64)
        used: cython.longlong = 0
        sequence: cython.Py_ssize_t
        step: cython.longlong
        at: cython.longlong
        for sequence in range(len(self.bounds) - 1):
            for step in range(self.enter(sequence)):
                word: cython.longlong = self.word_at(step)
                if chosen[word] >= 0:
                    firsts[word], counts[word] = used, self.features.read(word, -1)
                    if used + counts[word] > len(keys):
                        keys = grown(keys, 2 * (used + counts[word]))
                    for at in range(counts[word]):
                        keys[used + at] = self.features.keys[at]
                    used += counts[word]
                    self.features.set_label(word, chosen[word])
        sizes = np.asarray(counts)
        places = np.repeat(np.asarray(firsts) - np.cumsum(sizes) + sizes, sizes) + np.arange(used)
        return np.asarray(keys)[places], sizes

    def train(self, order: Ints, gold_labels: Ints, by_gradient: cython.bint, margin: cython.longlong) -> int:
        """Once through these sequences. A gold label of -1 teaches nothing. Returns the number of mistakes.

        The perceptron reads its own earlier choices, and wants the right label to lead by the margin. The gradient is
        that of the log likelihood, given the right labels before.
        """
        sequences: ConstInt64s = view(order, np.int64)
        gold: ConstInt64s = view(gold_labels, np.int64)
        perceptron: Any = self.weights
        score, update, next_example = perceptron.score, perceptron.update, perceptron.next_example
        mistakes: cython.longlong = 0
        index: cython.Py_ssize_t
        step: cython.longlong
        at: cython.longlong
        for index in range(len(sequences)):
            for step in range(self.enter(sequences[index])):
                word: cython.longlong = self.word_at(step)
                right: cython.longlong = gold[word]
                if self.counts[word] > 1:
                    count = next_example(self.features.read(word, -1))
                    score(count)
                label: cython.longlong = self.best(word, -1)
                if right >= 0 and self.counts[word] > 1:
                    mistakes += label != right
                    if by_gradient:
                        total: cython.double = self.log_total(word)
                        for at in range(self.firsts[word], self.firsts[word] + self.counts[word]):
                            label = self.labels[at]
                            gradient: cython.double = (label == right) - exp(self.scores[label] / 1e6 - total)
                            if abs(gradient) > 0.02:  # Smaller ones would only fill the table.
                                update(count, label, gradient)
                        label = right
                    else:
                        rival: cython.longlong = self.best(word, right)
                        if self.scores[rival] + margin >= self.scores[right]:
                            update(count, right, 1.0)
                            update(count, rival, -1.0)
                if label >= 0:
                    self.features.set_label(word, label)
        return mistakes


def arc_scores(
    features: Features, weights: Any, label_scores: Ints, first: cython.longlong, end: cython.longlong
) -> tuple[Ints, Ints]:
    """For each head (the root first) and dependent of a sentence, the best relation's score and that relation.

    Label 0 counts for every relation, and label 1 forbids the arc, whose relation is then given with a minus sign.
    """
    size: cython.longlong = end - first + 1
    scores: Int64s = view(label_scores, np.int64)
    best: Int64s = filled(size * size, 0, np.int64)
    relations: Int64s = filled(size * size, 2, np.int64)
    score = weights.score
    features.first, features.end = first, end
    head: cython.longlong
    dependent: cython.longlong
    label: cython.Py_ssize_t
    for dependent in range(1, size):
        for head in range(size):
            if head != dependent:
                score(features.read(first + dependent - 1, first + head - 1 if head else -1))
                winner: cython.Py_ssize_t = 2
                for label in range(3, len(scores)):
                    if scores[label] > scores[winner]:
                        winner = label
                best[head * size + dependent] = scores[0] + scores[winner]
                relations[head * size + dependent] = -winner if scores[1] else winner
        check_signals()
    return np.asarray(best).reshape(size, size), np.asarray(relations).reshape(size, size)
