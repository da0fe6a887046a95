"""Turns a word's analyses into its candidates; for a tagged word, finds the one that agrees with its tags."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, cast

from ruleengine.algorithms.transducer import morphotactics
from ruleengine.algorithms.transducer.morphology import Morphology, Outcome
from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.algorithms.transducer.restrictions import final_values, trimmed
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.features import format_features
from ruleengine.model.memo import Memo, memoized
from ruleengine.model.readings import Cohort, Reading

Token = tuple[str, tuple[str, str]]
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
        self._searches = memoized(self._searches_for)
        self._disagreement = memoized(self._find_disagreement)
        self.labels = memoized(self._labels)
        self._cohorts: Memo[Token, Cohort] = Memo()

    def _labels(self, reading: morphotactics.Reading) -> Labels:
        features = reading.features
        xpos, upos = features.get("xpos", ""), features.get("upos", "")
        shown = {name: value for name, value in features.items() if name not in self._unshown}
        return Labels(xpos if xpos or upos else reading.category, upos, format_features(shown))

    def analyses(self, word: str, tags: tuple[str, str]) -> list[Analysis]:
        """All of an untagged word's analyses; of a tagged word's, the first that agrees with its xpos and upos."""
        [found] = self.outcomes([(word, tags)])
        if isinstance(found, LimitError):
            raise found
        return found

    def outcomes(self, tokens: Sequence[Token]) -> list[Outcome]:
        """Each round makes the next search for every word that has no analysis yet, all like searches together."""
        outcomes: list[Outcome] = [[]] * len(tokens)
        waiting = [(index, self._plan(*token)) for index, token in enumerate(tokens)]
        while waiting:
            searches: dict[tuple[bool, frozenset[int] | None], list[tuple[int, str]]] = {}
            for index, plan in waiting:
                form, search = plan.pop() if plan else ("", None)
                if search:
                    searches.setdefault(search, []).append((index, form))
            for search, words in searches.items():
                found = self.morphology.exact_many([form for _, form in words], *search)
                for (index, _), outcome in zip(words, found, strict=True):
                    if outcome:
                        outcomes[index] = self._agreeing(outcome, tokens[index][1])
            waiting = [one for one in waiting if one[1] and not outcomes[one[0]]]
        return outcomes

    def _plan(self, word: str, tags: tuple[str, str]) -> list[tuple[str, tuple[bool, frozenset[int] | None]]]:
        """The searches for a word, the last first."""
        subsets = [None] if tags == UNTAGGED else self._searches(tags[0])
        return [(form, (guess, kinds)) for form, guess in self.morphology.attempts(word) for kinds in subsets][::-1]

    def _agreeing(self, found: Outcome, tags: tuple[str, str]) -> Outcome:
        if tags == UNTAGGED or isinstance(found, LimitError):
            return found
        ranks = [self._disagreement(analysis.reading, tags) for analysis in found]
        return [found[ranks.index(least)]] if (least := min(ranks)) < _DISAGREES else []

    @cached_property
    def _xpos_of(self) -> dict[int, str]:
        return final_values(self.morphology.tactics, "xpos")

    def _searches_for(self, xpos: str) -> list[frozenset[int]]:
        """Morphemes that give another tag need not be tried, nor derivation while a plain stem may serve."""
        order = self.morphology.tactics
        fitting = frozenset(
            kind for kind in range(len(order.kinds)) if not xpos or self._xpos_of.get(kind, xpos) == xpos
        )
        plain = frozenset(kind for kind in fitting if not order.kinds[kind].derives)
        return list(filter(None, dict.fromkeys([trimmed(order, plain), trimmed(order, fitting)])))

    def may_agree(self, reading: morphotactics.Reading, tags: tuple[str, str]) -> bool:
        return self._disagreement(reading, tags) < _DISAGREES

    def _find_disagreement(self, reading: morphotactics.Reading, tags: tuple[str, str]) -> int:
        """A tagger's two columns can be at odds, so the right xpos with the wrong upos is only doubtful."""
        xpos, upos, _ = self.labels(reading)
        if xpos and tags[0] and xpos != tags[0]:
            return _DISAGREES
        if upos and tags[1] and upos != tags[1]:
            return _DOUBTFUL if xpos and tags[0] else _DISAGREES
        return _AGREES if (xpos and xpos in tags) or (upos and upos in tags) else _DOUBTFUL

    def cohorts(self, tokens: Sequence[Token]) -> list[Cohort | LimitError]:
        known: list[Cohort | LimitError | None] = list(map(self._cohorts.get, tokens))
        new = [index for index, cohort in enumerate(known) if cohort is None]
        for index, found in zip(new, self.outcomes([tokens[index] for index in new]), strict=True):
            try:
                if isinstance(found, LimitError):
                    raise found
                cohort = (
                    (self.candidate(found[0]),) if len(found) == 1 else tuple(dict.fromkeys(map(self.candidate, found)))
                )
                known[index] = self._cohorts.keep(tokens[index], cohort)
            except LimitError as error:
                known[index] = error
        return cast("list[Cohort | LimitError]", known)

    def candidate(self, analysis: Analysis) -> Reading:
        xpos, upos, feats = self.labels(analysis.reading)
        forms = tuple([morph.form for morph in analysis.morphs])
        return Reading(xpos, upos, self.morphology.lemma(analysis), feats, 1.0, forms, analysis.reading.category)
