"""The compiled @phrases section."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.ngrams.model import Fluency
from ruleengine.algorithms.ngrams.prediction import PREDICTION
from ruleengine.algorithms.phrases.decoding import PASSED, UNBOUNDED, Chart
from ruleengine.formats.alternatives import ALTERNATIVES
from ruleengine.matching.trees.nodes import translation_of
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.slicing import select
from ruleengine.model.stage import Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.model.typography import applying_typography
from ruleengine.notations.phrases.rules import PhraseRules, words_of
from ruleengine.notations.phrases.writing import Step, written


class Score(NamedTuple):
    log: float

    def log_best(self) -> float:
        return self.log

    def log_total(self) -> float:
        return self.log


def steps_of(chart: Chart, sentence: int, path: Iterable[int]) -> list[Step]:
    first = int(chart.bounds[sentence])
    return [
        Step(
            int(chart.starts[at]) - first,
            int(chart.ends[at]) - first,
            None if chart.rows[at] == PASSED else chart.target_of(at),
        )
        for at in path
    ]


@dataclass(frozen=True, eq=False)
class PhrasesStage(PhraseRules):
    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        layer, before = translation_of(batch), batch.copy()
        translations = [[Step(at, at + 1, None) for at in range(length)] for length in layer.lengths.tolist()]
        scores = [Score(-math.inf)] * batch.sentence_count
        alternatives: list[_Alternatives | None] = [None] * batch.sentence_count
        for first, chart in self.decoder.charts(words_of(layer), layer.bounds):
            paths: dict[int, list[int]] = {}
            for own in np.flatnonzero(np.diff(chart.bounds)).tolist():
                try:
                    [paths[own]] = chart.best(own)
                except LimitError as error:
                    batch.report(first + own, error.diagnostics[0])
                    continue
                translations[first + own] = steps_of(chart, own, paths[own])
                if trace:
                    from ruleengine.notations.phrases.explaining import account

                    account(self, chart, own, paths[own], layer, first + own, trace)
            if paths:
                factors = chart.factors(list(paths.values()))
                for own, score in zip(paths, factors.by_path(factors.scores).tolist(), strict=True):
                    scores[first + own], alternatives[first + own] = (
                        Score(score),
                        _Alternatives(self, before, first + own),
                    )
        self.finish(batch, written(layer, translations, self.spacing, self.capitalize), trace)
        if self.fluency:
            self._predict(batch, written(layer, translations, {}, False), self.fluency, trace)
        batch.scores = scores
        ALTERNATIVES.set(batch, alternatives)

    def _predict(self, batch: Batch, translation: Batch, fluency: Stage, trace: Trace | None) -> None:
        own = Trace(trace.wants_figures) if trace else None
        with applying_typography(fluency.signature.typography):
            fluency.run(translation, own)
        PREDICTION.set(batch, PREDICTION.get(translation))
        if trace and own:
            trace.uses.update(own.uses)
            trace.changes += (change._replace(end=int(batch.lengths[change.sentence])) for change in own.changes)
            trace.figures += (each._replace(rows=[row._replace(words=()) for row in each.rows]) for each in own.figures)

    def rules(self) -> Iterable[Span]:
        return self.spans

    def linked(self, stages_above: Callable[..., Sequence[Stage]]) -> Stage:
        return replace(self, fluency=stages_above(Fluency, self.fluency_name)[-1]) if self.fluency_name else self

    def borrows(self, lender: Stage) -> bool:
        return lender is self.fluency

    def takes_over(self, above: Stage) -> bool:
        return above is self.fluency

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        from ruleengine.notations.phrases.explaining import near_misses

        return (miss for row in self.spans.rows_of(rule) for miss in near_misses(self, row, translation_of(batch)))


class _Alternatives(NamedTuple):
    """Searches again when asked, so that a run pays nothing for lists that nobody prints."""

    stage: PhrasesStage
    batch: Batch  # as the stage received it
    sentence: int

    def best(self, most: int | None) -> Batch:
        stage, layer = self.stage, translation_of(select(self.batch, [self.sentence]))
        chart = Chart(stage.decoder, words_of(layer), layer.bounds)
        paths = chart.best(0, most or UNBOUNDED)
        copies, factors = select(self.batch, [self.sentence] * len(paths)), chart.factors(paths)
        steps = (steps_of(chart, 0, path) for path in paths)
        stage.finish(copies, written(translation_of(copies), steps, stage.spacing, stage.capitalize), None)
        copies.scores = list(map(Score, factors.by_path(factors.scores).tolist()))
        return copies
