"""Chooses each word's tag by the likeliest path, and scores sentences."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from operator import attrgetter
from typing import NamedTuple

import numpy as np

from ruleengine.framework.contenders import Contender
from ruleengine.model import tagging
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.readings import Cohort
from ruleengine.model.trace import NearMiss, Trace, Working
from ruleengine.notations.hmm.emissions import Offer
from ruleengine.notations.hmm.lattice import IMPOSSIBLE, Options
from ruleengine.notations.hmm.model import HiddenMarkovModel


@dataclass(frozen=True, eq=False)
class HmmStage(HiddenMarkovModel):
    contender: Contender | None = None

    def rules(self) -> Iterable[Span]:
        return dict.fromkeys(self.sources.lines)

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        before, offer = batch.copy(), self.offer(batch)
        chosen = self.decode(offer)
        self._show(batch, offer, chosen)
        scorer = _Scorer(self, offer, batch.input_tags.get(self.emitter.column))
        batch.scores = [_SentenceScores(scorer, sentence) for sentence in range(batch.sentence_count)]
        if trace is not None:
            from ruleengine.notations.hmm.explaining import account_for

            account_for(self, offer, chosen, before, batch, trace)
        if self.contender:
            self.contender.enter(batch, trace)

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.hmm.explaining import near_misses

        return near_misses(self, rule, batch)

    def workings(self) -> Mapping[str, Working]:
        from ruleengine.notations.hmm.working import workings

        return workings(self)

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
    offer: Offer
    input_tags: Column[str] | None

    def _scores(self, options: Options, combine: np.ufunc) -> Floats:
        scores = np.concatenate([lattice.sentence_scores(combine) for lattice in self.stage.lattices(options)])
        return np.where(scores < IMPOSSIBLE / 2, -np.inf, scores)

    @cached_property
    def best(self) -> Floats:
        return self._scores(self.offer.options, np.maximum)

    @cached_property
    def total(self) -> Floats:
        return self._scores(self.offer.options, np.logaddexp)

    @cached_property
    def given(self) -> Floats:
        options, chosen = self.offer.options, self.stage.given(self.offer, self.input_tags)
        emissions = np.where(chosen < 0, IMPOSSIBLE, options.emissions[chosen])
        words = np.arange(len(chosen))
        path = Options(options.sentence_bounds, words, np.ones_like(words), options.states[chosen], emissions)
        return self._scores(path, np.maximum)


class _SentenceScores(NamedTuple):
    scorer: _Scorer
    sentence: int

    def log_best(self) -> float:
        return float(self.scorer.best[self.sentence])

    def log_total(self) -> float:
        return float(self.scorer.total[self.sentence])

    def log_given(self) -> float:
        return float(self.scorer.given[self.sentence])
