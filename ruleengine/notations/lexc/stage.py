"""The compiled lexc lexicon."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ruleengine.algorithms.xerox.filters import Layer, LayerStage
from ruleengine.algorithms.xerox.lexicon import Lexicon
from ruleengine.framework.analyser import Account, AnalyserStage
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.readings import Cohort
from ruleengine.model.stage import Stage
from ruleengine.model.trace import NearMiss

if TYPE_CHECKING:
    from ruleengine.notations.lexc.explaining import Explainer


@dataclass(frozen=True, eq=False)
class LexcStage(AnalyserStage):
    lexicon: Lexicon
    layers: tuple[Layer, ...]  # each is composed with what those before it made

    @cached_property
    def _explainer(self) -> Explainer:
        from ruleengine.notations.lexc.explaining import Explainer

        return Explainer(self.lexicon, self.layers)

    def accounts(self, word: str, cohort: Cohort, thorough: bool) -> Iterable[Account]:
        if cohort:
            return self._explainer.accepted(self.paths(word))
        return self._explainer.refused(self.analyser.split(word)) if thorough else ()

    def rules(self) -> Iterable[Span]:
        return self.lexicon.spans

    def borrows(self, lender: Stage) -> bool:
        return isinstance(lender, LayerStage) and lender.layer.spans in (layer.spans for layer in self.layers)

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        for sentence, length in enumerate(batch.lengths.tolist()):
            yield NearMiss(sentence, 0, length, 0.0, "it bears only on the paths of other words")
        for place, word in enumerate(batch.column("form").tolist()):
            if miss := self._explainer.miss(rule, self.analyser.split(word), self.paths(word)):
                at = int(batch.position[place])
                yield NearMiss(int(batch.sentence_of[place]), at, at + 1, *miss)
