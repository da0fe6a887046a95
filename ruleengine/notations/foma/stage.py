"""The compiled script."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING

from ruleengine.algorithms.xerox.lexicon_faults import Fault
from ruleengine.framework.analyser import Account, AnalyserStage
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.readings import Cohort
from ruleengine.model.trace import NearMiss
from ruleengine.notations.foma.steps import Step

if TYPE_CHECKING:
    from ruleengine.notations.foma.explaining import Cascade


@dataclass(frozen=True, eq=False)
class ScriptStage(AnalyserStage):
    steps: tuple[Step, ...]
    flags_pass: bool
    faults: tuple[Fault, ...]  # of the lexicons that it read
    definitions: tuple[tuple[str, Span, bool], ...]  # and whether each is used
    undefined: tuple[tuple[str, Span], ...]  # names of several letters that were taken as symbols

    @cached_property
    def cascade(self) -> Cascade:
        from ruleengine.notations.foma.explaining import Cascade

        return Cascade(self.steps, self.flags_pass)

    def accounts(self, word: str, cohort: Cohort, thorough: bool) -> Iterable[Account]:
        if cohort:
            return map(self.cascade.accepted, self.paths(word))
        return self.cascade.refused(self.analyser.split(word), self.transducer) if thorough else ()

    def rules(self) -> Iterable[Span]:
        return dict.fromkeys(
            span for step in self.steps for span in (step.lexicon.spans if step.lexicon else [step.span])
        )

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        for place, word in enumerate(batch.column("form").tolist()):
            paths, at = self.paths(word), int(batch.position[place])
            if miss := self.cascade.miss(rule, paths, self.accounts(word, (), not paths)):
                yield NearMiss(int(batch.sentence_of[place]), at, at + 1, *miss)
