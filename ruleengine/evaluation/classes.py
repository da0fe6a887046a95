"""How many texts get their right class, or pairs their right verdict."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ruleengine.evaluation import verdicts
from ruleengine.evaluation.counts import by_sentence, f_score
from ruleengine.evaluation.standard import Score
from ruleengine.formats.readers.labels import gold_labels
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.classes import CLASS
from ruleengine.model.items import item_starts


def _statistics(gold: Batch, found: Batch) -> Ints | None:
    """Texts with no label are left out, and one that gets no class is wrong."""
    if CLASS.name not in found.layers:
        return verdicts.confusions(gold, found)
    starts, wanted = np.array(item_starts(gold)), np.array(gold_labels(gold), object)
    asked, right = starts[wanted != ""], starts[wanted == np.array(CLASS.of_items(found), object)]
    return by_sentence(gold.sentence_count, right, asked, asked) if len(asked) else None


def _accuracy(totals: Sequence[int]) -> float:
    return f_score(totals) if len(totals) == 3 else verdicts.accuracy(totals)


ACCURACY = Score("accuracy", CLASS.name, _statistics, _accuracy, other_layers=("verdict",))
