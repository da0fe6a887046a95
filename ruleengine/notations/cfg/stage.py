"""The stage of @cfg."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from ruleengine.algorithms.parsing import results
from ruleengine.algorithms.parsing.forest import NO_RULE, Bounds, TooLarge
from ruleengine.algorithms.parsing.results import Verdict
from ruleengine.model import tagging
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.readings import NO_READING
from ruleengine.model.stage import Lexicon
from ruleengine.model.trace import NearMiss, Trace, Working
from ruleengine.notations.cfg.grammar import CompiledCfg
from ruleengine.notations.cfg.sentence import Sentence

if TYPE_CHECKING:
    from ruleengine.algorithms.fst import Transducer


@dataclass(frozen=True, eq=False)
class CfgStage(CompiledCfg):
    def read(self, batch: Batch) -> list[Sentence]:
        words = self.index.words(batch, self.tries_candidates)
        if self.labels_matched:
            self.index.add_phrases(words, batch, self.labels_matched)
        forms, tags, bounds = batch.column("form").tolist(), batch.attribute("tag").tolist(), Bounds()
        sentences = []
        for start, end in map(batch.extent, range(batch.sentence_count)):
            sentence = Sentence(self, words[start:end], forms[start:end], tags[start:end], bounds)
            last = end - 1
            if (
                last > start
                and not words[last]
                and results.is_punctuation(forms[last])
                and last - start in sentence.unknown()
            ):
                sentence = Sentence(self, words[start:last], forms[start:last], tags[start:last], bounds)
            sentences.append(sentence)
        return sentences

    def verdicts(self, batch: Batch, sentences: Sequence[Sentence]) -> list[Verdict]:
        verdicts = []
        for number, sentence in enumerate(sentences):
            try:
                results.check_length(len(sentence.words))
                verdicts.append(Verdict(sentence, sentence.forest().best(), sentence.forest))
            except TooLarge as error:
                verdicts.append(Verdict(sentence, [], sentence.forest, results.refuse(batch, number, error.bound)))
        return results.as_wanted(batch, verdicts)

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        sentences = self.read(batch)
        verdicts = self.verdicts(batch, sentences)
        before = batch.copy()
        if self.tries_candidates and "word" in batch.cohorts:
            _show_readings(batch, sentences, verdicts)
        results.publish(batch, verdicts)
        batch.scores = verdicts
        if trace is not None:
            from ruleengine.notations.cfg.explaining import record

            with results.refusing("drawing this chart"):
                record(trace, before, batch, sentences, verdicts)
        if self.semantics:
            from ruleengine.algorithms.logic.meanings import publish

            publish(batch, self.semantics, sentences, verdicts, trace)

    def rules(self) -> Iterable[Span]:
        return self.written_rules

    def alternatives(self) -> Iterable[Span]:
        pairs = list(zip(self.rule_spans, self.alternative_spans, strict=True))
        firsts = dict(reversed(pairs))
        several = {rule for rule, alternative in pairs if alternative != firsts[rule]}
        return dict.fromkeys(alternative for rule, alternative in pairs if rule in several and alternative != rule)

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.cfg.explaining import near_misses

        sentences = self.read(batch)
        return near_misses(self.rule_spans.rows_of(rule), sentences, self.verdicts(batch, sentences))

    def workings(self) -> Mapping[str, Working]:
        from ruleengine.notations.cfg.working import workings

        return workings(self.read)

    def labels_with_one_child(self) -> set[str]:
        grammar, hidden = self.grammar, {symbol for symbol, label in enumerate(self.labels) if not label}
        wide = (each.left for each in grammar.productions if len(each.right) > 1 or hidden.intersection(each.right))
        return set(self.labels) - {self.labels[symbol] for symbol in wide}

    def word_graph(self, lexicons: Sequence[Lexicon] = ()) -> Transducer:
        from ruleengine.notations.cfg.language import Language

        with results.refusing("making a network of this grammar"):
            return Language(self, lexicons).word_graph()

    def sentences(
        self, lexicons: Sequence[Lexicon] = (), examples: Mapping[str, str] | None = None
    ) -> Iterator[Sequence[str]]:
        from ruleengine.notations.cfg.language import Language

        with results.refusing("listing this grammar's sentences"):
            yield from Language(self, lexicons).sentences(examples or {})

    def word_classes(self, lexicons: Sequence[Lexicon] = ()) -> Mapping[str, object]:
        from ruleengine.notations.cfg.language import Language

        return Language(self, lexicons).word_classes()

    def realiser(self, lexicons: Sequence[Lexicon] = ()) -> Callable[[str], list[str]]:
        from ruleengine.algorithms.logic.realising import express
        from ruleengine.notations.cfg.realising import generator

        return partial(express, generator(self, lexicons))


def _show_readings(batch: Batch, sentences: Sequence[Sentence], verdicts: Sequence[Verdict]) -> None:
    """Each word shows the candidate that the best parse used."""
    readings = [NO_READING] * len(batch)
    for first, sentence, verdict in zip(batch.bounds.tolist(), sentences, verdicts, strict=False):
        for step in verdict.best:
            if step.rule == NO_RULE:
                readings[first + step.start] = sentence.source(step).reading
    column = Column.of(readings)
    tagging.show(batch, column, np.logical_not(column.equals(NO_READING)))
