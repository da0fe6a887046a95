"""Turns a word's analyses into its candidates; for a tagged word, finds the one that agrees with its tags."""

from __future__ import annotations

from functools import cache, cached_property, lru_cache
from typing import NamedTuple

from ruleengine.algorithms.transducer import morphotactics
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.algorithms.transducer.restrictions import Subset, final_values, trimmed
from ruleengine.model.features import format_features
from ruleengine.model.readings import Cohort, Reading

MEMO_SIZE = 1 << 16
UNTAGGED = ("", "")
_AGREES, _DOUBTFUL, _DISAGREES = range(3)


class Labels(NamedTuple):
    xpos: str
    upos: str
    feats: str


class Chooser:
    def __init__(self, morphology: Morphology, hidden: frozenset[str]) -> None:
        self.morphology = morphology
        self._unshown = hidden | {"xpos", "upos"}
        self._subset = cache(lambda kinds: Subset(morphology.tactics, kinds))
        self._searches = lru_cache(1 << 10)(self._searches_for)
        self.labels = lru_cache(MEMO_SIZE)(self._labels)
        self.cohort = lru_cache(MEMO_SIZE)(self._cohort)

    def _labels(self, reading: morphotactics.Reading) -> Labels:
        features = reading.features
        xpos, upos = features.get("xpos", ""), features.get("upos", "")
        shown = {name: value for name, value in features.items() if name not in self._unshown}
        return Labels(xpos if xpos or upos else reading.category, upos, format_features(shown))

    def analyses(self, word: str, tags: tuple[str, str]) -> list[Analysis]:
        """All of an untagged word's analyses; of a tagged word's, the first that agrees with its xpos and upos."""
        if tags == UNTAGGED:
            return self.morphology.analyses(word)
        searches = self._searches(tags[0])
        for form, guessing in self.morphology.attempts(word) if searches else ():
            for subset in searches:
                if found := self.morphology.exact(form, guessing, subset):
                    ranks = [self._disagreement(analysis.reading, tags) for analysis in found]
                    if (least := min(ranks)) < _DISAGREES:
                        return [found[ranks.index(least)]]
        return []

    @cached_property
    def _xpos_of(self) -> dict[int, str]:
        return final_values(self.morphology.tactics, "xpos")

    def _searches_for(self, xpos: str) -> list[Subset]:
        """Morphemes that give another tag need not be tried, nor derivation while a plain stem may serve."""
        order = self.morphology.tactics
        fitting = frozenset(
            kind for kind in range(len(order.kinds)) if not xpos or self._xpos_of.get(kind, xpos) == xpos
        )
        plain = frozenset(kind for kind in fitting if not order.kinds[kind].derives)
        return [
            self._subset(kinds) for kinds in dict.fromkeys([trimmed(order, plain), trimmed(order, fitting)]) if kinds
        ]

    def may_agree(self, reading: morphotactics.Reading, tags: tuple[str, str]) -> bool:
        return self._disagreement(reading, tags) < _DISAGREES

    def _disagreement(self, reading: morphotactics.Reading, tags: tuple[str, str]) -> int:
        """A tagger's two columns can be at odds, so the right xpos with the wrong upos is only doubtful."""
        xpos, upos, _ = self.labels(reading)
        if xpos and tags[0] and xpos != tags[0]:
            return _DISAGREES
        if upos and tags[1] and upos != tags[1]:
            return _DOUBTFUL if xpos and tags[0] else _DISAGREES
        return _AGREES if (xpos and xpos in tags) or (upos and upos in tags) else _DOUBTFUL

    def _cohort(self, word: str, tags: tuple[str, str]) -> Cohort:
        found = self.analyses(word, tags)
        return (self.candidate(found[0]),) if len(found) == 1 else tuple(dict.fromkeys(map(self.candidate, found)))

    def candidate(self, analysis: Analysis) -> Reading:
        xpos, upos, feats = self.labels(analysis.reading)
        forms = tuple([morph.form for morph in analysis.morphs])
        return Reading(xpos, upos, self.morphology.lemma(analysis), feats, 1.0, forms, analysis.reading.category)
