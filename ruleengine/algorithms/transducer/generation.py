"""Generation: from morphemes, or from a lemma, to the words that carry the features asked for."""

from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from itertools import groupby

from ruleengine.algorithms.transducer.inventory import Morphs
from ruleengine.algorithms.transducer.limits import check_morphemes
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.morphotactics import WORD_START, Reading
from ruleengine.algorithms.transducer.paradigms import Adding, Analysis
from ruleengine.algorithms.transducer.restrictions import LemmaOrder, allowing
from ruleengine.algorithms.transducer.rules import Pairs, carries
from ruleengine.model.memo import memoized

_FEW_STEMS = 500


class Generator:
    def __init__(self, morphology: Morphology) -> None:
        self.morphology = morphology
        self.lexicon = morphology.lexicon
        self.inventory = morphology.inventory
        self._cores = memoized(self._find_cores)
        self._cited_kinds = allowing(
            morphology.tactics, tuple(pair for pair in self.lexicon.citation if pair[0] not in self.lexicon.several)
        )
        self._lemma_order = LemmaOrder(morphology.tactics)

    def from_text(self, text: str, wanted: Pairs = ()) -> list[Analysis]:
        """The words for `big+est`. Spaces round a plus sign are passed over unless a morpheme has them."""
        if self.inventory.known(text) and (found := self.from_morphemes([text], wanted)):
            return found
        return self.from_morphemes([self._as_listed(form) for form in text.split("+")], wanted)

    def _as_listed(self, form: str) -> str:
        bare = form.strip()
        return next((one for one in (form, bare, bare + " ", " " + bare) if self.inventory.known(one)), bare)

    def from_morphemes(self, forms: Sequence[str], wanted: Pairs = ()) -> list[Analysis]:
        """The words made of these morphemes and any empty ones. If there is none, one morpheme is taken as guessed."""
        known = [self.inventory.known(form) for form in forms if form]
        words = self.morphology.paradigms.words
        check_morphemes(len(known))
        if known and all(known) and (found := words(known, Adding.EMPTY, wanted)):
            return found
        found = []
        for at, form in enumerate(filter(None, forms)):
            given = [*known[:at], self.inventory.guessed(form), *known[at + 1 :]]
            found += words(given, Adding.EMPTY, wanted) if all(given) else []
        return found

    def from_lemma(self, lemma: str, wanted: Pairs) -> list[Analysis]:
        """The words of this lemma that carry the features."""
        return self._of_lemma(lemma, wanted, False, False) or self._of_lemma(lemma, wanted, True, False)

    def fitting(self, lemma: str, features: Mapping[str, str], guess: bool = True) -> Analysis | None:
        """Of the words that contradict no feature, one that carries the most, and of those the first in the file."""
        wanted = self.morphology.mentions(features)

        def rank(word: Analysis) -> tuple[int, int, tuple[float, bool, int, Morphs]]:
            own = word.reading.features
            gathered = sum(len(own[name].split(",")) for name in self.lexicon.gathered if name in own)
            return -sum(carries(own, (pair,)) for pair in wanted), gathered, self.morphology.order(word)

        for guessing in (False, True) if guess else (False,):
            for loosely in (False, True):
                if words := self._of_lemma(lemma, wanted, guessing, loosely):
                    return min(words, key=rank)
        return None

    def _of_lemma(self, lemma: str, wanted: Pairs, guessing: bool, loosely: bool) -> list[Analysis]:
        """A guess takes in as much of the lemma as it can, so the whole lemma is tried first."""
        whole = self.inventory.guessed(lemma) if guessing and not self.lexicon.citation else []
        found = [word for morph in whole for word in self._words((morph,), lemma, wanted, loosely)]
        if found:
            return found
        for _, cores in groupby(self._cores(lemma, guessing), len):
            found += [word for core in cores for word in self._words(core, lemma, wanted, loosely)]
            if guessing and found:
                break
        return found

    def _words(self, core: Morphs, lemma: str, wanted: Pairs, loosely: bool) -> list[Analysis]:
        words = self.morphology.paradigms.words([[morph] for morph in core], Adding.EITHER, wanted, loosely)
        return [word for word in words if self.morphology.lemma(word) == lemma]

    def _find_cores(self, lemma: str, guessing: bool) -> list[Morphs]:
        """The written morphemes that may make up this lemma, the fewest first."""
        cited = self.morphology.exact(lemma, guessing, self._cited_kinds) if self.lexicon.citation else []
        sequences = [word.morphs for word in cited if carries(word.reading.features, self.lexicon.citation)]
        if not (guessing and sequences):
            sequences += self._spelling_lemma(lemma, guessing)
        kinds = self.lexicon.kinds
        cores = {tuple(morph for morph in one if morph.form and kinds[morph.kind].in_lemma) for one in sequences}
        if not guessing:
            cores |= {(self.lexicon.morph(entry),) for entry in self.inventory.by_lemma.get(lemma, ())}
        return sorted(cores - {()}, key=lambda core: (len(core), core))

    def _spelling_lemma(self, lemma: str, guessing: bool) -> Iterator[Morphs]:
        """A lemma need not be a word, so it is analysed with the other morphemes left out."""
        if self._stems is not None and not guessing:
            yield from self._stems.get(lemma, ())
        elif self._stems is not None and self.morphology.guesses_stay:
            yield from ((morph,) for morph in self.inventory.guessed(lemma))
        elif lemma and (self.lexicon.guesses or not guessing):
            yield from self.morphology.proposals(lemma, guessing, self._lemma_order)

    @cached_property
    def _stems(self) -> dict[str, list[Morphs]] | None:
        """By their lemmas, if they are few and a lemma is always one of them. That spares analysing each lemma."""
        lexicon, order = self.lexicon, self._lemma_order
        first = order.following(WORD_START)
        entries = [entry for kind in first for entry in lexicon.by_kind[kind]]
        joins = any(map(order.following, first)) or any(kind.empty and kind.in_lemma for kind in lexicon.kinds)
        if joins or lexicon.citation or len(entries) > _FEW_STEMS:
            return None
        stems: dict[str, list[Morphs]] = {}
        for morph in map(lexicon.morph, entries):
            stems.setdefault(self.morphology.lemma(Analysis((morph,), Reading("", ()))), []).append((morph,))
        return stems
