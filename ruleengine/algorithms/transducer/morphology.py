"""A morphology at work: the spelling of morphemes, the analyses of a word, and its lemma."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import cache, cached_property
from math import prod
from operator import itemgetter
from typing import TypeAlias

from ruleengine.algorithms.transducer.analysis import Analyser, Proposal
from ruleengine.algorithms.transducer.cascade import Cascade
from ruleengine.algorithms.transducer.conditions import Conditions
from ruleengine.algorithms.transducer.inventory import Inventory, Morphs, symbols_of
from ruleengine.algorithms.transducer.letters import split
from ruleengine.algorithms.transducer.lexicon import Lexicon
from ruleengine.algorithms.transducer.limits import check_analyses
from ruleengine.algorithms.transducer.morphotactics import Kinds, Morphotactics, Order, Reading
from ruleengine.algorithms.transducer.network import Network, network
from ruleengine.algorithms.transducer.paradigms import Analysis, Paradigms
from ruleengine.algorithms.transducer.rules import Pairs, carries, depends_on_alphabet
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import limit
from ruleengine.model.memo import memoized
from ruleengine.model.text import lower_variants

Matcher: TypeAlias = Callable[[str], Callable[[str], object]]
# The analyses of a word, or why it has too many.
Outcome: TypeAlias = list[Analysis] | LimitError
_ARCS_A_STATE = 3
_SMALL = 1000
_WORDS_AT_ONCE = 5000
# Rules with variables can need a transducer of their own for words with letters that the grammar never names.
_MOST_MACHINES = 64
_NONE = frozenset[str]()
_ENTRY, _KIND = itemgetter(0), itemgetter(2)


def _anything(kinds: Kinds, assumed: int) -> tuple[Reading, ...]:
    return (Reading("", ()),)


class Morphology:
    """`matcher` turns the expression of a guessed stem into a test. `built` is its network, if that was stored."""

    def __init__(self, lexicon: Lexicon, matcher: Matcher, built: Network | None = None) -> None:
        self.lexicon = lexicon
        self.inventory = Inventory(lexicon, matcher)
        self.tactics = Morphotactics(lexicon)
        self.network = cache(
            lambda order=None: built if built and order in (None, self.tactics) else self._build(order or self.tactics)
        )
        self.conditions = Conditions(lexicon.spelling, lexicon.several)
        rules = [rule for rules in lexicon.spelling for rule in rules]
        self._known_letters = frozenset(lexicon.alphabet) if any(map(depends_on_alphabet, rules)) else None
        self._joinless = {rule.condition for rule in rules if not (rule.needs_join or rule.names_join)}
        self._machines: dict[frozenset[str], tuple[Cascade, dict[Order | None, Analyser]]] = {}
        self._citation = memoized(self._citation_form)
        self._rank = memoized(self._rank_of)
        self._stays = memoized(self._stays_alone)

    @cached_property
    def paradigms(self) -> Paradigms:
        return Paradigms(self.inventory, self.tactics)

    def _build(self, order: Order) -> Network:
        return network(self.inventory, order, self.tactics)

    def _strange(self, text: str) -> frozenset[str]:
        known = self._known_letters
        return _NONE if known is None or (text.isascii() and known.issuperset(text)) else frozenset(split(text)) - known

    def _machine(self, strange: frozenset[str]) -> tuple[Cascade, dict[Order | None, Analyser]]:
        """The rules' transducer only remembers what it has worked out, so past its limit it is simply begun again."""
        machine = self._machines.get(strange)
        if machine is None or (machine[0].size > _SMALL and machine[0].size > limit("automaton-size") * _ARCS_A_STATE):
            lexicon = self.lexicon
            machine = Cascade(lexicon.spelling, strange.union(lexicon.alphabet), lexicon.casing, self.conditions), {}
            kept = self._machines if len(self._machines) < _MOST_MACHINES else {}
            self._machines = {**kept, strange: machine}
        return machine

    def cascade(self, text: str = "") -> Cascade:
        return self._machine(self._strange(text))[0]

    def analysers(
        self, words: Sequence[str], order: Order | None = None, at_once: int = _WORDS_AT_ONCE
    ) -> Iterator[tuple[Analyser, Sequence[int]]]:
        """The analysers for some words, each with the indexes of those that it takes."""
        groups: dict[frozenset[str], Sequence[int]] = {_NONE: range(len(words))}
        if self._known_letters is not None:
            by_letters: dict[frozenset[str], list[int]] = {}
            for index, word in enumerate(words):
                by_letters.setdefault(self._strange(word), []).append(index)
            groups = dict(by_letters)
        for strange, indexes in groups.items():
            for start in range(0, len(indexes), at_once):
                cascade, analysers = self._machine(strange)
                if order not in analysers or analysers[order].size > max(
                    _SMALL, limit("automaton-size") * _ARCS_A_STATE
                ):
                    analysers[order] = Analyser(
                        self.inventory, self.network(order), cascade, _anything if order else self._readings
                    )
                yield analysers[order], indexes[start : start + at_once]

    def proposals(self, word: str, guessing: bool, order: Order) -> list[Morphs]:
        """The sequences of morphemes in this order that spell a word, whether their categories combine or not."""
        [(analyser, _)] = self.analysers([word], order)
        found = dict(analyser.proposals([word], guessing)).get(0, [])
        if isinstance(found, LimitError):
            raise found
        return [morphs for morphs, _, _ in found]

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

    def exact_many(self, words: Sequence[str], guessing: bool, allowed: frozenset[int] | None = None) -> list[Outcome]:
        """The analyses of composed words just as they are written, in order; with `allowed`, of those kinds alone."""
        outcomes: list[Outcome] = [[]] * len(words)
        for analyser, indexes in self.analysers(words):
            try:
                found = list(analyser.proposals([words[index] for index in indexes], guessing, allowed))
            except LimitError as error:
                if len(indexes) > 1:
                    return [self.exact_many([word], guessing, allowed)[0] for word in words]
                found = [(0, error)]
            for at, proposals in found:
                index = indexes[at]
                outcomes[index] = (
                    proposals if isinstance(proposals, LimitError) else self._checked(words[index], proposals)
                )
        return outcomes

    def _checked(self, word: str, proposals: list[Proposal]) -> Outcome:
        found = []
        try:
            for morphs, readings, irregular in proposals:
                for reading in readings:
                    if not irregular or word in self.spellings(morphs, reading.features):
                        found.append(Analysis(morphs, reading))
            if len(found) > 1:
                found = sorted(dict.fromkeys(found), key=self.order)
                check_analyses(len(found))
        except LimitError as error:
            return error
        return found

    def _readings(self, kinds: Kinds, assumed: int) -> tuple[Reading, ...]:
        """What these kinds make, where the spelling rules' assumptions about the word hold."""
        refuted = self.conditions.refuted_by_pairs
        return tuple(one for one in self.tactics.readings(kinds) if not (assumed and assumed & refuted(one.pairs)))

    def exact(self, word: str, guessing: bool = False, allowed: frozenset[int] | None = None) -> list[Analysis]:
        [found] = self.exact_many([word], guessing, allowed)
        if isinstance(found, LimitError):
            raise found
        return found

    def order(self, analysis: Analysis) -> tuple[float, bool, int, Morphs]:
        """The heavier comes first, then a plain stem, then one of fewer parts; then the file decides."""
        morphs = analysis.morphs
        return -self.weight(morphs), *self._rank(tuple(map(_KIND, morphs))), morphs

    def weight(self, morphs: Morphs) -> float:
        weights = self.lexicon.weights
        return min(prod(float(weights[morph.entry]) for morph in morphs), 1e300) if len(weights) else 1.0

    def is_guess(self, morphs: Morphs) -> bool:
        return not self.lexicon.guesses.keys().isdisjoint(map(_ENTRY, morphs))

    def _rank_of(self, numbers: Kinds) -> tuple[bool, int]:
        kinds = [kind for number in numbers if (kind := self.lexicon.kinds[number]).in_lemma]
        return any(kind.derives for kind in kinds), sum(not kind.empty for kind in kinds)

    def attempts(self, word: str) -> list[tuple[str, bool]]:
        """What to analyse, and whether to guess: the word as written, in lower case, and if it is all capitals with
        only the first; then the first two with a guess."""
        if word.islower():
            return [(word, False), (word, True)] if self.lexicon.guesses else [(word, False)]
        casing, variants = self.lexicon.casing, lower_variants(word)
        forms = [word, *(one for one in (variants[::-1] if casing.dotless else variants[:1]) if one != word)]
        named = [word[0] + casing.lower(word[1:])] if word.isupper() else []
        known = [(form, False) for form in dict.fromkeys(forms + named)]
        return known + [(form, True) for form in forms if self.lexicon.guesses]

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

    @cached_property
    def guesses_stay(self) -> bool:
        """Whether a guessed stem that stands alone is always spelt as it is."""
        return not self._single_runs and all(self._stays(self.lexicon.kind_of[entry]) for entry in self.lexicon.guesses)

    def _listed_alone(self, form: str) -> bool:
        return form in self._single_runs

    def _stays_alone(self, kind: int) -> bool:
        """Whether no rule can touch a morpheme of this kind when it stands alone."""
        features = dict(self.lexicon.kinds[kind].features)
        return not any(carries(features, condition) for condition in self._joinless)

    def _citation_form(self, core: Morphs) -> str:
        first = self.paradigms.first_word(core, self.lexicon.citation) if core else None
        return self.spellings(first.morphs, first.reading.features)[0] if first else ""

    def mentions(self, wanted: Mapping[str, str]) -> Pairs:
        """Those of the features that some morpheme has."""
        pairs = [pair for pair in wanted.items() if pair[1] and pair[0] in self._feature_names]
        gathered = self.lexicon.gathered
        return tuple(
            sorted((name, one) for name, own in pairs for one in (own.split(",") if name in gathered else [own]))
        )

    @cached_property
    def _feature_names(self) -> set[str]:
        return {name for kind in self.lexicon.kinds for name, _ in kind.features}
