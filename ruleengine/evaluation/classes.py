"""How many texts get their right class."""

from __future__ import annotations

import numpy as np

from ruleengine.evaluation.counts import by_sentence
from ruleengine.evaluation.standard import Score
from ruleengine.formats.readers.labels import gold_labels
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.classes import CLASS
from ruleengine.model.items import item_starts


def right_classes(gold: Batch, found: Batch) -> Ints | None:
    """Texts with no label are left out, and one that gets no class is wrong."""
    starts, wanted = np.array(item_starts(gold)), np.array(gold_labels(gold), object)
    asked, right = starts[wanted != ""], starts[wanted == np.array(CLASS.of_items(found), object)]
    return by_sentence(gold.sentence_count, right, asked, asked) if len(asked) else None


ACCURACY = Score("accuracy", CLASS.name, right_classes)
