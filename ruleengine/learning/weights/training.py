"""What every learner of weighted rules does: run the perceptron for some rounds, prune it, and read off the rules."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ruleengine.algorithms.linear.reading import Words
from ruleengine.algorithms.linear.templates import Place, Row, Slot, Templates
from ruleengine.kernels.perceptron import Perceptron
from ruleengine.learning.progress import Progress, tracked
from ruleengine.learning.weights.writing import WeightedRule
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.diagnostics import InputError

Votes = tuple[Ints, Ints, Floats]

# The perceptron learns for a margin of 1. Scaled by this, its sums make fair probabilities.
_PERCEPTRON_SCALE = 3


@dataclass(frozen=True)
class Training:
    method: str = "perceptron"  # or "gradient"
    rounds: int = 10
    most_votes: int = 100_000
    dropout: float = 0.2
    rate: float = 0.0  # 0 for the method's usual one

    @property
    def by_gradient(self) -> bool:
        return self.method == "gradient"

    def for_size(self, examples: int) -> Training:
        """A small corpus gets a small table."""
        return replace(self, most_votes=min(self.most_votes, 2000 + 3 * examples // 2))

    def perceptron(self, keys: Ints, scores: Ints) -> Perceptron:
        return Perceptron(keys, scores, self.rate or (0.3 if self.by_gradient else 0.1), self.dropout)

    @property
    def scale(self) -> float:
        """Weights were learned with some of them silenced, so together they would say too much."""
        return (1 if self.by_gradient else _PERCEPTRON_SCALE) * (1 - self.dropout)


def templates_for(
    written: Sequence[str],
    place_of: Callable[[str], Place],
    words: Words,
    more: Callable[[Place], Sequence[str]] = lambda place: (),
    repeats: bool = False,
) -> Templates:
    """Each template is written as its conditions' names, and may take every value in these words, and `more`."""
    names = list(dict.fromkeys(name for template in written for name in template.split()))
    rows: dict[tuple[str, str], Row] = {}
    slots = []
    for name, place in zip(names, map(place_of, names), strict=True):
        if place.source not in rows:
            values = {*words.source(*place.source)[0].compact().values, *more(place)}
            rows[place.source] = Row(*place.source, sorted(values.union(e for e in words.edges if e is not None)))
        slots.append(Slot(name, place, list(rows).index(place.source)))
    members = [tuple(map(names.index, template.split())) for template in dict.fromkeys(written)]
    templates = Templates(list(rows.values()), slots, members, repeats)
    if sum(map(templates.span_of, members)) >> 62:
        raise InputError("this corpus has too many distinct words for the learner's templates: learn from a part of it")
    return templates


def train(
    perceptron: Perceptron, one_round: Callable[[], object], training: Training, task: str, progress: Progress
) -> Votes:
    """The key, label and weight of each vote. The last rounds train only those that are worth keeping.

    A vote's worth estimates the loss from dropping it, as in LeCun, Denker and Solla (1989), "Optimal brain damage".
    """
    retraining = training.rounds // 4
    for done in tracked(range(training.rounds), task, progress):
        if done == 1:
            perceptron.restart_average()
        one_round()
        if done + 1 == training.rounds - retraining:
            keys, labels, weights, squares = perceptron.averaged()
            kept = np.sort(np.argsort(-(weights**2) * np.sqrt(1 + squares), kind="stable")[: training.most_votes])
            perceptron.load(keys[kept], labels[kept], weights[kept], squares[kept])
    keys, labels, weights, _ = perceptron.averaged()
    return keys, labels, weights * training.scale


def rules_from(templates: Templates, labels: Sequence[str], votes: Votes) -> Iterator[WeightedRule]:
    """By template, and in each the weightiest rule first. Weights keep two decimals."""
    weights = np.round(votes[2], 2)
    order = np.lexsort((-weights, votes[0]))
    order = order[abs(weights[order]) > 0.015]
    keys, firsts = np.unique(votes[0][order], return_index=True)
    listed = list(zip(map(labels.__getitem__, votes[1][order].tolist()), weights[order].tolist(), strict=True))
    bounds, template_of = [*firsts.tolist(), len(order)], templates.template_of(keys)
    heft = np.add.reduceat(abs(weights[order]), firsts) if len(order) else weights
    for template, members in enumerate(templates.members):
        rules = np.flatnonzero(template_of == template)
        rules = rules[np.argsort(-heft[rules], kind="stable")]
        slots = [(templates.slots[slot].name, templates.rows[templates.slots[slot].row].values) for slot in members]
        for rule, codes in zip(rules.tolist(), templates.codes_in(template, keys[rules]).tolist(), strict=True):
            conditions = tuple((name, values[code - 1]) for (name, values), code in zip(slots, codes, strict=True))
            yield WeightedRule(conditions, tuple(listed[bounds[rule] : bounds[rule + 1]]))
