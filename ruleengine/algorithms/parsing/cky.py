"""The default parser: it groups sentences into charts, and shows each sentence's part of a chart as a forest."""

import math
import threading
from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ruleengine.algorithms.parsing import ranking, viterbi
from ruleengine.algorithms.parsing.binarised import Binarised, StateForest
from ruleengine.algorithms.parsing.chart import Chart, Layout
from ruleengine.algorithms.parsing.closure import Closure
from ruleengine.algorithms.parsing.forest import Bounds, Node, Step, TooLarge, Words
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.algorithms.parsing.semirings import BEST, COUNT, INSIDE, ROUGH_COUNT, Semiring

# Sentences share a chart until it would hold about this many entries: enough to spread the cost of numpy's calls,
# few enough to stay in the processor's cache.
GROUP_ENTRIES = 400_000
GROUP_SPANS = 20_000
EXACT_FLOATS = 2**53


class Parser:
    """Parses with a grammar that has no features."""

    def __init__(self, grammar: Grammar, bounds: Bounds) -> None:
        self.binarised = Binarised(grammar)
        self.bounds = bounds
        self._closures: dict[Semiring, Closure] = {}
        self._lock = threading.Lock()

    def closure(self, semiring: Semiring) -> Closure:
        with self._lock:
            if semiring not in self._closures:
                self._closures[semiring] = Closure(self.binarised, semiring, self.bounds)
            return self._closures[semiring]

    def parse(self, sentences: Sequence[Words]) -> list["ChartForest | TooLarge"]:
        forests: dict[int, ChartForest | TooLarge] = {}
        for numbers, chart in self.charts(sentences, BEST):
            try:
                group = chart if isinstance(chart, TooLarge) else Group(self, [sentences[n] for n in numbers], chart)
            except TooLarge as refusal:
                group = refusal
            for member, number in enumerate(numbers):
                forests[number] = group if isinstance(group, TooLarge) else ChartForest(group, member)
        return [forests[number] for number in range(len(sentences))]

    def charts(
        self, sentences: Sequence[Words], semiring: Semiring, record: bool = False
    ) -> Iterator[tuple[list[int], Chart | TooLarge]]:
        """Charts of sentences of like length, each sized by how full the one before it was."""
        pending = sorted(range(len(sentences)), key=lambda number: -len(sentences[number]))
        room = 100.0
        while pending:
            numbers = [pending.pop()]
            spans = (len(sentences[numbers[0]]) + 1) ** 2
            while pending and (more := spans + (len(sentences[pending[-1]]) + 1) ** 2) < room:
                numbers.append(pending.pop())
                spans = more
            try:
                chart = Chart(Layout(self.binarised, [sentences[n] for n in numbers]), self.closure(semiring), record)
            except TooLarge as refusal:
                room = 0
                if len(numbers) == 1:
                    yield numbers, refusal
                else:
                    pending += reversed(numbers)
            else:
                density = 4 * len(chart.keys) / spans + chart.layout.lookahead[1].shape[1] / 16
                room = min(GROUP_SPANS, 4 * room + 100, GROUP_ENTRIES / density)
                yield numbers, chart


class Group:
    """Sentences that were parsed together. Only their results are kept; a chart is filled again if trees are wanted."""

    def __init__(self, parser: Parser, sentences: list[Words], chart: Chart) -> None:
        self.parser = parser
        self.sentences = sentences
        self.parsed: list[bool] = np.isfinite(chart.roots).tolist()
        self.best = viterbi.best_trees(chart) if parser.binarised.cycles_cost else None
        self._totals: dict[Semiring, list[float] | None] = {}

    def chart(self, semiring: Semiring, member: int | None = None) -> Chart:
        layout = Layout(self.parser.binarised, self.sentences if member is None else [self.sentences[member]])
        return Chart(layout, self.parser.closure(semiring))

    def total(self, semiring: Semiring, member: int) -> float:
        """Summed for all the sentences at once, or for each alone if together they pass a limit."""
        if semiring not in self._totals:
            try:
                self._totals[semiring] = self.chart(semiring).roots.tolist()
            except TooLarge:
                if len(self.sentences) == 1:
                    raise
                self._totals[semiring] = None
        totals = self._totals[semiring]
        return float(self.chart(semiring, member).roots[0]) if totals is None else totals[member]


class ChartForest(StateForest):
    def __init__(self, group: Group, member: int) -> None:
        binarised = group.parser.binarised
        super().__init__(binarised, (binarised.grammar.start, 0, len(group.sentences[member])), group.parser.bounds)
        self.group = group
        self.member = member
        self._cells: dict[tuple[int, int], dict[int, float]] = {}

    @property
    def parsed(self) -> bool:
        return self.group.parsed[self.member]

    def count(self) -> int:
        rough = self.group.total(ROUGH_COUNT, self.member) if self.parsed else 0
        return int(rough if rough < EXACT_FLOATS else self.group.chart(COUNT, self.member).roots[0])

    def log_inside(self) -> float:
        return self.group.total(INSIDE, self.member) if self.parsed else -math.inf

    def best(self) -> list[Step]:
        if self.group.best is not None:
            return self.group.best[self.member]
        return next(ranking.trees(self), []) if self.parsed else []

    def fresh(self) -> "ChartForest":
        return ChartForest(self.group, self.member)

    @cached_property
    def _chart(self) -> Chart:
        return self.group.chart(BEST, self.member)

    def _cell(self, start: int, end: int) -> dict[int, float]:
        if (start, end) not in self._cells:
            chart, size = self._chart, self.binarised.size
            base = (end - start) * chart.stride + start * size
            first, last = np.searchsorted(chart.keys, (base, base + size))
            states = (chart.keys[first:last] - base).tolist()
            self._cells[start, end] = dict(zip(states, chart.values[first:last].tolist(), strict=True))
        return self._cells[start, end]

    def least_cost(self, node: Node) -> float:
        state, start, end = node
        if start == end:
            return float(self.group.parser.closure(BEST).empty(state))
        return self._cell(start, end).get(state, math.inf)

    def holds(self, node: Node) -> bool:
        return self.least_cost(node) < math.inf

    def phrases(self) -> Iterator[tuple[int, int, int]]:
        lengths, rest = np.divmod(self._chart.keys[1:], self._chart.stride)
        starts, states = np.divmod(rest, self.binarised.size)
        rows = np.stack([states, starts, starts + lengths], axis=1)[states < self.binarised.symbols]
        return ((state, start, end) for state, start, end in rows.tolist())
