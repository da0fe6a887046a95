"""The stages of @weights for words and for whole items."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from ruleengine.algorithms.linear.model import LinearModel
from ruleengine.model.attributes import is_feature, normalised
from ruleengine.model.batch import Batch
from ruleengine.model.classes import CLASS
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.features import format_features, parse_features
from ruleengine.model.items import item_starts
from ruleengine.model.limits import over_limit
from ruleengine.model.memo import memoized
from ruleengine.model.stage import Stage
from ruleengine.model.tagging import set_tags, trace_shown
from ruleengine.model.trace import Change, NearMiss, Trace
from ruleengine.notations.weights.decoding import Decoder, Decoding
from ruleengine.notations.weights.edits import Lemmatiser
from ruleengine.notations.weights.explaining import NO_VOTE, Account, SequenceScores, Site
from ruleengine.notations.weights.tasks import BOTH_TAGS, TAGGING, item_task, lemma_task, word_task


@dataclass(frozen=True, eq=False)
class WeightedStage(Stage):
    model: LinearModel
    decoding: Decoding

    def rules(self) -> Iterable[Span]:
        return self.model.spans


@dataclass(frozen=True, eq=False)
class WordStage(WeightedStage):
    column: str
    among: str
    rare: float
    known_lemmas: frozenset[str]

    @cached_property
    def _lemmas_of(self) -> Callable[[str], dict[int, str]]:
        return memoized(Lemmatiser(self.model.labels).lemmas)

    @property
    def layer(self) -> str:
        if self.column == BOTH_TAGS:
            return "xpos"
        return "feats" if is_feature(self.column) and self.column != "sense" else self.column

    def decoder(self, batch: Batch) -> Decoder:
        if self.column == "lemma":
            task = lemma_task(batch, self.model.labels, self._lemmas_of, lambda _, lemma: lemma in self.known_lemmas)
        else:
            task = word_task(batch, self.column, self.among, self.model.labels, self.rare)
        return Decoder(self.model, task, self.decoding)

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        before, decoder = batch.copy() if trace else batch, self.decoder(batch)
        for sentence in decoder.too_large:
            batch.report(sentence, over_limit("chart-size", "the trellis of this sentence"))
        values = self._values(batch, decoder).where(decoder.chosen >= 0, batch.column(self.layer))
        account = Account(decoder)
        if self.column in TAGGING:
            set_tags(batch, self.layer, values)
            if self.column == BOTH_TAGS:
                upos = self._labels(decoder).map(lambda label: label.rpartition("/")[2])
                batch.columns["upos"] = upos.where(decoder.chosen >= 0, batch.column("upos"))
            batch.scores = [SequenceScores(account, sentence) for sentence in range(batch.sentence_count)]
        else:
            batch.columns[self.layer] = values
        if trace:
            self._record(before, batch, account, trace)
            if trace.wants_figures:
                trace.figures += account.figures(partial(_word_site, batch))

    def _labels(self, decoder: Decoder) -> Column[str]:
        return Column(np.maximum(decoder.chosen, 0), decoder.labels or [""]).compact()

    def _values(self, batch: Batch, decoder: Decoder) -> Column[str]:
        if self.column == "lemma":
            numbers = Column(np.maximum(decoder.chosen, 0), range(len(decoder.labels) or 1))
            return normalised(batch.column("form")).combine(numbers, lambda word, at: self._lemmas_of(word).get(at, ""))
        labels = self._labels(decoder)
        if self.column == BOTH_TAGS:
            return labels.map(lambda label: label.rpartition("/")[0])
        if self.layer == self.column:
            return labels
        return batch.column("feats").combine(
            labels, lambda bundle, value: format_features({**parse_features(bundle), self.column: value})
        )

    def _record(self, before: Batch, batch: Batch, account: Account, trace: Trace) -> None:
        rules: Column[Span | None] = Column.of(account.credit(trace))
        old, new = before.column(self.layer), batch.column(self.layer)
        words = np.flatnonzero(new.differs(old) | (rules.test(bool) & (account.decoder.choices.counts > 1)))
        if self.column == "rel":
            heads = Column.of(batch.number("head").tolist())
            old, new = (column.combine(heads, "{}:{}".format) for column in (old, new))
        was, now = (column.take(words).tolist() for column in (old, new))
        layer = "arc" if self.column == "rel" else self.layer
        trace.change_words(batch, layer, words, rules.take(words).tolist(), was, now, NO_VOTE)
        trace_shown(trace, before, batch, rules, skip=self.layer, default=NO_VOTE)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        return Account(self.decoder(batch)).near_misses(rule, partial(_word_site, batch))


def _word_site(batch: Batch, word: int) -> Site:
    position = int(batch.position[word])
    return Site(int(batch.sentence_of[word]), position, position + 1, batch.column("form")[word])


@dataclass(frozen=True, eq=False)
class ItemStage(WeightedStage):
    def _account(self, batch: Batch) -> tuple[Account, Callable[[int], Site]]:
        firsts = item_starts(batch)
        account = Account(Decoder(self.model, item_task(batch, firsts, self.model.labels), self.decoding))
        return account, lambda item: Site(firsts[item], 0, int(batch.lengths[firsts[item]]), "the item")

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        account, site_of = self._account(batch)
        labels = [self.model.labels[label] if label >= 0 else None for label in account.decoder.chosen.tolist()]
        CLASS.set_items(batch, labels)
        sizes = np.diff([*item_starts(batch), batch.sentence_count]).tolist()
        batch.scores = [SequenceScores(account, item) for item, size in enumerate(sizes) for _ in range(size)]
        if trace:
            for item, (rule, label) in enumerate(zip(account.credit(trace), labels, strict=True)):
                if label is not None:
                    trace.changes.append(
                        Change(rule, CLASS.name, *site_of(item)[:3], "", label, "" if rule else NO_VOTE)
                    )
            if trace.wants_figures:
                trace.figures += account.figures(site_of)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        account, site_of = self._account(batch)
        return account.near_misses(rule, site_of)
