"""Turns a word's analyses into its candidates, and picks the one that agrees with its tags."""

from __future__ import annotations

from functools import lru_cache
from typing import NamedTuple

from ruleengine.algorithms.transducer import morphotactics
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.model.features import format_features
from ruleengine.model.readings import Cohort, Reading

MEMO_SIZE = 1 << 16
UNTAGGED = ("", "")


class Labels(NamedTuple):
    xpos: str
    upos: str
    feats: str


class Chooser:
    def __init__(self, morphology: Morphology, hidden: frozenset[str]) -> None:
        self.morphology = morphology
        self._unshown = hidden | {"xpos", "upos"}
        self.labels = lru_cache(MEMO_SIZE)(self._labels)
        self.cohort = lru_cache(MEMO_SIZE)(self._cohort)

    def _labels(self, reading: morphotactics.Reading) -> Labels:
        features = reading.features
        xpos, upos = features.get("xpos", ""), features.get("upos", "")
        shown = {name: value for name, value in features.items() if name not in self._unshown}
        return Labels(xpos if xpos or upos else reading.category, upos, format_features(shown))

    def analyses(self, word: str, tags: tuple[str, str]) -> tuple[list[Analysis], bool]:
        """The word's analyses, and whether the first of them agrees with its xpos and upos."""
        if tags == UNTAGGED:
            found = self.morphology.analyses(word)
            return found, bool(found)
        first: list[Analysis] = []
        for found in self.morphology.attempts(word):
            if found:
                ranks = [self._disagreement(analysis.reading, tags) for analysis in found]
                if (least := min(ranks)) < 2:
                    chosen = found.pop(ranks.index(least))
                    return [chosen, *first, *found], True
                first = first or found
        return first, False

    def _disagreement(self, reading: morphotactics.Reading, tags: tuple[str, str]) -> int:
        """0 if it agrees. 1 if only upos differs, since a tagger's two columns can be at odds. Otherwise 2."""
        xpos, upos, _ = self.labels(reading)
        if xpos and tags[0]:
            return 2 if xpos != tags[0] else int(bool(upos and tags[1] and upos != tags[1]))
        if upos and tags[1]:
            return 0 if upos == tags[1] else 2
        return 0 if (xpos or upos) in tags else 1

    def _cohort(self, word: str, tags: tuple[str, str]) -> tuple[Cohort, bool]:
        found, agrees = self.analyses(word, tags)
        return tuple(map(self.candidate, found)), agrees

    def candidate(self, analysis: Analysis) -> Reading:
        xpos, upos, feats = self.labels(analysis.reading)
        forms = tuple([morph.form for morph in analysis.morphs])
        return Reading(xpos, upos, self.morphology.lemma(analysis), feats, 1.0, forms, analysis.reading.category)
