"""For rules that only read letters, splitting the sides of a pair into words would be most of the work."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ruleengine.model.batch import Batch, Origin
from ruleengine.model.column import Column
from ruleengine.model.stage import Tokeniser


class WholeTexts:
    """A tokeniser that makes one word of each short text, and leaves running text to another."""

    def __init__(self, other: Tokeniser) -> None:
        self.split = other.split

    def split_each(self, texts: Sequence[str], one_sentence: bool = False) -> tuple[Batch, list[int]]:
        owners = [at for at, text in enumerate(texts) if text.strip()]
        words = [texts[at].strip() for at in owners]
        bounds = np.arange(len(words) + 1)
        return Batch(Column.of(words), bounds, [Origin("", 1, word) for word in words]), owners
