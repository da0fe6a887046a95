"""The compiled @morphemes section."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from functools import cache, cached_property, partial
from itertools import chain, repeat
from typing import TYPE_CHECKING

import numpy as np

from ruleengine.algorithms.transducer.lexicon import Lexicon
from ruleengine.algorithms.transducer.listing import listed_analyses
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.algorithms.transducer.network import Network
from ruleengine.model.arrays import Bools
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.deferred import Deferred
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.generation import Inflection
from ruleengine.model.readings import ANALYSES_TEXT, NO_READING, Cohort, analyses_text
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.tagging import set_candidates, show
from ruleengine.model.text import nfc
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.model.typography import straight
from ruleengine.notations.morphemes.choosing import UNTAGGED, Chooser, Token
from ruleengine.syntax.expressions import match_whole

if TYPE_CHECKING:
    from ruleengine.algorithms.transducer.generation import Generator

_MANY_WORDS = 1000


@dataclass(frozen=True, eq=False)
class Sources:
    """Where things were written: each entry's rule and its own form there, each listed form, each spelling rule."""

    rules: SpanTable
    forms: SpanTable
    listed: SpanTable
    spelling: tuple[SpanTable, ...]


def matcher(expression: str) -> Callable[[str], object]:
    return partial(match_whole, expression)


@dataclass(frozen=True, eq=False)
class MorphemesStage(Stage):
    lexicon: Lexicon
    sources: Sources
    hidden: frozenset[str]
    after_tagger: bool
    network: Network

    @cached_property
    def morphology(self) -> Morphology:
        return Morphology(self.lexicon, matcher, self.network)

    @cached_property
    def chooser(self) -> Chooser:
        return Chooser(self.morphology, self.hidden)

    @cached_property
    def generator(self) -> Generator:
        from ruleengine.algorithms.transducer.generation import Generator

        return Generator(self.morphology)

    def tokens(self, batch: Batch) -> Column[Token]:
        """Each word with the tags that it keeps."""
        words, tags = batch.attribute("word"), self._tags(batch)
        if len(tags.values) == 1:
            return Column(words.codes, list(zip(words.values, repeat(tags.values[0]))))
        return words.combine(tags, lambda word, kept: (word, kept))

    def _tags(self, batch: Batch) -> Column[tuple[str, str]]:
        if not batch.has("tag"):
            return Column.filled(len(batch), UNTAGGED)
        return batch.attribute("xpos").combine(batch.attribute("upos"), self._kept)

    def _kept(self, xpos: str, upos: str) -> tuple[str, str]:
        """Tags that came with the input count only if they are of the kind that the morphemes give."""
        given = self.signature.values
        ours = xpos in (given.get("xpos") or ()) or upos in (given.get("upos") or ())
        return (xpos, upos) if ours or self.after_tagger else UNTAGGED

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
        done, size = cache(lambda: self._analyse(before)), len(batch)
        cohorts = Deferred(size, lambda: done().cohorts["word"])
        cohorts.derive(ANALYSES_TEXT, lambda: Column(words.codes, texts))
        set_candidates(batch, cohorts)
        batch.selected_reading = Deferred(size, lambda: done().readings())
        for name in ("lemma", "feats", "xpos", "upos"):
            batch.columns[name] = Deferred(size, partial(lambda name: done().column(name), name))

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
        return any(set(lender.rules()) == set(spans) for spans in self.sources.spelling) and not lender.signature.gives

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.morphemes.why_not import near_misses

        return near_misses(self, rule, batch)

    def spell(self, request: str) -> list[str]:
        from ruleengine.notations.morphemes.requests import parse_request

        text, wanted = parse_request(request)
        if wanted is None or ("+" in text and all(text.split("+"))):
            words = self.generator.from_text(text, wanted or ())
        else:
            words = self.generator.from_lemma(text, wanted)
        spellings = (self.morphology.spellings(word.morphs, word.reading.features) for word in words)
        return sorted(set(chain.from_iterable(spellings)) - {""})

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


def _show(batch: Batch, cohorts: Column[Cohort], tagged: Bools) -> None:
    """A tagged word keeps its tags, and if no analysis agrees with them and it has no lemma, it is its own."""
    shown = cohorts.map(lambda cohort: cohort[0] if cohort else NO_READING)
    if not tagged.all():
        show(batch, shown, ~tagged)
    if tagged.any():
        show(batch, shown, tagged, keep_tags=True)
        lemmas = batch.column("lemma")
        batch.columns["lemma"] = lemmas.where(lemmas.test(bool) | ~tagged, batch.column("form").map(straight))
