"""One traced run of the rules on the page's text."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ruleengine.explain.why_not import rules_at
from ruleengine.formats.reading import Input
from ruleengine.formats.views import format_sentence, make_view
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import StageRun, read_for, require, run_traced
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.slicing import select

_MOST_SENTENCES = 40


class Trial(NamedTuple):
    program: Program
    given: Batch  # as it was read
    batch: Batch
    runs: list[StageRun]
    is_cut: bool

    @staticmethod
    def of(program: Program, text: str, format: str, figures: bool) -> Trial:
        # With a last line end, a reader has no reason to hold back the last sentence for a later batch.
        batches = read_for(program, Input(text=text + "\n\n", format=format, name="the text"))
        batch = next(batches, None) or Batch.of_words([])
        is_cut = batch.sentence_count > _MOST_SENTENCES or any(later.sentence_count for later in batches)
        if batch.sentence_count > _MOST_SENTENCES:
            batch = select(batch, range(_MOST_SENTENCES))
        given = batch.copy()
        return Trial(program, given, batch, run_traced(program, batch, figures), is_cut)

    @property
    def uses(self) -> Counter[Span]:
        return sum((run.trace.uses for run in self.runs), Counter())

    def printed(self, sentence: int, view: str) -> str:
        require(self.batch, make_view(view).needs, f"the view {view}")
        return format_sentence(self.batch, sentence, view, [stage.signature for stage in self.program.stages])

    def rule_at(self, path: str, line: int, column: int) -> Span | None:
        names = (name for name, known in self.program.paths.items() if known == path)
        return next((span for name in names for span in rules_at(self.program, name, line, column)), None)
