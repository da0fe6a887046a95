"""Chooses each word's tag by the likeliest path, and scores sentences."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ruleengine.kernels.viterbi import best_paths
from ruleengine.model import tagging
from ruleengine.model.arrays import Floats, Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.readings import Cohort
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.hmm.emissions import Emitter, Offer
from ruleengine.notations.hmm.lattice import IMPOSSIBLE, Lattice, Options, Table
from ruleengine.notations.hmm.local import best_options, local_scores

# Sentences are scored together until their arcs come to this many, which bounds the memory.
_ARCS_AT_ONCE = 700_000


@dataclass(frozen=True, eq=False)
class Sources:
    """The line behind each number, as an index into `lines`."""

    lines: SpanTable
    places: Ints  # the transitions that are written, as sorted places in the flattened table
    of_places: Ints
    of_entries: Ints  # of the emissions
    of_states: Ints  # of each state's definition, or -1


@dataclass(frozen=True, eq=False)
class HmmStage(Stage):
    names: list[str]  # of the states
    table: Table
    ends: bool
    emitter: Emitter
    local: bool
    sources: Sources

    def rules(self) -> Iterable[Span]:
        return self.sources.lines

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        before, offer = batch.copy(), self.offer(batch)
        chosen = self.decode(offer)
        self._show(batch, offer, chosen)
        scorer = _Scorer(self, offer.options)
        batch.scores = [_SentenceScores(scorer, sentence) for sentence in range(batch.sentence_count)]
        if trace is not None:
            from ruleengine.notations.hmm.explaining import account_for

            account_for(self, offer, chosen, before, batch, trace)

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.hmm.explaining import near_misses

        return near_misses(self, rule, batch)

    def offer(self, batch: Batch) -> Offer:
        """The words' choices. In a sentence with too many, each word is left only its likeliest."""
        offer = self.emitter.offer(batch)
        for sentence in np.flatnonzero(self._entries(offer.options) > limit("chart-size")).tolist():
            batch.report(sentence, over_limit("chart-size", "the trellis of this sentence"))
            offer.options.sizes[slice(*batch.extent(sentence))] = 1
        return offer

    def decode(self, offer: Offer) -> Ints:
        """The choice that each word takes."""
        if self.local:
            return best_options(offer.options, self.local_scores(offer))
        options, table = offer.options, self.table
        candidates = (options.firsts, options.sizes, options.states, options.emissions)
        return best_paths(options.sentence_bounds, *candidates, table.scores, table.histories)

    def local_scores(self, offer: Offer) -> Floats:
        shares = np.array([choice.share for choice in offer.choices], float)
        return local_scores(offer.options, shares, self._bigrams, self.ends)

    @cached_property
    def _bigrams(self) -> Floats:
        probabilities: Floats = np.exp(self.table.scores[: len(self.names) + 1])
        return probabilities

    def _arcs(self, options: Options) -> Ints:
        """For each sentence, about how many arcs its lattice has."""
        arcs = options.sizes.copy()
        for distance in (1,) if self.table.histories is None else (1, 2):
            arcs[distance:] *= options.sizes[:-distance]
        return np.diff(bounds_of(arcs)[options.sentence_bounds])

    def _entries(self, options: Options) -> Ints:
        """What a sentence holds in memory: its nodes, and the arcs of a step or so."""
        arcs: Ints = self._arcs(options) // np.clip(np.diff(options.sentence_bounds), 1, 10)
        return arcs

    def _parts(self, options: Options) -> Iterator[Options]:
        part_of = self._arcs(options).cumsum() // _ARCS_AT_ONCE
        cuts = [0, *(np.flatnonzero(np.diff(part_of)) + 1).tolist(), len(part_of)]
        return (options.of_sentences(first, end) for first, end in pairwise(cuts))

    def lattices(self, options: Options, unshared: bool = False) -> Iterator[Lattice]:
        """Each over a run of sentences. With `unshared`, its options are those of its own words in turn."""
        return (Lattice(part.unshared() if unshared else part, self.table) for part in self._parts(options))

    def _show(self, batch: Batch, offer: Offer, chosen: Ints) -> None:
        column = self.emitter.column
        if self.emitter.listed is not None:
            tagging.set_candidates(batch, _cohorts(offer), column)
        used = Column(chosen, offer.choices).compact()
        readings = used.map(attrgetter("reading"))
        if column == "chunk":
            tagging.set_tags(batch, column, readings.map(attrgetter("xpos")))
        else:
            tagging.show(batch, readings)


def _cohorts(offer: Offer) -> Column[Cohort]:
    def cohort(first: int, size: int) -> Cohort:
        return tuple(
            choice.reading._replace(weight=float(choice.share)) for choice in offer.choices[first : first + size]
        )

    runs = (offer.options.firsts, offer.options.sizes)
    firsts, sizes = (Column(numbers, range(numbers.max(initial=0) + 1)) for numbers in runs)
    return firsts.combine(sizes, cohort)


@dataclass(frozen=True, eq=False)
class _Scorer:
    """Most runs never ask for probabilities, so they are computed on request, for the whole batch."""

    stage: HmmStage
    options: Options

    def _scores(self, combine: np.ufunc) -> Floats:
        scores = np.concatenate([lattice.sentence_scores(combine) for lattice in self.stage.lattices(self.options)])
        return np.where(scores < IMPOSSIBLE / 2, -np.inf, scores)

    @cached_property
    def best(self) -> Floats:
        return self._scores(np.maximum)

    @cached_property
    def total(self) -> Floats:
        return self._scores(np.logaddexp)


class _SentenceScores(NamedTuple):
    scorer: _Scorer
    sentence: int

    def log_best(self) -> float:
        return float(self.scorer.best[self.sentence])

    def log_total(self) -> float:
        return float(self.scorer.total[self.sentence])
