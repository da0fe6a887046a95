"""Scores sentences with a language model, and draws sentences from it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import repeat
from random import Random

import numpy as np

from ruleengine.algorithms.ngrams.model import LanguageModel
from ruleengine.algorithms.ngrams.prediction import PREDICTION, Prediction
from ruleengine.algorithms.ngrams.units import END, SPACE, START, UNKNOWN, Stream, Units
from ruleengine.framework.contenders import Contender
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, Span
from ruleengine.model.results import probability_text
from ruleengine.model.stage import Stage
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.notations.ngrams.working import Working, factors


@dataclass(frozen=True, eq=False)
class NgramsStage(Stage):
    model: LanguageModel
    units: Units
    working: Working
    contender: Contender | None = None

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        model, stream = self.model, self.units.of(batch)
        ids, firsts = model.encode(stream.units), stream.bounds[:-1]
        logs, states = model.score(ids)
        predicted = ids > (START if model.ends else END)
        sums = [np.add.reduceat(each, firsts).tolist() for each in (logs, predicted, ids == UNKNOWN)]
        last = states[stream.bounds[1:] - 2]
        penalties = model.log_unseen_history * model.unseen_histories(last, np.diff(stream.bounds) - 1)
        rows = zip(*sums, repeat(model), last.tolist(), penalties.tolist())
        batch.scores = predictions = list(map(tuple.__new__, repeat(Prediction), rows))
        if not self.contender:
            PREDICTION.set(batch, predictions)
        if trace:
            trace.unknown.update(stream.units.take(ids == UNKNOWN).tolist())
            trace.uses.update(self.working.uses(model, states[np.flatnonzero(predicted) - 1], ids[predicted]))
            for sentence, prediction in enumerate(predictions):
                self._trace(batch, sentence, stream, ids, prediction, trace)
        if self.contender:
            self.contender.enter(batch, trace)

    def _trace(
        self, batch: Batch, sentence: int, stream: Stream, ids: Ints, prediction: Prediction, trace: Trace
    ) -> None:
        start, end = stream.bounds[sentence : sentence + 2].tolist()
        size, note = int(batch.lengths[sentence]), "the product of the model's factors"
        if not self.contender:
            text = PREDICTION.text(prediction)
            trace.changes.append(Change(None, PREDICTION.name, sentence, 0, size, "", text, note))
        if trace.wants_figures:
            units, words = (
                stream.units.tolist(start, end),
                (stream.sources[start:end] - batch.bounds[sentence]).tolist(),
            )
            rows = [
                self.working.row(self.model, units, factor, (words[factor.at],) * (words[factor.at] >= 0))
                for factor in factors(self.model, ids[start:end])
            ]
            gap = [""] * (len(self.working.columns) - 2)
            rows.append(Row(("product", *gap, probability_text(prediction.log_probability)), chosen=True))
            rows.append(Row(("perplexity", *gap, probability_text(prediction.log_perplexity)), chosen=True))
            title = f"{self.model.order}-grams, {self.working.title}"
            trace.figures.append(Figure("steps", sentence, title, self.working.columns, rows))

    def rules(self) -> Iterable[Span]:
        return [*self.working.sources.spans, *filter(None, [self.working.table])]

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        sources, stream = self.working.sources, self.units.of(batch)
        nodes = sources.nodes[np.isin(sources.rules, sources.spans.rows_of(rule))].tolist()
        grams, ids = list(map(self.model.ngram, nodes)), self.model.encode(stream.units)
        for sentence in range(batch.sentence_count if rule != self.working.table else 0):
            part, size = slice(*stream.bounds[sentence : sentence + 2]), int(batch.lengths[sentence])
            if not grams:
                yield NearMiss(sentence, 0, size, 0.0, "prune= dropped all that it counts")
                continue
            units = [self.model.vocabulary[word] for word in ids[part].tolist()]
            closeness, at, gram, shared = max(
                (shared / len(gram), -at, gram, shared)
                for gram in grams
                for at in range(len(units))
                for shared in [_shared(gram, units[at : at + len(gram)])]
            )
            words = [
                word - int(batch.bounds[sentence]) for word in stream.sources[part][-at:][: shared + 1] if word >= 0
            ]
            start, end = (int(words[0]), int(words[-1]) + 1) if words else (0, size)
            yield NearMiss(sentence, start, end, closeness, _reason(gram, shared, units[-at:]))

    def samples(self, seed: int) -> Iterator[list[str]]:
        if not self.model.ends:
            message, hint = "this model cannot end a sentence", "count some n-gram that ends in </s>"
            raise Error(Diagnostic(Span(""), "bad-ngram", message, hint))
        random = Random(seed)
        while True:
            units = self.model.sample(random)
            yield "".join(units).split(SPACE) if self.units.unit == "letters" else units


def _shared(gram: list[str], units: list[str]) -> int:
    return next((at for at, unit in enumerate(gram) if units[at : at + 1] != [unit]), len(gram))


def _reason(gram: list[str], shared: int, units: list[str]) -> str:
    if shared == len(gram):
        return f"the sentence has {' '.join(gram)}, but longer n-grams were found"
    if not shared or shared >= len(units):
        return f"the sentence does not have {' '.join(gram)}"
    return f"{units[shared]} follows {' '.join(gram[:shared])}, where this counts {gram[shared]}"
