"""Lays out the ways to translate each run of words, and has the kernel search through them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ruleengine.algorithms.ngrams.model import ONWARDS, ROOT, LanguageModel
from ruleengine.algorithms.ngrams.units import END, UNKNOWN, canonical
from ruleengine.algorithms.phrases.table import PhraseTable
from ruleengine.kernels.decoder import LOG_ZERO, Search
from ruleengine.model.arrays import Floats, Ints, bounds_of, ranges, sums_by
from ruleengine.model.limits import check_limit, limit
from ruleengine.model.text import lower
from ruleengine.model.typography import PLAIN, Typography, fold

PASSED = -1  # as a row: the word stands for itself
UNBOUNDED = 1 << 40

# The search avoids these before it looks at any probability. They are no part of a score.
_PASSING = -1e5  # for a word that is left as it is
_OVERRULED = -1e7  # for a word that one of the section's own lines could have translated

_WORDS_AT_ONCE = 1000
_PATHS_A_TRANSLATION = 1000


class Settings(NamedTuple):
    """The first three are logarithms of factors: for each word jumped, each word written, and each phrase."""

    distortion: float = 0.0
    word: float = 0.0
    phrase: float = 0.0
    jump: int = UNBOUNDED
    beam: int = 100
    walls: frozenset[str] = frozenset()  # words that no jump passes, with plain typography and in lower case


class Factors(NamedTuple):
    """For each step of some paths, laid end to end. The last step of a path has the end of the sentence too."""

    options: Ints
    bounds: Ints
    jumps: Ints
    fluencies: Floats
    scores: Floats  # in all

    def by_path(self, values: NDArray[Any]) -> NDArray[Any]:
        sums: NDArray[Any] = np.add.reduceat(values, self.bounds[:-1])
        return sums


@dataclass(frozen=True, eq=False)
class Decoder:
    table: PhraseTable
    settings: Settings
    model: LanguageModel | None = None
    ignore_case: bool = False
    typography: Typography = PLAIN  # the model's

    def model_ids(self, words: Sequence[str]) -> Ints:
        ids = self.model.ids if self.model else {}
        found = [ids.get(canonical(self.typography.respell(word), self.ignore_case), UNKNOWN) for word in words]
        return np.maximum(np.array(found, np.int32), UNKNOWN)  # The edges, as words, are none that it knows.

    @cached_property
    def vocabulary_ids(self) -> Ints:
        return self.model_ids(self.table.vocabulary)

    @cached_property
    def spellings(self) -> dict[str, int]:
        return {word: at for at, word in enumerate(self.table.vocabulary)}

    def charts(self, words: Sequence[str], bounds: Ints) -> Iterator[tuple[int, Chart]]:
        """A few sentences at a time, each with the number of its first."""
        cuts = np.unique([*np.searchsorted(bounds, np.arange(0, bounds[-1] + 1, _WORDS_AT_ONCE)), len(bounds) - 1])
        for first, last in pairwise(cuts.tolist()):
            yield first, Chart(self, words[bounds[first] : bounds[last]], bounds[first : last + 1] - bounds[first])


class Chart:
    """The options of some sentences. An option is a row of the table at one place, or a word that passes through."""

    def __init__(self, decoder: Decoder, words: Sequence[str], bounds: Ints, forced: int | None = None) -> None:
        """The row `forced` overrules all others."""
        self.decoder, self.source, self.bounds = decoder, words, bounds
        table, settings, model = decoder.table, decoder.settings, decoder.model
        self._longest = longest = max(min(table.longest, int(np.diff(bounds).max()), limit("decoder-words")), 1)
        keys = table.find(words, bounds.tolist(), longest).ravel()
        counts = np.where(
            keys < 0, np.arange(len(keys)) % longest == 0, table.key_bounds[keys + 1] - table.key_bounds[keys]
        )
        runs, self._runs = np.repeat(np.arange(len(keys)), counts), bounds_of(counts)
        listed = keys[runs] >= 0
        rows = np.full(len(runs), PASSED)
        rows[listed] = table.rows[ranges(table.key_bounds[keys[keys >= 0]], counts[keys >= 0])]
        self.starts, self.ends = runs // longest, runs // longest + runs % longest + 1

        self.rows = rows
        self._spell()
        self.scores = settings.word * self.sizes + settings.phrase
        self.scores[listed] += table.scores[rows[listed]]
        preferred = listed & (rows < table.written) if forced is None else rows == forced
        claimed = np.zeros(len(words), np.intp)
        claimed[ranges(self.starts[preferred], (self.ends - self.starts)[preferred])] = 1
        claims = bounds_of(claimed)
        searched = np.maximum(self.scores, LOG_ZERO) + _PASSING * ~listed
        searched += _OVERRULED * (claims[self.ends] - claims[self.starts]) * ~preferred
        estimates = searched + self._fluencies_alone()

        order = np.lexsort((-estimates, runs))
        self.rows, self.scores = rows[order], self.scores[order]
        self._spell()
        edges = (model.start, END if model.ends else -1) if model else (0, -1)
        self.search = Search(
            searched[order],
            estimates[order],
            self.word_bounds,
            self._ids,
            self.words,
            model.trie if model else None,
            edges,
            settings.distortion,
            min(settings.jump, UNBOUNDED),
            min(settings.beam, UNBOUNDED),
        )

    def _spell(self) -> None:
        """The words of each option, as places in `vocabulary`, which has the source's words after the table's."""
        table, listed = self.decoder.table, self.rows != PASSED
        self.sizes = np.where(listed, table.word_bounds[self.rows + 1] - table.word_bounds[self.rows], 1)
        self.word_bounds, from_table = bounds_of(self.sizes), np.repeat(listed, self.sizes)
        passed = [self.source[start] for start in self.starts[~listed].tolist()]
        self._new = {word: at for at, word in enumerate(dict.fromkeys(passed), len(table.vocabulary))}
        self.words = np.zeros(len(from_table), np.int32)
        self.words[from_table] = table.words[ranges(table.word_bounds[self.rows[listed]], self.sizes[listed])]
        self.words[~from_table] = [self.decoder.spellings.get(word, self._new[word]) for word in passed]
        self._ids = np.append(self.decoder.vocabulary_ids, self.decoder.model_ids(list(self._new)))[self.words]

    @cached_property
    def vocabulary(self) -> list[str]:
        return [*self.decoder.table.vocabulary, *self._new]

    def _fluencies_alone(self) -> Floats | float:
        if not self.decoder.model:
            return 0.0
        states = np.full(len(self._ids) + 1, ONWARDS)
        states[self.word_bounds] = ROOT
        logs = np.maximum(self.decoder.model.step(states[:-1], self._ids)[0], LOG_ZERO)
        return sums_by(np.repeat(np.arange(len(self.sizes)), self.sizes), logs, len(self.sizes))

    def target_of(self, option: int) -> list[str]:
        return [self.vocabulary[word] for word in self.words[self.word_bounds[option] : self.word_bounds[option + 1]]]

    def best(self, sentence: int, wanted: int = 1, paths_each: int = _PATHS_A_TRANSLATION) -> list[list[int]]:
        """The options of each of the best translations, in the order of the translation. The sentence has words."""
        start, end = self.bounds[sentence : sentence + 2].tolist()
        check_limit("decoder-words", end - start, "this sentence")
        walls = [end - start] * (end - start + 1)
        for at in reversed(range(end - start) if self.decoder.settings.walls else ()):
            walls[at] = at if lower(fold(self.source[start + at])) in self.decoder.settings.walls else walls[at + 1]
        self.search.run(self._runs[start * self._longest : end * self._longest + 1], self._longest, np.array(walls))
        wanted = min(wanted, UNBOUNDED)
        return self.search.best(wanted, wanted * paths_each, -LOG_ZERO / 2)

    def factors(self, paths: Sequence[Sequence[int]]) -> Factors:
        options, bounds = np.array([option for path in paths for option in path]), bounds_of(list(map(len, paths)))
        starts, before = self.starts[options], np.roll(self.ends[options], 1)
        before[bounds[:-1]] = self.bounds[np.searchsorted(self.bounds, starts[bounds[:-1]], "right") - 1]
        jumps = np.abs(starts - before)
        fluencies: Floats = np.zeros(len(options))
        if model := self.decoder.model:
            sizes = self.sizes[options]
            ids, edges = self._ids[ranges(self.word_bounds[options], sizes)], bounds_of(sizes)[bounds]
            steps = np.insert(np.repeat(np.arange(len(options)), sizes), edges[1:], bounds[1:] - 1)
            ids, states = np.insert(ids, edges[1:], END), np.full(len(steps), ONWARDS)
            states[edges[:-1] + np.arange(len(paths))] = model.start
            logs = np.where((ids != END) | model.ends, model.step(states, ids)[0], 0)
            fluencies = sums_by(steps, logs, len(options))
        scores = self.scores[options] + self.decoder.settings.distortion * jumps + fluencies
        return Factors(options, bounds, jumps, fluencies, scores)


def without_penalties(score: float) -> float:
    """A score of the search, as a logarithm again."""
    score -= _PASSING * round(score / _PASSING)
    return score if score > LOG_ZERO * 0.9 else -math.inf
