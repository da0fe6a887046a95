"""Scores linked mentions as CoNLL-2012 did (Pradhan and others 2014). An entity with one mention does not count."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Iterable, Sequence
from functools import partial

import numpy as np

from ruleengine.evaluation.standard import Score
from ruleengine.formats.readers.entities import marked_mentions
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.items import items_in

Entities = Sequence[frozenset[Hashable]]

_SCALE = 1_000_000  # Statistics are whole numbers.


def measures(gold: Entities, found: Entities) -> list[float]:
    """For MUC, B³ and CEAF-e in turn: the numerator and denominator of recall, and those of precision."""
    from scipy.optimize import linear_sum_assignment

    owner = {mention: number for number, entity in enumerate(found) for mention in entity}
    shared = Counter((at, owner[mention]) for at, entity in enumerate(gold) for mention in entity if mention in owner)
    sizes = [list(map(len, gold)), list(map(len, found))]
    links, likeness = sum(count - 1 for count in shared.values()), np.zeros((len(gold), len(found)))
    for (mine, theirs), count in shared.items():
        likeness[mine, theirs] = 2 * count / (sizes[0][mine] + sizes[1][theirs])
    best = float(likeness[linear_sum_assignment(likeness, maximize=True)].sum())
    cubed = [sum(count**2 / sizes[side][pair[side]] for pair, count in shared.items()) for side in (0, 1)]
    return [
        *(part for own in sizes for part in (links, sum(own) - len(own))),
        *(part for total, own in zip(cubed, sizes, strict=True) for part in (total, sum(own))),
        *(part for own in sizes for part in (best, len(own))),
    ]


def _entities(mentions: Iterable[tuple[Hashable, Hashable]]) -> Entities:
    entities: dict[Hashable, set[Hashable]] = {}
    for entity, mention in mentions:
        entities.setdefault(entity, set()).add(mention)
    return [frozenset(own) for own in entities.values() if len(own) > 1]


def _statistics(gold: Batch, found: Batch) -> Ints | None:
    """Those of a document stand in the row of its first sentence."""
    marked: list[list[tuple[str, tuple[int, int]]]] = [[] for _ in range(gold.sentence_count)]
    for start, end, entity, _ in marked_mentions(gold):
        marked[gold.sentence_of[start]].append((entity, (start, end)))
    if not any(marked):
        return None
    rows, firsts, linked = np.zeros((gold.sentence_count, 12), np.int64), gold.bounds.tolist(), found.layers["mentions"]
    for sentences in items_in(gold):
        wanted = _entities(mention for at in sentences for mention in marked[at])
        given = _entities((n, (firsts[at] + i, firsts[at] + j)) for at in sentences for i, j, n in linked[at] or ())
        rows[sentences.start] = np.round(np.multiply(measures(wanted, given), _SCALE))
    return rows


def _mean_f(kinds: Sequence[int], sums: Sequence[int]) -> float:
    total = 0.0
    for kind in kinds:
        recall, precision = (sums[at] / max(sums[at + 1], 1) for at in (4 * kind, 4 * kind + 2))
        total += 2 * recall * precision / (recall + precision or 1)
    return 100 * total / len(kinds)


CONLL = Score("CoNLL F", "mentions", _statistics, partial(_mean_f, (0, 1, 2)))
MUC, B_CUBED, CEAF = (
    Score(f"{title} F", "mentions", _statistics, partial(_mean_f, (kind,)))
    for kind, title in enumerate(("MUC", "B³", "CEAF-e"))
)
