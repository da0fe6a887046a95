"""One traced run of the rules on the page's text."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from ruleengine.explain.why_not import rules_at, why_not
from ruleengine.explain.working import figures_of
from ruleengine.formats.views import format_item, make_view
from ruleengine.interpreter.program import LoadedSection, Program
from ruleengine.interpreter.running import StageRun, require, trace_stage
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.items import has_pairs, items_in
from ruleengine.model.results import WANTED_PARSE
from ruleengine.model.slicing import concatenate, select
from ruleengine.model.stage import Stage, Tokeniser
from ruleengine.model.trace import Figure, NearMiss
from ruleengine.playground.typed import DOCUMENTS, Typed
from ruleengine.syntax.remembering import recalled

_MOST_SENTENCES = 40


class Trial(NamedTuple):
    program: Program
    given: Batch  # as it was read
    batch: Batch
    runs: list[StageRun]
    is_cut: bool
    typed: Typed
    parses: Mapping[str, int]  # by sentence, the rank of the parse that was asked for

    @staticmethod
    def of(program: Program, typed: Typed, parses: Mapping[str, int]) -> Trial:
        typed = typed.settled(program)
        read = _beginning(typed.batches(program))
        batch = _cut(program, read)
        splitters = (placed.digest for placed in program.placed if isinstance(placed.stage, Tokeniser))
        key = (typed, program.tag_column, program.whole_items, program.needs_pairs, program.file_format, *splitters)
        runs = list(_runs(program, batch, (*key, type(program.tokeniser)), parses))
        return Trial(program, batch, runs[-1].after if runs else batch, runs, batch is not read, typed, parses)

    @property
    def uses(self) -> Counter[Span]:
        return sum((run.trace.uses for run in self.runs), Counter())

    @property
    def items(self) -> list[range]:
        """The sentences that share a result: those of a pair or a document, or else each on its own."""
        if has_pairs(self.batch) or self.program.whole_items or self.typed.format == DOCUMENTS:
            return items_in(self.batch)
        return [range(at, at + 1) for at in range(self.batch.sentence_count)]

    @property
    def workings(self) -> list[str]:
        """Those that need no argument."""
        return list({name: None for stage in self.program.stages for name in stage.workings() if name[-1] != "="})

    def figures(self, working: str) -> list[Figure]:
        """The working of that name if the rules have it, and else each stage's usual picture."""
        asked = [working] if working in self.workings else []
        return [figure for run in self.runs for figure in figures_of(self.program, run, asked, "")]

    def rank(self, sentence: int) -> int:
        """Of the parse that was taken, from 0."""
        wanted = self.parses.get(str(sentence), 0)
        return max(0, min(wanted, self.batch.parses[sentence].count() - 1)) if wanted and self.batch.parses else 0

    def printed(self, sentences: range, view: str) -> str:
        require(self.batch, make_view(view, self.program.signatures).requires, f"the view {view}")
        return format_item(self.batch, sentences, view, self.program.signatures)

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


def wanting(batch: Batch, parses: Mapping[str, int], first: int = 0) -> Batch:
    """A copy that asks grammars for these parses. `first` sentences came before it."""
    batch = batch.copy()
    if any(parses.values()):
        ranks = [min(max(parses.get(str(first + at), 0), 0), 2**31) for at in range(batch.sentence_count)]
        batch.numbers[WANTED_PARSE] = np.repeat(np.array(ranks, np.int64), batch.lengths)
    return batch


def _beginning(batches: Iterator[Batch]) -> Batch:
    taken = []
    for batch in batches:
        taken.append(batch)
        if sum(each.sentence_count for each in taken) > _MOST_SENTENCES:
            break
    return concatenate(taken)


def _cut(program: Program, batch: Batch) -> Batch:
    """Half a pair or half a document would get another result than the whole."""
    end = _MOST_SENTENCES
    if has_pairs(batch) or program.whole_items:
        end = next((item.stop for item in items_in(batch) if item.stop >= end), end)
    return select(batch, range(end)) if batch.sentence_count > end else batch


def _from_below(program: Program, placed: LoadedSection) -> tuple[object, ...]:
    """What later sections change about a stage's work."""
    looks_below = placed.stage and type(placed.stage).completed is not Stage.completed
    is_consulted = any(placed.name in stage.signature.consults for stage in program.stages)
    return is_consulted, placed.stage in program.taken_over, *(each.digest for each in program.placed if looks_below)


def _runs(program: Program, batch: Batch, key: tuple[object, ...], parses: Mapping[str, int]) -> Iterator[StageRun]:
    """The stages above an edit, or above a grammar that is asked for another parse, would do the same again."""
    for placed in program.placed:
        key += (placed.digest, _from_below(program, placed))
        if placed.stage and "parses" in placed.stage.signature.provides:
            key, batch = (*key, *sorted(parses.items())), wanting(batch, parses)
        run = recalled(key, partial(trace_stage, program, placed, batch.copy(), figures=True))
        batch = run.after
        yield run._replace(placed=placed)
