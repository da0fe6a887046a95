"""How often each rule is expected to be used: the inside-outside algorithm (Baker 1979; Lari and Young 1990).

The outside pass is the inside pass run backwards (Eisner 2016, Inside-Outside and Forward-Backward Are Just Backprop).
"""

from collections import defaultdict
from collections.abc import Iterator

import numpy as np

from ruleengine.algorithms.parsing.arrays import Values
from ruleengine.algorithms.parsing.chart import Chart
from ruleengine.algorithms.parsing.cky import Parser
from ruleengine.algorithms.parsing.semirings import EXPECTED, INSIDE
from ruleengine.model.arrays import Ints


class Expectations:
    """Adds up the charts of one grammar, filled in the INSIDE semiring with `record`."""

    def __init__(self, parser: Parser) -> None:
        self.parser = parser
        self.closure = parser.closure(INSIDE)
        self._entry_uses: Values = np.zeros(0)

    def add(self, chart: Chart) -> None:
        layout, size = chart.layout, chart.layout.binarised.size
        self._entry_uses = np.pad(self._entry_uses, (0, self.closure.targets.size - len(self._entry_uses)))
        uses = np.zeros(len(chart.keys))
        roots = chart.key(np.array(layout.binarised.grammar.start), layout.offsets, layout.offsets + layout.lengths)
        uses[np.searchsorted(chart.keys, roots[np.isfinite(chart.roots) & (layout.lengths > 0)])] = 1.0
        for length, made in reversed(list(enumerate(chart.rounds, 1))):
            states = made.base_keys % size
            owners, entries = self.closure.expand(states)
            keys = length * chart.stride + (made.base_keys - states)[owners] + self.closure.targets.array[entries]
            items = np.searchsorted(chart.keys, keys)
            chains = made.base_values[owners] + self.closure.values.array[entries]
            shares = _share(chains, chart.values[items]) * uses[items]
            np.add.at(self._entry_uses, entries, shares)
            if len(made.joined):
                bases = np.searchsorted(made.base_keys, made.joined)
                joins = chart.values[made.firsts] + chart.values[made.lasts]
                shares = _share(joins, made.base_values[bases]) * np.bincount(owners, shares)[bases]
                np.add.at(uses, made.firsts, shares)
                np.add.at(uses, made.lasts, shares)

    def rule_uses(self) -> dict[int, float]:
        totals: dict[int, float] = defaultdict(float)
        chains = self.parser.closure(EXPECTED)
        for state, targets, uses in self._used_rows():
            row = chains.row(state)
            for target, used in zip(targets.tolist(), uses.tolist(), strict=True):
                for rule, times in row[target][1].items():
                    totals[rule] += used * times
        return totals

    def _used_rows(self) -> Iterator[tuple[int, Ints, Values]]:
        closure = self.closure
        for state in np.flatnonzero(closure.starts >= 0).tolist():
            entries = slice(closure.starts[state], closure.starts[state] + closure.counts[state])
            if self._entry_uses[entries].any():
                yield state, closure.targets.array[entries], self._entry_uses[entries]


def _share(parts: Values, wholes: Values) -> Values:
    shares: Values = np.exp(parts - np.where(np.isfinite(wholes), wholes, 0.0))
    return shares
