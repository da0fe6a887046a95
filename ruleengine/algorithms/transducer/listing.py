"""The analyses of many words as text, `big+est:adj`, with no object made for any analysis.

Paths that share a pattern differ only in their stem, so the text round the stem is put together once for all of them.
"""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ruleengine.algorithms.transducer.analysis import Analyser, Pattern
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.model.arrays import Bools, bounds_of, densify, ranges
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


def _listed(analyser: Analyser, words: Sequence[str]) -> tuple[NDArray[np.object_], Bools, Bools]:
    """The texts, which of them are all there is to say, and which are not empty."""
    found = analyser.paths(words, guessing=False)
    numbers, which = densify(found.rows[:, 0], analyser.size)
    parts = [_round_stem(analyser.pattern(number)) for number in numbers.tolist()]
    before, after, sizes = (
        np.array([part or ("", "", limit("analyses") + 1) for part in parts], object).reshape(-1, 3).T
    )
    sizes = sizes.astype(float)[which]
    owners = np.repeat(np.arange(len(words)), np.maximum(found.counts, 0))
    settled = (found.counts >= 0) & (np.bincount(owners, sizes, len(words)) <= limit("analyses"))
    kept = settled[owners] & (sizes > 0)
    # Back in the order of the words, so that their texts lie in memory as they will be read.
    place = np.empty(len(words), np.intp)
    place[found.words] = np.arange(len(words))
    own = np.bincount(owners[kept], minlength=len(words))
    counts = own[place]
    kept = np.flatnonzero(kept)[ranges(bounds_of(own)[place], counts)]
    which = which[kept]
    texts = analyser.forms[found.rows[kept, 1]] + after[which]
    texts = before[which] + texts if any(before) else texts
    joined, starts = np.full(len(words), "", object), bounds_of(counts)
    joined[counts > 0] = texts[starts[:-1][counts > 0]]
    several, each = np.flatnonzero(counts > 1), texts.tolist()
    runs = zip(starts[several].tolist(), starts[several + 1].tolist(), strict=True)
    joined[several] = ["|".join(sorted(set(each[start:end]))) for start, end in runs]
    return joined, settled[place], counts > 0


def listed_analyses(morphology: Morphology, words: Sequence[str]) -> tuple[list[str], list[int]]:
    """Each word's analyses, sorted and joined by `|`; and the words, by index, that need the whole of `analyses`."""
    texts, settled, known = np.full(len(words), "", object), np.zeros(len(words), bool), np.zeros(len(words), bool)
    for analyser, indexes in morphology.analysers(words, at_once=len(words) + 1):
        try:
            if len(indexes) == len(words):
                texts, settled, known = _listed(analyser, words)
            else:
                texts[indexes], settled[indexes], known[indexes] = _listed(
                    analyser, [words[index] for index in indexes]
                )
        except LimitError:
            continue
    unknown = np.flatnonzero(settled & ~known).tolist()
    settled[[index for index in unknown if len(morphology.attempts(words[index])) > 1]] = False
    return texts.tolist(), np.flatnonzero(~settled).tolist()
