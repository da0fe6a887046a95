"""The compiled @transducer, which explains a word by the arcs that it takes."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from ruleengine.algorithms.fst import is_silent
from ruleengine.algorithms.fst.att import label_of
from ruleengine.framework.analyser import Account, AnalyserStage
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.readings import Cohort
from ruleengine.model.spans import SpanTable
from ruleengine.model.trace import NearMiss, Row

_STATES_NAMED = 5


@dataclass(frozen=True, eq=False)
class TransducerStage(AnalyserStage):
    """`arc_lines` and `final_lines` are rows of `spans`."""

    state_names: list[str]
    spans: SpanTable
    arc_lines: Ints
    final_lines: Ints

    def rules(self) -> Iterable[Span]:
        return (span for span in self.spans if span.file)

    def accounts(self, word: str, cohort: Cohort, thorough: bool) -> Iterable[Account]:
        if not cohort:
            return [Account("", note=self._refusal(word))] if thorough else []
        found = [pair for form in self.variants(word) for pair in self._paths(form)]
        best = dict(sorted(found, key=lambda pair: -pair[1][0]))
        own = [(one.analysis, self._rows(best[one.analysis][1])) for one in cohort if one.analysis in best]
        return [Account.of_rows(analysis, rows, None) for analysis, rows in own]

    def _paths(self, word: str) -> Iterator[tuple[str, tuple[float, list[int]]]]:
        found = self.analyser.search([word])
        runs = (self.analyser.order[found.arcs[start:end]].tolist() for start, end in pairwise(found.bounds.tolist()))
        return zip(self.analyser.texts(found), zip(found.weights.tolist(), runs, strict=True), strict=True)

    def _rows(self, arcs: list[int]) -> list[Row]:
        one, state, rows = self.transducer, 0, []
        for arc in arcs:
            source, state, span = state, int(one.target[arc]), self.spans[self.arc_lines[arc]]
            label = label_of(one.symbols[one.upper[arc]], one.symbols[one.lower[arc]])
            cells = (
                f"{self.state_names[source]} -> {self.state_names[state]}",
                label + f" [{one.weight[arc]:g}]" * bool(one.weight[arc]),
            )
            rows += [Row(cells, (span,))] if span.file else []
        ending = f"final {self.state_names[state]}", f"[{one.final[state]:g}]" * bool(one.final[state])
        return [*rows, Row(ending, (self.spans[self.final_lines[state]],))]

    def _reached(self, symbols: list[str]) -> list[set[int]]:
        """The states after each beginning of a word, as long as there are any. Flags are not checked."""
        one, reached, states = self.transducer, [], {0}
        for symbol in (*symbols, None):
            agenda = list(states)
            for state in agenda:
                agenda += (more := {arc.target for arc in one.arcs(state) if is_silent(arc.lower)} - states)
                states |= more
            reached.append(states)
            fitting = (symbol,) if symbol in one.symbols else one.symbols[1:3]
            if not (states := {arc.target for state in states for arc in one.arcs(state) if arc.lower in fitting}):
                break
        return reached

    def _refusal(self, word: str) -> str:
        symbols = self.analyser.split(word)
        *before, last = self._reached(symbols)
        names = [self.state_names[state] for state in sorted(last)]
        states = f"state{'s' * (len(names) > 1)} {', '.join(names[:_STATES_NAMED])}" + ", …" * (
            len(names) > _STATES_NAMED
        )
        if len(before) < len(symbols):
            read = f"after {''.join(symbols[: len(before)])}" if before else "at the start"
            return f"no path: {read}, no arc from {states} reads {symbols[len(before)]}"
        if any(self.transducer.final[state] < np.inf for state in last):
            return "no path: a flag diacritic fails on each that spells the word"
        return f"no path: the word ends in {states}, where no word may end"

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        rows, one = self.spans.rows_of(rule), self.transducer
        arcs = np.flatnonzero(np.isin(self.arc_lines, rows))
        sources = {*one.columns.source[arcs].tolist(), *np.flatnonzero(np.isin(self.final_lines, rows)).tolist()}
        reads = {one.symbols[number] for number in one.lower[arcs].tolist()}
        for place, word in enumerate(batch.column("form").tolist()):
            if any(rule in account.rules for account in self.accounts(word, self.cohorts([word])[0] or (), False)):
                continue
            symbols, at = self.analyser.split(word), int(batch.position[place])
            misses = [
                (
                    0.0,
                    f"{word} never reaches the state {', '.join(self.state_names[state] for state in sorted(sources))}",
                )
            ]
            for length, states in enumerate(self._reached(symbols)):
                read, ahead = "".join(symbols[:length]) or "nothing", symbols[length : length + 1]
                if states & sources and (reads.intersection(ahead) or any(map(is_silent, reads))):
                    misses.append(
                        (0.9, f"it can be taken after {read}, but no path goes on from there to the word's end")
                    )
                elif states & sources:
                    misses.append(
                        (
                            0.5,
                            f"its state is reached after {read}, but "
                            + (f"{ahead[0]} comes next" if ahead else "the word ends"),
                        )
                    )
            yield NearMiss(int(batch.sentence_of[place]), at, at + 1, *max(misses))
