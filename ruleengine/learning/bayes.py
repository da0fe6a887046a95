"""Multinomial naive Bayes as weighted rules.

A weight is log P(feature | label), less the least of them for that feature. That changes no posterior, and leaves each
rule with only the labels that it speaks for.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.learning.weights import WeightedRule
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.column import Column

Conditions = tuple[tuple[str, str], ...]

NOTE = (
    "// Naive Bayes. The prior has the logarithm of each label's count. The others, the most telling first, have\n"
    "// that of how many times as likely their feature is with a label as with the label that it suits least.\n"
)
_DECIMALS = 4


def naive_bayes(
    labels: Column[str], examples: Ints, features: Column[Conditions], k: float, guard: Conditions = ()
) -> Iterator[WeightedRule]:
    """The rule of the priors, then one for each feature, with add-k smoothing. The most telling come first.

    `labels` has a label for each example, and `examples` tells whose each of the `features` is.
    """
    labels, features = labels.compact(), features.compact()
    sizes, width = np.bincount(labels.codes), len(labels.values)
    order = sorted(range(width), key=lambda label: (-sizes[label], labels.values[label]))
    names = [labels.values[label] for label in order]

    yield WeightedRule(guard, tuple(zip(names, np.log(sizes[order]).round(_DECIMALS).tolist(), strict=True)))
    cells = features.codes.astype(np.intp) * width + labels.codes[examples]
    counts = np.bincount(cells, minlength=len(features.values) * width).reshape(-1, width)[:, order]
    logs = np.log((counts + k) / (counts + k).sum(axis=0))
    rows = (logs - logs.min(axis=1, keepdims=True)).round(_DECIMALS).tolist()
    gains = _evidence(counts, logs).round(6).tolist()
    for feature in sorted(range(len(rows)), key=lambda feature: (-gains[feature], features.values[feature])):
        votes = sorted((vote for vote in zip(names, rows[feature], strict=True) if vote[1]), key=lambda vote: -vote[1])
        yield WeightedRule((*guard, *features.values[feature]), tuple(votes))


def _evidence(counts: Ints, logs: Floats) -> Floats:
    """How much each feature does for the right labels of the corpus, in all."""
    evidence: Floats = (counts * (logs - logs.mean(axis=1, keepdims=True))).sum(axis=1)
    return evidence
