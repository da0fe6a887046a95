"""The compiled CG-3 file."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

from ruleengine.kernels.constraint_grammar import Program
from ruleengine.model.batch import Batch
from ruleengine.model.constraint_grammar import ConstraintGrammar
from ruleengine.model.diagnostics import Span
from ruleengine.model.stage import Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.cg3.readings import Encoder
from ruleengine.notations.cg3.windows import Text


@dataclass(frozen=True, eq=False)
class ConstraintGrammarStage(Stage):
    grammar: ConstraintGrammar
    unused: tuple[tuple[str, Span], ...]  # sets and templates that nothing names

    @cached_property
    def _program(self) -> Program:
        return Program(self.grammar)

    @cached_property
    def _encoder(self) -> Encoder:
        return Encoder(self.grammar)

    def text(self, batch: Batch) -> Text:
        return Text(batch, self.grammar, self._program, self._encoder)

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        text = self.text(batch)
        if trace is None:
            text.run()
            text.store()
        else:
            from ruleengine.notations.cg3.explaining import run_traced

            run_traced(self.grammar, text, trace)

    def rules(self) -> Iterable[Span]:
        return (rule.span for rule in self.grammar.rules)

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.cg3.explaining import near_misses

        return near_misses(self.grammar, rule, self.text(batch))
