"""Chooses a label for each word of some sequences: greedily, or the likeliest sequence by Viterbi.

McCallum, Freitag and Pereira (2000), "Maximum entropy Markov models for information extraction and segmentation".
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Sequence
from itertools import chain, pairwise
from typing import NamedTuple, TypeVar

import numpy as np

from ruleengine.algorithms.linear.model import LinearModel
from ruleengine.algorithms.linear.reading import BatchFeatures, Words
from ruleengine.kernels.linear import Labeller
from ruleengine.kernels.viterbi import best_paths
from ruleengine.model.arrays import Bools, Floats, Ints, bounds_of, ranges
from ruleengine.model.column import Column
from ruleengine.model.limits import limit

_ARCS_AT_ONCE = 2_000_000
Kind = TypeVar("Kind", bound=Hashable)


class Choices(NamedTuple):
    """Each word's choices are a run of `labels`, which words may share. A tie goes to the first."""

    firsts: Ints
    counts: Ints
    labels: Ints

    @staticmethod
    def of(kinds: Column[Kind], labels_of: Callable[[Kind], Sequence[int]]) -> Choices:
        runs = list(map(labels_of, kinds.values))
        bounds = bounds_of(list(map(len, runs)))
        labels = np.fromiter(chain.from_iterable(runs), np.int64)
        return Choices(bounds[:-1][kinds.codes], np.diff(bounds)[kinds.codes], labels)

    def of_word(self, word: int) -> Ints:
        return self.labels[self.firsts[word] : self.firsts[word] + self.counts[word]]


class Task(NamedTuple):
    """Words to label. `labels` begin with the model's own; rules read those given so far as `labelled`."""

    words: Words
    labelled: str
    labels: Sequence[str]
    choices: Choices


class Decoding(NamedTuple):
    backwards: bool
    order: int  # how many labels back Viterbi must remember; 0 to be greedy
    only_voted: bool


class Decoder:
    """One model on one task. It keeps no hold of the batch."""

    def __init__(self, model: LinearModel, task: Task, decoding: Decoding) -> None:
        self.model, self.decoding = model, decoding
        self.bounds, self.labels, self.choices = task.words.bounds, task.labels, task.choices
        self.features = BatchFeatures(model.templates, task.words, task.labelled, task.labels)
        self.too_large: list[int] = []  # sequences whose trellis passed the limit, and that were labelled greedily
        self.chosen = self._decode()

    def _labeller(self, choices: Choices) -> Labeller:
        self.features.reset()
        scores = np.zeros(len(self.labels), np.int64)
        weights = self.model.weights(self.features, scores)
        return Labeller(self.features.kernel, weights, scores, self.bounds, choices, self.decoding.backwards)

    def in_order(self) -> Ints:
        """The words as they are labelled."""
        words = np.arange(self.bounds[-1])
        if self.decoding.backwards:
            words = (self.bounds[:-1] + self.bounds[1:] - 1).repeat(np.diff(self.bounds)) - words
        return words

    def _decode(self) -> Ints:
        if not self.decoding.order or not self.choices.counts.all():
            return self._labeller(self.choices).greedy(self.decoding.only_voted)
        choices, words, order = self.choices, self.in_order(), self.decoding.order
        sizes = self._trellis_sizes(choices.counts[words])
        if (over := sizes > limit("chart-size")).any():
            self.too_large, fixed = np.flatnonzero(over).tolist(), over.repeat(np.diff(self.bounds))
            labels = np.append(choices.labels, self._labeller(choices).greedy(False))
            firsts = np.where(fixed, len(choices.labels) + np.arange(len(words)), choices.firsts)
            choices, sizes = Choices(firsts, np.where(fixed, 1, choices.counts), labels), sizes * ~over
        labeller, chosen = self._labeller(choices), np.zeros(len(words), np.int64)
        states, histories = np.zeros(len(choices.labels), np.int64), np.zeros((1, 1), np.int64) if order > 1 else None
        cuts = np.flatnonzero(np.diff(np.cumsum(sizes) // _ARCS_AT_ONCE)) + 1
        for start, stop in pairwise([0, *cuts.tolist(), len(sizes)]):
            bounds, part = (
                self.bounds[start : stop + 1] - self.bounds[start],
                words[self.bounds[start] : self.bounds[stop]],
            )
            if len(part):
                runs, arcs = (choices.firsts[part], choices.counts[part]), labeller.trellis(start, stop, order)
                path = best_paths(bounds, *runs, states, states * 0.0, np.zeros((1, 1)), histories, arcs)
                chosen[part] = choices.labels[path]
        return chosen

    def _trellis_sizes(self, counts: Ints) -> Floats:
        lengths = np.diff(self.bounds)
        position, arcs = ranges(lengths * 0, lengths), counts.astype(float)
        for back in range(1, self.decoding.order + 1):
            arcs *= np.where(position >= back, np.roll(counts, back), 1)
        return np.bincount(np.arange(len(lengths)).repeat(lengths), arcs, len(lengths)).astype(float)

    def matches(self) -> tuple[Ints, Ints]:
        """Each rule that matched on the way to the chosen labels, and the word where it did, by word."""
        keys, counts = self._labeller(self.choices).keys_along(self.chosen)
        rules, which = self.model.rules_with(keys)
        return rules, np.arange(len(counts)).repeat(counts)[which]

    def distribution(self, word: int, rules: Ints) -> tuple[Ints, Floats, Floats]:
        """The word's choices, given the rules that matched there, with their sums and log probabilities."""
        votes, labels = self.model.votes, self.choices.of_word(word)
        places = ranges(votes.bounds[rules], votes.bounds[rules + 1] - votes.bounds[rules])
        if self.decoding.only_voted:
            voted: Bools = np.isin(labels, votes.labels[places])
            labels = labels[voted]
        sums = np.bincount(votes.labels[places], votes.weights[places], len(self.labels))[labels].astype(float)
        return labels, sums, sums - np.logaddexp.reduce(sums)
