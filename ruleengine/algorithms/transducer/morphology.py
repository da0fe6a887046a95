"""A morphology at work: the spelling of morphemes, the analyses of a word, and its lemma."""

from collections.abc import Callable, Mapping
from functools import cached_property, lru_cache
from typing import TypeAlias

from ruleengine.algorithms.transducer.analysis import Analyser
from ruleengine.algorithms.transducer.cascade import Cascade
from ruleengine.algorithms.transducer.conditions import Conditions
from ruleengine.algorithms.transducer.inventory import Inventory, Morphs, symbols_of
from ruleengine.algorithms.transducer.letters import decomposed, split
from ruleengine.algorithms.transducer.lexicon import Lexicon
from ruleengine.algorithms.transducer.limits import check_analyses
from ruleengine.algorithms.transducer.morphotactics import Morphotactics, Order
from ruleengine.algorithms.transducer.paradigms import Adding, Analysis, Paradigms
from ruleengine.algorithms.transducer.rules import Pairs, carries, depends_on_alphabet
from ruleengine.algorithms.transducer.slots import Runs, Slots
from ruleengine.model.limits import limit
from ruleengine.model.text import lower_variants

Matcher: TypeAlias = Callable[[str], Callable[[str], object]]
MEMO_SIZE = 1 << 14
_ARCS_A_STATE = 3
_SMALL = 1000
# Rules with variables can need a transducer of their own for words with letters that the grammar never names.
_MOST_MACHINES = 64
_NONE = frozenset[str]()


class Morphology:
    """`matcher` turns the expression of a guessed stem into a test."""

    def __init__(self, lexicon: Lexicon, matcher: Matcher) -> None:
        self.lexicon = lexicon
        self.inventory = Inventory(lexicon, matcher)
        self.tactics = Morphotactics(lexicon)
        self.runs = Runs(Slots(self.inventory, self.tactics))
        self.conditions = Conditions(lexicon.spelling)
        rules = [rule for rules in lexicon.spelling for rule in rules]
        self._known_letters = frozenset(lexicon.alphabet) if any(map(depends_on_alphabet, rules)) else None
        self._joinless = {rule.condition for rule in rules if not (rule.needs_join or rule.names_join)}
        self._machines: dict[frozenset[str], tuple[Cascade, dict[Order | None, Analyser]]] = {}
        self._guessing = (False, True) if lexicon.guesses else (False,)
        self._citation = lru_cache(MEMO_SIZE)(self._citation_form)
        self._stays = lru_cache(MEMO_SIZE)(self._stays_alone)

    @cached_property
    def paradigms(self) -> Paradigms:
        return Paradigms(self.inventory, self.tactics)

    def cascade(self, text: str = "") -> Cascade:
        return self.analyser(text).cascade

    def analyser(self, text: str, order: Order | None = None) -> Analyser:
        """The transducer only remembers what it has worked out, so past its limit it is simply begun again."""
        strange = _NONE if self._known_letters is None else frozenset(split(text)) - self._known_letters
        machine = self._machines.get(strange)
        if machine is None or (machine[0].size > _SMALL and machine[0].size > limit("automaton-size") * _ARCS_A_STATE):
            lexicon = self.lexicon
            machine = Cascade(lexicon.spelling, strange.union(lexicon.alphabet), lexicon.casing, self.conditions), {}
            kept = self._machines if len(self._machines) < _MOST_MACHINES else {}
            self._machines = {**kept, strange: machine}
        cascade, analysers = machine
        if order not in analysers:
            analysers[order] = Analyser(Slots(self.inventory, order or self.tactics), self.runs, cascade)
        return analysers[order]

    def spellings(self, morphs: Morphs, features: Mapping[str, str]) -> list[str]:
        """How a word with these morphemes and features is written; a form listed with `also` comes last."""
        cascade = self.cascade("".join(morph.form for morph in morphs))
        spelt = [
            spelling
            for pieces in self.inventory.pieces(morphs)
            for spelling in cascade.spell(symbols_of([piece.key for piece in pieces]), features)
        ]
        check_analyses(len(spelt))
        return list(dict.fromkeys(spelt))

    def exact(self, word: str, guessing: bool = False, order: Order | None = None) -> list[Analysis]:
        """The analyses of a composed word just as it is written, in order."""
        found = []
        for morphs, kinds, assumed, listed in self.analyser(word, order).sequences(decomposed(word), guessing):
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

    def order(self, analysis: Analysis) -> tuple[bool, int, Morphs]:
        """A plain stem comes before a derived one, and one of fewer parts before others; then the file decides."""
        kinds = [kind for morph in analysis.morphs if (kind := self.lexicon.kinds[morph.kind]).in_lemma]
        return any(kind.derives for kind in kinds), len([kind for kind in kinds if not kind.empty]), analysis.morphs

    def attempts(self, word: str) -> list[tuple[str, bool]]:
        """What to analyse, and whether to guess: the word as written, then in lower case, then both with a guess."""
        forms = [word]
        if not word.islower():
            variants = lower_variants(word)
            forms += [one for one in (variants[::-1] if self.lexicon.casing.dotless else variants[:1]) if one != word]
        return [(form, guessing) for guessing in self._guessing for form in forms]

    def analyses(self, word: str) -> list[Analysis]:
        for form, guessing in self.attempts(word):
            if found := self.exact(form, guessing):
                return found
        return []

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
