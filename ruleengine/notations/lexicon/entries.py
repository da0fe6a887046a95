"""A compiled @lexicon section, and how it finds the entries of each word."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.attributes import function_of_word, of_word
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.memo import memoized
from ruleengine.model.readings import Cohort, Reading
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.text import lower_variants
from ruleengine.notations.lexicon.guesser import Guesser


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
class CompiledLexicon(Stage):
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
