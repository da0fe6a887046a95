"""The default parser, for grammars without features. Its chart is in `kernels/cky.py`."""

import math
import threading
from collections.abc import Iterator
from functools import cached_property
from itertools import starmap
from typing import Any

import numpy as np

from ruleengine.algorithms.parsing.binarised import Binarised, StateForest
from ruleengine.algorithms.parsing.closure import Closure
from ruleengine.algorithms.parsing.forest import Bounds, Node, Step, TooLarge, Words
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.algorithms.parsing.semirings import BEST, COUNT, INSIDE, ROUGH_COUNT, Semiring
from ruleengine.kernels.cky import Chart, Tables
from ruleengine.kernels.support import view

EXACT_FLOATS = 2**53
_ARITHMETIC = {BEST: "least cost", INSIDE: "log sum", ROUGH_COUNT: "count", COUNT: "exact count"}
_LARGEST_CHART = 1 << 27  # Entries are numbered in 32 bits.


class Parser:
    def __init__(self, grammar: Grammar, bounds: Bounds) -> None:
        self.binarised = Binarised(grammar)
        self.bounds = bounds
        self._tables: dict[Semiring, Tables] = {}
        self._lock = threading.RLock()

    def tables(self, semiring: Semiring) -> Tables:
        with self._lock:
            if semiring not in self._tables:
                closure = Closure(self.binarised, semiring, self.bounds)
                empties = {state: closure.empty(state) for state in self.binarised.nullable}
                self._tables[semiring] = Tables(
                    self.binarised, _ARITHMETIC[semiring], semiring.one, empties, closure.row
                )
            return self._tables[semiring]

    def chart(self, words: Words, semiring: Semiring) -> Chart:
        binarised, most = self.binarised, min(self.bounds.chart, _LARGEST_CHART)
        if (len(words) + 1) * (len(words) + binarised.symbols) > 10 * most:
            raise TooLarge("chart-size")
        may_begin = np.zeros((len(words) + 1, binarised.symbols), np.uint8)
        for row, word in zip(may_begin, words, strict=False):
            for leaf in word:
                row[binarised.begun_by(leaf.terminal)] = 1
        with self._lock:
            chart = Chart(self.tables(semiring), len(words))
            if not chart.fill(words, view(may_begin, np.uint8), most):
                raise TooLarge("chart-size")
        return chart

    def total(self, words: Words, semiring: Semiring) -> Any:
        return self.chart(words, semiring).whole(self.binarised.grammar.start, semiring.zero)


class ChartForest(StateForest):
    """Its charts are filled when they are needed."""

    def __init__(self, parser: Parser, words: Words) -> None:
        super().__init__(parser.binarised, (parser.binarised.grammar.start, 0, len(words)), parser.bounds)
        self._parser, self._words = parser, words
        self._cells: dict[tuple[int, int], dict[int, float]] = {}

    @cached_property
    def _chart(self) -> Chart:
        return self._parser.chart(self._words, BEST)

    def count(self) -> int:
        rough = self._parser.total(self._words, ROUGH_COUNT)
        return int(rough if rough < EXACT_FLOATS else self._parser.total(self._words, COUNT))

    def log_inside(self) -> float:
        return float(self._parser.total(self._words, INSIDE))

    def best(self) -> list[Step]:
        if self.binarised.cycles_cost:
            return list(starmap(Step, self._chart.best_tree(self.root[0])))
        return super().best() if self.parsed else []

    def least_cost(self, node: Node) -> float:
        span = node[1:]
        if span not in self._cells:
            self._cells[span] = self._chart.cell(*span)
        return self._cells[span].get(node[0], math.inf)

    def holds(self, node: Node) -> bool:
        return self.least_cost(node) < math.inf

    def phrases(self) -> Iterator[tuple[int, int, int]]:
        return iter(self._chart.symbols())
