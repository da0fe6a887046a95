"""Turns a word's analyses into its candidates; for a tagged word, finds the one that agrees with its tags."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cached_property
from typing import NamedTuple, cast

from ruleengine.algorithms import categories
from ruleengine.algorithms.transducer import morphotactics
from ruleengine.algorithms.transducer.inventory import Morphs
from ruleengine.algorithms.transducer.morphology import Morphology, Outcome
from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.algorithms.transducer.restrictions import final_values, trimmed
from ruleengine.model.analyses import joined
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


class Parts(NamedTuple):
    """The categories that begin a sub-reading, and whether the "first" or the "last" part is the main reading."""

    categories: frozenset[str]
    head: str


class Chooser:
    def __init__(self, morphology: Morphology, hidden: frozenset[str], parts: Parts) -> None:
        self.morphology, self.parts = morphology, parts
        self.unshown = hidden | {"xpos", "upos"}
        self._searches = memoized(self._searches_for)
        self._disagreement = memoized(self._find_disagreement)
        self.labels = memoized(self._labels)
        self._cohorts: Memo[Token, Cohort] = Memo()

    def _labels(self, reading: morphotactics.Reading) -> Labels:
        features = reading.features
        xpos, upos = features.get("xpos", ""), features.get("upos", "")
        shown = {name: value for name, value in features.items() if name not in self.unshown}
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
        if len(found) == 1:
            return found if self._disagreement(found[0].reading, tags) < _DISAGREES else []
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
        plain = fitting if len(self.morphology.lexicon.weights) else plain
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
        morphology, morphs = self.morphology, analysis.morphs
        xpos, upos, feats = self.labels(analysis.reading)
        forms, guessed = tuple([morph.form for morph in morphs]), morphology.is_guess(morphs)
        lemma, weight, category = morphology.lemma(analysis), morphology.weight(morphs), analysis.reading.category
        whole = Reading(xpos, upos, lemma, feats, weight, forms, category, (), (), "", "", guessed)
        if not self.parts.categories or len(starts := self.part_starts(morphs)) < 2:
            return whole
        runs = [morphs[start:end] for start, end in zip(starts, [*starts[1:], len(morphs)], strict=True)]
        main, *others = runs if self.parts.head == "first" else runs[::-1]
        own = self._part(main, category)
        below = (part._replace(tags=part.ordered_tags()) for part in map(self._part, others))
        return joined(
            [own._replace(weight=weight, morphs=forms, category=category, guessed=guessed), *below], self.parts.head
        )

    def part_starts(self, morphs: Morphs) -> list[int]:
        """Of a category that makes lemmas only a stem begins a part, unless the morpheme has a lemma of its own."""
        lexicon, starts, has_core = self.morphology.lexicon, [0], False
        for at, morph in enumerate(morphs):
            kind = lexicon.kinds[morph.kind]
            is_core = morph.entry in lexicon.lemmas or kind.stem
            if categories.innermost(kind.category).name in self.parts.categories:
                is_core |= not (kind.in_lemma or kind.empty)
                starts += [at] * (is_core and has_core)
            has_core |= is_core
        return starts

    def _part(self, morphs: Morphs, category: str = "") -> Reading:
        morphology, kinds = self.morphology, [self.morphology.lexicon.kinds[morph.kind] for morph in morphs]
        reading = morphotactics.Reading(
            category or categories.innermost(kinds[0].category).name,
            morphology.tactics.merged([pair for kind in kinds for pair in kind.features]),
        )
        has_lemma = any(kind.stem for kind in kinds) or morphs[0].entry in morphology.lexicon.lemmas
        xpos, upos, feats = self._labels(reading)
        return Reading(xpos, upos, morphology.lemma(Analysis(morphs, reading)) if has_lemma else morphs[0].form, feats)
