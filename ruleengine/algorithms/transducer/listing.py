"""The analyses of many words as text, `big+est:adj`, with no object made for any analysis.

Paths that share a pattern differ only in their stem, so the text round the stem is put together once for all of them.
"""

from collections.abc import Sequence
from contextlib import suppress
from itertools import compress
from operator import not_
from typing import cast

import numpy as np

from ruleengine.algorithms.transducer.analysis import Analyser, Pattern
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.kernels.strings import listed_paths
from ruleengine.model.arrays import bounds_of, ranges
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import limit


def _round_stem(pattern: Pattern) -> tuple[str, str, int] | None:
    """The text before the stem and after it, and the number of analyses. None if there is more to it than that."""
    [(kind, readings)] = pattern.readings.items() or [(-1, ())]
    categories = {reading.category for reading in readings}
    if pattern.irregular or len(categories) > 1:
        return None
    before, after = ([morph.form for morph in morphs if morph.form] for morphs in (pattern.before, pattern.after))
    ending = "+".join([""] * (kind >= 0) + after)
    return "+".join([*before, ""]), f"{ending}:{''.join(categories)}", len(readings)


def _listed(analyser: Analyser, words: Sequence[str]) -> list[str | None]:
    found = analyser.paths(words, guessing=False)
    place = np.empty(len(words), np.intp)
    place[found.words] = np.arange(len(words))
    # Back in the order of the words, so that their texts lie in memory as they will be read.
    sizes = np.maximum(found.counts, 0)
    rows = found.rows.take(ranges(bounds_of(sizes)[place], sizes[place]), axis=0)
    starts, counts = bounds_of(sizes[place])[:-1], found.counts[place]
    forms, most = analyser.lexicon.forms, min(limit("analyses"), 1 << 40)
    return listed_paths(starts, counts, rows, forms, lambda number: _round_stem(analyser.pattern(number)), most)


def listed_analyses(morphology: Morphology, words: Sequence[str]) -> tuple[list[str], list[int]]:
    """Each word's analyses, sorted and joined by `|`; and the words, by index, that need the whole of `analyses`."""
    texts: list[str | None] = [None] * len(words)
    for analyser, indexes in morphology.analysers(words, at_once=len(words) + 1):
        with suppress(LimitError):
            if len(indexes) == len(words):
                texts = _listed(analyser, words)
            else:
                for index, text in zip(indexes, _listed(analyser, [words[index] for index in indexes]), strict=True):
                    texts[index] = text
    empty = compress(range(len(texts)), map(not_, texts))
    others = [index for index in empty if texts[index] is None or len(morphology.attempts(words[index])) > 1]
    return cast("list[str]", texts), others
