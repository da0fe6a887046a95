"""Looks up each distinct word of a batch once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np

from ruleengine.model.arrays import Ints, densify
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.readings import Cohort, Reading, tags_of
from ruleengine.model.tagging import set_candidates, show_first, trace_shown
from ruleengine.model.text import nfc
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.lexicon.entries import CompiledLexicon

UNKNOWN = "UN"


@dataclass(frozen=True, eq=False)
class LexiconStage(CompiledLexicon):
    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        before, groups = batch.copy() if trace else batch, self.groups_of(batch)
        used, codes = densify(groups + 1, len(self.cohorts.bounds))
        cohorts = Column.gathered(codes, map(self.cohorts.of, (used - 1).tolist()))
        decided = groups >= 0
        if not decided.all():
            untagged = ~decided & ~batch.column(self.column).test(bool)
            default: Cohort = (Reading.tagged(self.column, "O" if self.column == "chunk" else UNKNOWN),)
            kept = Column.filled(len(batch), default).where(untagged, batch.candidates(self.column))
            cohorts, decided = cohorts.where(decided, kept), decided | untagged
        set_candidates(batch, cohorts, self.column)
        show_first(batch, cohorts, self.column, decided)
        if trace:
            self._account(before, batch, groups, np.flatnonzero(decided), trace)

    def _account(self, before: Batch, batch: Batch, groups: Ints, words: Ints, trace: Trace) -> None:
        used, codes = np.unique(groups, return_inverse=True)
        owners = [[self.spans[entry] for entry in self.cohorts.entries_of(group)] for group in used.tolist()]
        for spans, count in zip(owners, np.bincount(codes).tolist(), strict=True):
            trace.uses.update(dict.fromkeys(spans, count))
        rules: Column[Span | None] = Column.gathered(codes, [spans[0] if spans else None for spans in owners])
        listed = [state.candidates(self.column).map(self._listing) for state in (before, batch)]
        no_entry = "no entry fits the word"
        for layer, (old, new) in (
            ("candidates", listed),
            (self.column, [before.column(self.column), batch.column(self.column)]),
        ):
            parts = rules.take(words).tolist(), old.take(words).tolist(), new.take(words).tolist()
            trace.change_words(batch, layer, words, *parts, default=no_entry)
        trace_shown(trace, before, batch, rules, skip=self.column, default=no_entry)
        if self.key == "word":
            keys = before.attribute("word")
            trace.unknown.update(keys.take(~keys.test(self.lists)).tolist())

    def _listing(self, cohort: Cohort) -> str:
        return "|".join(tags_of(cohort, self.column))

    def rules(self) -> Iterable[Span]:
        return self.spans

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        from ruleengine.notations.lexicon.why_not import near_misses

        return near_misses(self, set(self.spans.rows_of(rule)), batch)

    def words(self) -> Iterable[str]:
        return self.listed_words if self.key == "word" else ()

    def look_up(self, word: str) -> Cohort:
        word = self.signature.typography.respell(nfc(word))
        return self.cohorts.of(self._listed[word] if word in self._listed else self._unlisted(word, ())[0])

    def lists(self, word: str) -> bool:
        word = self.signature.typography.respell(nfc(word))
        return word in self._listed or self._ignoring_case(word) >= 0

    def tag_totals(self) -> Mapping[str, float]:
        cohorts, totals = self.cohorts, Counter[str]()
        words = np.repeat(np.bincount(self.word_groups, minlength=len(cohorts.bounds) - 1), np.diff(cohorts.bounds))
        sums = np.bincount(cohorts.readings, cohorts.weights * words, len(cohorts.fields[0]))
        for tag, total in zip(cohorts.fields[self.column == "upos"], sums.tolist(), strict=True):
            totals[tag] += total
        return dict(totals)
