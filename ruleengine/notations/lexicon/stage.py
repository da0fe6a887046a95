"""Looks up each distinct word of a batch once."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruleengine.model.arrays import Floats, Ints, densify
from ruleengine.model.attributes import function_of_word, of_word
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.memo import memoized
from ruleengine.model.readings import Cohort, Reading, tags_of
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.tagging import set_candidates, show_first, trace_shown
from ruleengine.model.text import lower_variants, nfc
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.lexicon.guesser import Guesser

UNKNOWN = "UN"


@dataclass(frozen=True, eq=False)
class Cohorts:
    """Ragged arrays of the candidates of each group: the entries that list one word, most often just one."""

    fields: list[list[str]]  # the xpos, upos, lemma and features of the distinct readings
    bounds: Ints
    readings: Ints
    weights: Floats
    entry_bounds: Ints
    entries: Ints  # first the one that gives the likeliest candidate

    @cached_property
    def _made(self) -> dict[int, Cohort]:
        return {-1: ()}

    def of(self, group: int) -> Cohort:
        if group not in self._made:
            rows, (xpos, upos, lemma, feats) = slice(self.bounds[group], self.bounds[group + 1]), self.fields
            pairs = zip(self.readings[rows].tolist(), self.weights[rows].tolist(), strict=True)
            self._made[group] = tuple(Reading(xpos[at], upos[at], lemma[at], feats[at], weight) for at, weight in pairs)
        return self._made[group]

    def entries_of(self, group: int) -> list[int]:
        found: list[int] = self.entries[self.entry_bounds[group] : self.entry_bounds[group + 1]].tolist()
        return found if group >= 0 else []


@dataclass(frozen=True, eq=False)
class LexiconStage(Stage):
    column: str
    key: str
    listed_words: list[str]
    word_groups: Ints
    folded: dict[str, int]  # by their lower case, words that are listed only with capitals
    guesser: Guesser
    cohorts: Cohorts
    spans: SpanTable

    @cached_property
    def _listed(self) -> dict[str, int]:
        return dict(zip(self.listed_words, self.word_groups.tolist(), strict=True))

    @cached_property
    def _other_attributes(self) -> tuple[str, ...]:
        """Those that conditions read and that the key does not determine."""
        return tuple(name for name in self.guesser.attributes if self.key != "word" or not function_of_word(name))

    def _ignoring_case(self, word: str) -> int:
        for variant in lower_variants(word):
            group = self._listed.get(variant, self.folded.get(variant))
            if group is not None:
                return group
        return -1

    @cached_property
    def _unlisted(self) -> Callable[[str, tuple[str, ...]], tuple[int, bool]]:
        @memoized
        def find(word: str, others: tuple[str, ...]) -> tuple[int, bool]:
            if (group := self._ignoring_case(word)) >= 0:
                return group, False
            values = {name: of_word(word, name) for name in self.guesser.attributes if function_of_word(name)}
            values.update(zip(self._other_attributes, others, strict=False))
            return self.guesser.guess(word, lambda name: values.get(name, ""))

        return find

    def groups_of(self, batch: Batch) -> Ints:
        """Each word's group of entries, or -1 where it keeps what it has."""
        keys = batch.attribute(self.key)
        groups = keys.encode(self._listed, -1)
        unlisted = np.flatnonzero(groups < 0)
        others: Column[tuple[str, ...]] = Column.filled(len(unlisted), ())
        for name in self._other_attributes:
            others = others.combine(batch.attribute(name).take(unlisted), lambda known, value: (*known, value))
        found = keys.take(unlisted).combine(others, self._unlisted)
        groups[unlisted] = np.array([group for group, _ in found.values], np.intp)[found.codes]
        if "morphs" in batch.given and self.column != "chunk":
            analysed = batch.candidates().take(unlisted).test(lambda cohort: cohort and cohort[0].morphs)
            groups[unlisted[analysed & found.test(lambda guess: guess[1])]] = -1
        return groups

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
