"""A morphology at work: the spelling of morphemes, the analyses of a word, and its lemma."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cached_property, lru_cache
from typing import TypeAlias

from ruleengine.algorithms.transducer.analysis import Analyser
from ruleengine.algorithms.transducer.cascade import Cascade
from ruleengine.algorithms.transducer.conditions import Conditions
from ruleengine.algorithms.transducer.inventory import Inventory, Morphs, symbols_of
from ruleengine.algorithms.transducer.letters import decomposed, split
from ruleengine.algorithms.transducer.lexicon import Lexicon
from ruleengine.algorithms.transducer.limits import LONGEST_GUESS, MOST_MORPHEMES, check_analyses
from ruleengine.algorithms.transducer.morphotactics import Morphotactics
from ruleengine.algorithms.transducer.paradigms import Adding, Analysis, Paradigms
from ruleengine.algorithms.transducer.rules import Pairs, carries, depends_on_alphabet
from ruleengine.algorithms.transducer.slots import Slots
from ruleengine.model.limits import limit
from ruleengine.model.text import lower_variants

Matcher: TypeAlias = Callable[[str], Callable[[str], object]]
MEMO_SIZE = 1 << 14
_ARCS_A_STATE = 3


class Morphology:
    """`matcher` turns the expression of a guessed stem into a test."""

    def __init__(self, lexicon: Lexicon, matcher: Matcher) -> None:
        self.lexicon = lexicon
        self.inventory = Inventory(lexicon, matcher)
        self.tactics = Morphotactics(lexicon)
        self.conditions = Conditions(lexicon.spelling)
        rules = [rule for rules in lexicon.spelling for rule in rules]
        self._known_letters = frozenset(lexicon.alphabet) if any(map(depends_on_alphabet, rules)) else None
        self._joinless = {rule.condition for rule in rules if not rule.needs_join}
        self._analysers: dict[frozenset[str], Analyser] = {}
        self._citation = lru_cache(MEMO_SIZE)(self._citation_form)
        self._stays = lru_cache(MEMO_SIZE)(self._stays_alone)

    @cached_property
    def paradigms(self) -> Paradigms:
        return Paradigms(self.inventory, self.tactics)

    def analyser(self, text: str = "") -> Analyser:
        """The transducer only remembers what it has worked out, so past its limit it is simply begun again."""
        strange = frozenset() if self._known_letters is None else frozenset(split(text)) - self._known_letters
        analyser = self._analysers.get(strange)
        if analyser is None or analyser.cascade.size > limit("automaton-size") * _ARCS_A_STATE:
            cascade = Cascade(
                self.lexicon.spelling, strange.union(self.lexicon.alphabet), self.lexicon.casing, self.conditions
            )
            analyser = Analyser(Slots(self.inventory, self.tactics), cascade)
            plain = {key: kept for key, kept in self._analysers.items() if not key}
            self._analysers = {**plain, strange: analyser}
        return analyser

    def spellings(self, morphs: Morphs, features: Mapping[str, str]) -> list[str]:
        """How a word with these morphemes and features is written; a form listed with `also` comes last."""
        cascade = self.analyser("".join(morph.form for morph in morphs)).cascade
        spelt = [
            spelling
            for pieces in self.inventory.pieces(morphs)
            for spelling in cascade.spell(symbols_of([piece.key for piece in pieces]), features)
        ]
        check_analyses(len(spelt))
        return list(dict.fromkeys(spelt))

    def exact(self, word: str, guessing: bool = False) -> list[Analysis]:
        """The analyses of a composed word just as it is written, in order."""
        if not word or len(word) > LONGEST_GUESS * MOST_MORPHEMES or (guessing and not self.lexicon.guesses):
            return []
        found = []
        for morphs, kinds, assumed, listed in self.analyser(word).sequences(decomposed(word), guessing):
            for reading in self.tactics.readings(kinds):
                if assumed and assumed & self.conditions.refuted_by_pairs(reading.pairs):
                    continue
                if not listed or word in self.spellings(morphs, reading.features):
                    found.append(Analysis(morphs, reading))
        if len(found) < 2:
            return found
        found = sorted(dict.fromkeys(found), key=self.order)
        check_analyses(len(found))
        return found

    def order(self, analysis: Analysis) -> tuple[int, Morphs]:
        """A listed stem comes before one put together from parts; otherwise the file decides."""
        kinds = self.lexicon.kinds
        return len([morph for morph in analysis.morphs if morph.form and kinds[morph.kind].in_lemma]), analysis.morphs

    def attempts(self, word: str) -> Iterator[list[Analysis]]:
        """The analyses as written, then in lower case, and then the same with a guessed stem."""
        yield self.exact(word)
        lowered = [] if word.islower() else [one for one in self._lowered(word) if one != word]
        for one in lowered:
            yield self.exact(one)
        if self.lexicon.guesses:
            for one in (word, *lowered):
                yield self.exact(one, True)

    def _lowered(self, word: str) -> Sequence[str]:
        variants = lower_variants(word)
        return variants[::-1] if self.lexicon.casing.dotless else variants[:1]

    def analyses(self, word: str) -> list[Analysis]:
        return next(filter(None, self.attempts(word)), [])

    def lemma(self, analysis: Analysis) -> str:
        kinds, lemmas = self.lexicon.kinds, self.lexicon.lemmas
        core = []
        for morph in analysis.morphs:
            if morph.entry in lemmas:
                return lemmas[morph.entry]
            if kinds[morph.kind].in_lemma:
                core.append(morph)
        if self.lexicon.citation and (cited := self._citation(tuple(core))):
            return cited
        if len(core) == 1 and core[0].form and self._stays(core[0].kind) and not self._listed_alone(core[0].form):
            return core[0].form
        features = {name: value for morph in core if morph.form for name, value in kinds[morph.kind].features}
        spellings = self.spellings(tuple(core), features)
        return spellings[0] if spellings[0] else self.spellings(analysis.morphs, analysis.reading.features)[0]

    @cached_property
    def _single_runs(self) -> set[str]:
        return {listed.run[0][0] for listed in self.lexicon.listed if len(listed.run) == 1}

    def _listed_alone(self, form: str) -> bool:
        return form in self._single_runs

    def _stays_alone(self, kind: int) -> bool:
        """Whether no rule can touch a morpheme of this kind when it stands alone."""
        features = dict(self.lexicon.kinds[kind].features)
        return not any(carries(features, condition) for condition in self._joinless)

    def _citation_form(self, core: Morphs) -> str:
        words = self.paradigms.words([[morph] for morph in core], Adding.ENDINGS, self.lexicon.citation) if core else []
        first = min(words, key=lambda word: word.morphs, default=None)
        return self.spellings(first.morphs, first.reading.features)[0] if first else ""

    def mentions(self, wanted: Mapping[str, str]) -> Pairs:
        """Those of the features that some morpheme has."""
        return tuple(sorted(pair for pair in wanted.items() if pair[1] and pair[0] in self._feature_names))

    @cached_property
    def _feature_names(self) -> set[str]:
        return {name for kind in self.lexicon.kinds for name, _ in kind.features}
