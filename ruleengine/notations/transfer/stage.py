"""The compiled @transfer section."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ruleengine.matching.trees.nodes import Node, Sentences, translation_of
from ruleengine.matching.trees.translating import Account
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.stage import Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.model.typography import applying_typography
from ruleengine.notations.transfer.rules import TransferRules
from ruleengine.notations.transfer.work import Work


@dataclass(frozen=True, eq=False)
class TransferStage(TransferRules):
    def rules(self) -> Iterable[Span]:
        return [
            *sorted(rule.span for rules in (self.tree_rules, self.word_rules) for rule in rules),
            *self.glossary.spans,
        ]

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        sentences = Sentences(translation_of(batch), batch, self.inherit, self.once)
        work = Work(self, sentences.words)
        changed: dict[int, list[Node]] = {}
        for sentence in range(batch.sentence_count):
            agenda = self.tree_index.candidates(sentences.words_of(sentence))
            if not agenda and not (self.has_word_rules and any(map(work.may_replace, sentences.words_of(sentence)))):
                continue
            account = Account(trace, sentence) if trace else None
            try:
                nodes = work.translate(sentences.nodes(sentence), agenda, account, int(batch.lengths[sentence]))
                if nodes is not None:
                    changed[sentence] = nodes
            except LimitError as error:
                batch.report(sentence, error.diagnostics[0])
            else:
                for notice in work.losses:
                    batch.report(sentence, notice)
                if account:
                    account.close("Transfer")
        self.finish(batch, layer := sentences.written(changed), trace)
        if self.fluency:
            self._score(batch, layer.copy(), self.fluency)

    def _score(self, batch: Batch, translation: Batch, fluency: Stage) -> None:
        from ruleengine.algorithms.ngrams.prediction import PREDICTION

        with applying_typography(fluency.signature.typography):
            fluency.run(translation)
        batch.scores, batch.layers[PREDICTION.name] = translation.scores, translation.layers[PREDICTION.name]

    def linked(self, stages_above: Callable[..., Sequence[Stage]]) -> Stage:
        if not self.fluency_name:
            return self
        from ruleengine.algorithms.ngrams.model import Fluency

        return replace(self, fluency=stages_above(Fluency, self.fluency_name)[-1])

    def borrows(self, lender: Stage) -> bool:
        return lender is self.fluency

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        from ruleengine.notations.transfer.why_not import near_misses

        return near_misses(self, rule, batch)
