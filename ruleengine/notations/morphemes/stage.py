"""The stage of @morphemes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import TYPE_CHECKING

import numpy as np

from ruleengine.algorithms.transducer.listing import listed_analyses
from ruleengine.framework.multiwords import join_multiwords
from ruleengine.model.arrays import Bools
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.generation import Cell, Inflection
from ruleengine.model.glosses import Gloss
from ruleengine.model.readings import ANALYSES_TEXT, NO_READING, Cohort, Reading, analyses_text
from ruleengine.model.stage import Stage, Tokeniser
from ruleengine.model.tagging import promise_candidates, set_candidates, show
from ruleengine.model.text import nfc
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.model.typography import straight
from ruleengine.notations.morphemes.choosing import UNTAGGED, Token
from ruleengine.notations.morphemes.compiled import Morphemes

if TYPE_CHECKING:
    from ruleengine.algorithms.fst import Transducer

_MANY_WORDS = 1000


@dataclass(frozen=True, eq=False)
class MorphemesStage(Morphemes):
    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        before = batch.copy()
        if trace or batch.has("tag") or "word" in batch.cohorts or len(batch) < _MANY_WORDS:
            self._analyse(batch)
        else:
            self._promise(batch, before)
        batch.given |= {"morphs"}
        if trace:
            from ruleengine.notations.morphemes.tracing import record

            record(self, before, batch, trace)

    def _analyse(self, batch: Batch) -> Batch:
        tokens = self.tokens(batch)
        cohorts = Column.gathered(tokens.codes, self._cohorts(batch, tokens))
        tagged = ~self._tags(batch).equals(UNTAGGED)
        earlier = batch.cohorts.get("word")
        set_candidates(batch, cohorts if earlier is None else cohorts.otherwise(earlier))
        _show(batch, cohorts, tagged)
        return batch

    def _promise(self, batch: Batch, before: Batch) -> None:
        """Candidates cost far more than the search, so they are made only if something reads more than their text."""
        words = batch.attribute("word")
        texts, others = listed_analyses(self.morphology, words.values)
        codes = np.full(len(texts), -1)
        codes[others] = np.arange(len(others))
        tokens = Column(codes[words.codes], [(words.values[index], UNTAGGED) for index in others])
        for index, cohort in zip(others, self._cohorts(batch, tokens), strict=True):
            texts[index] = analyses_text(cohort)
        promise_candidates(batch, lambda: self._analyse(before))
        batch.cohorts["word"].derive(ANALYSES_TEXT, lambda: Column(words.codes, texts))

    def _cohorts(self, batch: Batch, tokens: Column[Token]) -> list[Cohort]:
        """A word that passes a limit is reported and has no analysis; the others go on."""
        found = self.chooser.cohorts(tokens.values)
        for code, error in enumerate(found):
            if isinstance(error, LimitError):
                finding, word = error.diagnostics[0], tokens.values[code][0]
                named = finding._replace(message=finding.message.replace("this word", word[:80], 1))
                for sentence in np.unique(batch.sentence_of[tokens.codes == code]).tolist():
                    batch.report(sentence, named)
        return [() if isinstance(cohort, LimitError) else cohort for cohort in found]

    def rules(self) -> Iterable[Span]:
        return dict.fromkeys(chain(self.sources.rules, self.sources.listed))

    def alternatives(self) -> Iterable[Span]:
        return dict.fromkeys(
            form for form, rule in zip(self.sources.forms, self.sources.rules, strict=True) if form != rule
        )

    def borrows(self, lender: Stage) -> bool:
        return (
            any(set(lender.rules()) == set(spans) for spans in self.sources.spelling) and not lender.signature.provides
        )

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.morphemes.why_not import near_misses

        return near_misses(self, rule, batch)

    def cohorts(self, words: Sequence[str]) -> list[Cohort | None]:
        found = self.chooser.cohorts([(word, UNTAGGED) for word in words])
        return [None if isinstance(cohort, LimitError) else cohort for cohort in found]

    def gloss(self, word: str, reading: Reading) -> Gloss | None:
        from ruleengine.notations.morphemes.glossing import gloss

        return gloss(self, word, reading)

    def near(self, word: str, edits: int) -> list[tuple[str, int]]:
        from ruleengine.algorithms.transducer.suggestions import near

        return near(self.morphology, word, edits)

    def as_transducer(self) -> tuple[Transducer, list[str]]:
        from ruleengine.algorithms.transducer.exporting import left_out, whole_transducer

        return whole_transducer(self.morphology, self.hidden), left_out(self.lexicon)

    def words(self) -> Iterable[str]:
        return dict.fromkeys(filter(None, self.lexicon.forms))

    def spell(self, request: str) -> list[str]:
        from ruleengine.notations.morphemes.requests import words_for

        spellings = (self.morphology.spellings(word.morphs, word.reading.features) for word in words_for(self, request))
        return sorted(set(chain.from_iterable(spellings)) - {""})

    def paradigm(self, request: str) -> list[Cell]:
        from ruleengine.notations.morphemes.requests import paradigm

        return paradigm(self, request)

    def inflect(self, lemma: str, features: Mapping[str, str], guess: bool = True) -> str | None:
        word = self.generator.fitting(nfc(lemma), features, guess)
        return self.morphology.spellings(word.morphs, word.reading.features)[0] if word else None

    def inflection(self, lemma: str, features: Mapping[str, str], guess: bool = True) -> Inflection | None:
        from ruleengine.notations.morphemes.tracing import Account

        word = self.generator.fitting(nfc(lemma), features, guess)
        if word is None:
            return None
        form = self.morphology.spellings(word.morphs, word.reading.features)[0]
        account = Account(self, word, form)
        return Inflection(form, account.morphemes, tuple(account.rules()))


@dataclass(frozen=True, eq=False)
class MultiwordStage(MorphemesStage):
    """With morphemes of several words, it is also the tokeniser. `beginnings` are what their spaces follow."""

    tokeniser: Tokeniser
    beginnings: frozenset[str]

    def _are_words(self, texts: Sequence[str]) -> list[bool]:
        spaced = [nfc(text) for text in texts if " " in text]
        known = {text for text, own in zip(spaced, self.cohorts(spaced), strict=True) if own and not own[0].guessed}
        return [nfc(text) in known for text in texts]

    def _go_on(self, texts: Sequence[str]) -> list[bool]:
        """A prefix may stand before the morpheme."""
        lengths, lowered = set(map(len, self.beginnings)), map(self.lexicon.casing.lower, map(nfc, texts))
        return [any(text[-length:] in self.beginnings for length in lengths) for text in lowered]

    def split(
        self, pieces: Iterable[str], file: str = "", *, lines: bool = False, offset: int = 0, line: int = 1
    ) -> Iterator[Batch]:
        batches = self.tokeniser.split(pieces, file, lines=lines, offset=offset, line=line)
        return (join_multiwords(batch, self._are_words, self._go_on) for batch in batches)

    def split_each(self, texts: Sequence[str], one_sentence: bool = False) -> tuple[Batch, list[int]]:
        batch, owners = self.tokeniser.split_each(texts, one_sentence)
        return join_multiwords(batch, self._are_words, self._go_on), owners


def _show(batch: Batch, cohorts: Column[Cohort], tagged: Bools) -> None:
    """A tagged word keeps its tags, and if no analysis agrees with them and it has no lemma, it is its own."""
    shown = cohorts.map(lambda cohort: cohort[0] if cohort else NO_READING)
    if not tagged.all():
        show(batch, shown, ~tagged)
    if tagged.any():
        show(batch, shown, tagged, keep_tags=True)
        lemmas = batch.column("lemma")
        batch.columns["lemma"] = lemmas.where(lemmas.test(bool) | ~tagged, batch.column("form").map(straight))
