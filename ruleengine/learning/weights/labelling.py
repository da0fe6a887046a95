"""Learns the rules of a @weights section from labelled words, letters or items."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from ruleengine.algorithms.linear.reading import BatchFeatures
from ruleengine.kernels.linear import Labeller
from ruleengine.kernels.perceptron import UNIT, Perceptron
from ruleengine.learning.folds import Fold
from ruleengine.learning.progress import Progress, silent, tracked
from ruleengine.learning.weights.training import Training, Votes, rules_from, templates_for, train
from ruleengine.learning.weights.writing import WeightedRule
from ruleengine.model.arrays import Ints, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.items import item_starts
from ruleengine.notations.weights.decoding import Choices, Task
from ruleengine.notations.weights.places import place_of
from ruleengine.notations.weights.tasks import default_among, item_task, word_task


def by_frequency(labels: Column[str]) -> list[str]:
    counts = Counter(labels.tolist())
    return sorted(counts, key=lambda label: (-counts[label], label))


class Examples:
    """A task with its right labels, numbered. Where that is -1, or not among a word's choices, nothing is learned."""

    def __init__(self, task: Task, gold: Ints, written: Sequence[str], options: Mapping[str, str]) -> None:
        scope = options.get("scope", "word")
        column = options.get("column", "xpos") if scope == "word" else ""
        self._task, self._name, self._backwards = task, column or f"{scope}s", options.get("direction") == "backward"
        self._labels_every_word = scope == "word" and options.get("among", default_among(column)) != "voted"
        self._gold = np.where(_is_choice(task.choices, gold), gold, -1)
        self._templates = templates_for(
            written,
            lambda name: place_of(name, column, scope)[0],
            task.words,
            lambda place: task.labels if place.attribute == task.labelled else (),
            repeats=options.get("bag") == "each",
        )
        self._features = BatchFeatures(self._templates, task.words, task.labelled, task.labels)

    @staticmethod
    def of(corpus: Batch, gold: Column[str], templates: Sequence[str], options: Mapping[str, str]) -> Examples:
        """`corpus` is as the section will receive it, and `options` are those of its header.

        `gold` has a label for each word, or with `scope=item` for each item. One that is "" is no example, except that
        it is the empty bundle of `column=feats`. With `among=voted`, a word chooses among the labels of its lemma.
        """
        column, scope = options.get("column", "xpos"), options.get("scope", "word")
        among = options.get("among", default_among(column, scope))
        labels = [label for label in by_frequency(gold) if label or column == "feats"]
        if scope == "item":
            task = item_task(corpus, item_starts(corpus), labels)
        else:
            task = word_task(corpus, column, among, labels, float(options.get("rare", 0)))
        numbers = gold.encode({label: number for number, label in enumerate(labels)}, -1)
        if among == "voted" and scope == "word":
            lemmas, of_lemma = corpus.attribute("lemma"), dict[str, set[int]]()
            for lemma, number in zip(lemmas.take(numbers >= 0).tolist(), numbers[numbers >= 0].tolist(), strict=True):
                of_lemma.setdefault(lemma, set()).add(number)
            task = task._replace(choices=Choices.of(lemmas, lambda lemma: sorted(of_lemma.get(lemma, ()))))
        return Examples(task, numbers, templates, options)

    def _trained(self, sequences: Ints, training: Training, progress: Progress) -> tuple[Labeller, Perceptron, Votes]:
        task, features, random = self._task, self._features, np.random.default_rng(0)
        scores = np.zeros(len(task.labels), np.int64)
        perceptron = training.perceptron(features.keys, scores)
        labeller = Labeller(features.kernel, perceptron, scores, task.words.bounds, task.choices, self._backwards)

        def one_round() -> None:
            features.reset()
            labeller.train(random.permutation(sequences), self._gold, training.by_gradient, UNIT)

        return (
            labeller,
            perceptron,
            train(perceptron, one_round, training, f"Weighing rules for {self._name}", progress),
        )

    def rules(self, training: Training, progress: Progress = silent) -> list[WeightedRule]:
        votes = self._trained(np.arange(len(self._task.words.bounds) - 1), training, progress)[2]
        rules = list(rules_from(self._templates, self._task.labels, votes))
        # Where no word had a choice, the section must still name its label.
        lone = self._task.labels[:1] if self._labels_every_word else ()
        return rules or [WeightedRule((), ((label, 0.01),)) for label in lone]

    def jackknifed(self, parts: Sequence[Fold], training: Training, progress: Progress = silent) -> Column[str]:
        """The labels that each part gets from rules learned on the others: as often wrong as on new text."""
        bounds, labels = self._task.words.bounds, np.full(len(self._gold), -1)
        for rest, part in tracked(parts, f"Trying rules for {self._name} on each part", progress):
            labeller, perceptron, (keys, voted, weights) = self._trained(rest if len(rest) else part, training, silent)
            perceptron.load(keys, voted, weights, np.zeros(len(keys)))
            self._features.reset()
            words = ranges(bounds[part], np.diff(bounds)[part])
            labels[words] = labeller.greedy(False)[words]
        return Column.gathered(labels, [*self._task.labels, ""])


def learn_weights(
    corpus: Batch,
    gold: Column[str],
    templates: Sequence[str],
    options: Mapping[str, str],
    training: Training | None = None,
    progress: Progress = silent,
) -> list[WeightedRule]:
    """The arguments are as for `Examples.of`."""
    return Examples.of(corpus, gold, templates, options).rules(training or Training(), progress)


def _is_choice(choices: Choices, gold: Ints) -> Ints:
    """Asked once for each run of choices and label, since all words may share one long run."""
    cases, which = np.unique(np.column_stack([choices.firsts, choices.counts, gold]), axis=0, return_inverse=True)
    case = np.arange(len(cases)).repeat(cases[:, 1])
    found = choices.labels[ranges(cases[:, 0], cases[:, 1])] == cases[case, 2]
    return np.bincount(case[found], minlength=len(cases))[which.ravel()]
