"""One traced run of the rules on the page's text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ruleengine.explain.why_not import rules_at, why_not
from ruleengine.formats.reading import Input
from ruleengine.formats.views import format_sentence, make_view
from ruleengine.interpreter.program import Placed, Program
from ruleengine.interpreter.running import StageRun, read_for, require, run_traced
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.slicing import select
from ruleengine.model.stage import Tokeniser
from ruleengine.model.trace import NearMiss
from ruleengine.syntax.remembering import recalled

_MOST_SENTENCES = 40


class Trial(NamedTuple):
    program: Program
    given: Batch  # as it was read
    batch: Batch
    runs: list[StageRun]
    is_cut: bool

    @staticmethod
    def of(program: Program, text: str, format: str) -> Trial:
        # With a last line end, a reader has no reason to hold back the last sentence for a later batch.
        batches = read_for(program, Input(text=text + "\n\n", format=format, name="the text"))
        batch = next(batches, None) or Batch.of_words([])
        is_cut = batch.sentence_count > _MOST_SENTENCES or any(later.sentence_count for later in batches)
        if batch.sentence_count > _MOST_SENTENCES:
            batch = select(batch, range(_MOST_SENTENCES))
        splitters = (placed.digest for placed in program.placed if isinstance(placed.stage, Tokeniser))
        runs = list(_runs(program, batch, (text, format, program.tag_column, *splitters)))
        return Trial(program, batch, runs[-1].after if runs else batch, runs, is_cut)

    @property
    def uses(self) -> Counter[Span]:
        return sum((run.trace.uses for run in self.runs), Counter())

    def printed(self, sentence: int, view: str) -> str:
        require(self.batch, make_view(view).needs, f"the view {view}")
        return format_sentence(self.batch, sentence, view, [stage.signature for stage in self.program.stages])

    def rule_at(self, path: str, line: int, column: int) -> Span | None:
        names = (name for name, known in self.program.paths.items() if known == path)
        for name in names:
            program = replace(self.program, placed=[run.placed for run in self._runs_of(name)])
            for span in rules_at(program, name, line, column):
                return span
        return None

    def near_misses(self, rule: Span) -> list[NearMiss]:
        return why_not(self.program, self._runs_of(rule.file), rule)

    def _runs_of(self, file: str) -> list[StageRun]:
        """Those that may apply a rule of this file. Listing the rules of a learned pack would hold up typing."""
        is_table = not any(run.placed.span.file == file for run in self.runs)
        own = [placed.stage for placed in self.program.placed if placed.stage and placed.span.file == file]
        return [
            run
            for run in self.runs
            if is_table or (stage := run.placed.stage) in own or (stage and any(map(stage.borrows, own)))
        ]


def _runs(program: Program, batch: Batch, key: tuple[str, ...]) -> Iterator[StageRun]:
    """The stages above an edit would do again what they did the last time."""
    for placed in program.placed:
        key += (placed.digest,)
        run = recalled(key, partial(_run, program, placed, batch))
        batch = run.after
        yield run._replace(placed=placed)


def _run(program: Program, placed: Placed, batch: Batch) -> StageRun:
    (run,) = run_traced(replace(program, placed=[placed]), batch.copy(), figures=True)
    return run
