"""Scores for a tagger that may leave a word open among several tags."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial

import numpy as np

from ruleengine.evaluation.standard import Score
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.readings import Cohort, tags_of

_LAYER = "open"


def _totals(gold: Batch, found: Batch) -> Ints | None:
    """By sentence: words with a gold tag, those decided, those decided rightly, right tags kept, and tags kept."""
    columns = [name for name in ("xpos", "upos") if name in found.given and gold.has(name)]
    if not columns:
        return None
    left_open = found.column(_LAYER)
    kept = {name: found.candidates().map(partial(_tags, name)) for name in columns}
    column = min(columns, key=lambda name: (kept[name].map("|".join).differs(left_open) & left_open.test(bool)).sum())
    wanted, decided = gold.column(column), ~left_open.test(bool)
    right = wanted.combine(kept[column], lambda tag, tags: tag in tags).test(bool)
    sizes = np.array(list(map(len, kept[column].values)))[kept[column].codes]
    kinds = (1, decided, decided & right, right, sizes)
    sums = [np.bincount(gold.sentence_of, wanted.test(bool) * kind, gold.sentence_count) for kind in kinds]
    return np.column_stack(sums).astype(np.int64)


def _tags(column: str, cohort: Cohort) -> tuple[str, ...]:
    return tuple(tags_of(cohort, column))


def _ratio(part: int, whole: int, scale: int = 100) -> Callable[[Sequence[int]], float]:
    return lambda totals: scale * totals[part] / totals[whole] if totals[whole] else 0.0


DECIDED = Score("words decided", _LAYER, _totals, _ratio(1, 0))
RIGHT_WHERE_DECIDED = Score("right where decided", _LAYER, _totals, _ratio(2, 1))
RIGHT_TAG_KEPT = Score("right tag kept", _LAYER, _totals, _ratio(3, 0))
TAGS_A_WORD = Score("tags a word", _LAYER, _totals, _ratio(4, 0, 1))
