"""The best path alone, faster than the whole lattice can give it.

Viterbi (1967), "Error bounds for convolutional codes and an asymptotically optimum decoding algorithm".

Cells and nodes are those of `lattice`. All paths meet in a cell that has one node, so the text falls apart there into
short runs, which are searched side by side. Within a step, cells with more ways in come first: the nodes that have an
n-th way in are then a slice, and no ragged array is needed.
"""

from __future__ import annotations

import numpy as np

from ruleengine.model.arrays import Floats, Ints, bounds_of
from ruleengine.notations.hmm.lattice import TIE, Options, Table


def best_path(options: Options, table: Table) -> Ints:
    """The option of each word on the best path of its sentence."""
    lengths, edge = np.diff(options.sentence_bounds), len(options.states)
    # Two edges stand between sentences. After them no history is left, so the sentences are one long chain.
    places = np.arange(len(options.sizes)) + np.arange(2, 2 * len(lengths) + 2, 2).repeat(lengths)
    sizes = np.ones(len(places) + 2 * len(lengths) + 2, np.intp)
    firsts = np.full(len(sizes), edge)
    sizes[places], firsts[places] = options.sizes, options.firsts
    search = _Search(firsts, sizes, np.append(options.states, table.edge), table)
    search.forward(np.append(options.emissions, 0.0))
    chosen: Ints = search.backward()[places]
    return chosen


class _Search:
    def __init__(self, firsts: Ints, sizes: Ints, states: Ints, table: Table) -> None:
        self._firsts, self._table = firsts, table
        before = np.roll(sizes, 1)
        nodes, ways = (sizes, before) if table.histories is None else (sizes * before, np.roll(sizes, 2))
        self._order_cells(nodes, ways)
        cells = self._cells
        self._node_bounds = bounds = bounds_of(nodes[cells])
        self._first_node = np.zeros(len(sizes), np.intp)
        self._first_node[cells] = bounds[:-1]
        owners = np.arange(len(cells)).repeat(nodes[cells])
        ranks = np.arange(len(owners)) - bounds.take(owners)
        self._sources = self._first_node[cells - 1].take(owners)
        if table.histories is None:
            self._options = firsts[cells].take(owners) + ranks
            self._states = self._rows = states.take(self._options)
            starts = states[firsts[cells[: self._steps[1]] - 1]]
        else:
            # Dividing floats is exact here, and several times as fast as dividing integers.
            widths = before[cells].take(owners)
            own = (ranks / widths).astype(np.intp)
            ranks -= own * widths
            self._sources += ranks * ways[cells].take(owners)
            self._options = firsts[cells].take(owners) + own
            self._states = states.take(self._options)
            earlier = (states * len(table.histories)).take(firsts[cells - 1].take(owners) + ranks)
            self._rows = table.histories.take(earlier + self._states)
            opening = cells[: self._steps[1]]
            starts = table.histories[states[firsts[opening - 2]], states[firsts[opening - 1]]]
        self._rows = self._rows * table.scores.shape[1]
        self._start_rows = starts.take(owners[: bounds[self._steps[1]]]) * table.scores.shape[1]

    def _order_cells(self, nodes: Ints, ways: Ints) -> None:
        """Keeps the cells that hold a choice or end a run, by their step in the run."""
        meets = nodes == 1
        cells = np.flatnonzero(~(meets[1:] & meets[:-1])) + 1
        steps = cells - 1 - np.maximum.accumulate((cells - 1) * meets[cells - 1])
        self._widest = int(ways.max())
        keys = steps * self._widest + (self._widest - ways[cells])
        order = np.argsort(keys.astype(np.min_scalar_type(keys.max(initial=0))), kind="stable")
        self._cells, self._keys = cells[order], keys[order]
        self._steps = self._keys.searchsorted(np.arange(steps.max(initial=0) + 2) * self._widest).tolist()

    def forward(self, emissions: Floats) -> None:
        """Turns each node's first source into its best."""
        table, rows, states = self._table.scores.ravel(), self._rows, self._states
        scores, opening = emissions.take(self._options), len(self._start_rows)
        scores[:opening] += table.take(self._start_rows + states[:opening])
        for step in range(1, len(self._steps) - 1):
            widest = self._widest * (step + 1) - self._keys[self._steps[step]]
            first = self._node_bounds[self._steps[step]]
            ends = self._node_bounds[self._keys.searchsorted(self._widest * (step + 1) - np.arange(widest))].tolist()
            sources, targets = self._sources[first : ends[0]], states[first : ends[0]]
            best = scores.take(sources) + table.take(rows.take(sources) + targets)
            winners = np.zeros(len(best), np.intp)
            for way, end in enumerate(ends[1:], 1):
                part = slice(end - first)
                others = sources[part] + way
                rival = scores.take(others) + table.take(rows.take(others) + targets[part])
                np.maximum(winners[part], (rival > best[part] + TIE) * way, out=winners[part])
                np.maximum(best[part], rival, out=best[part])
            sources += winners
            scores[first : ends[0]] += best

    def backward(self) -> Ints:
        path, chosen = self._first_node.copy(), self._firsts.copy()
        for step in range(len(self._steps) - 2, 0, -1):
            cells = self._cells[self._steps[step] : self._steps[step + 1]]
            path[cells - 1] = self._sources.take(path.take(cells))
        chosen[self._cells] = self._options.take(path.take(self._cells))
        return chosen
