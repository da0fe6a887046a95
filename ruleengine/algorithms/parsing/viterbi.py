"""The best tree of every sentence in a chart of costs, read off from the top down, a level at a time."""

from dataclasses import dataclass
from itertools import pairwise, starmap

import numpy as np

from ruleengine.algorithms.parsing.arrays import run_starts, spread
from ruleengine.algorithms.parsing.binarised import EMPTY
from ruleengine.algorithms.parsing.chart import Chart
from ruleengine.algorithms.parsing.forest import NO_RULE, Step
from ruleengine.model.arrays import Ints


@dataclass
class _Level:
    """Nodes at one depth. Those that share a parent, which is a position in the level above, are neighbours."""

    states: Ints
    starts: Ints
    ends: Ints
    parents: Ints

    def __post_init__(self) -> None:
        self.rules: Ints = np.full(len(self.states), NO_RULE)
        self.sizes: Ints = np.zeros(len(self.states), dtype=np.int64)


def best_trees(chart: Chart) -> list[list[Step]]:
    """The first tree of each sentence in the order of `ranking.trees`, or an empty list. Cycles must cost something."""
    layout = chart.layout
    parsed = np.flatnonzero(np.isfinite(chart.roots))
    starts = layout.offsets[parsed]
    levels = [
        _Level(np.full(len(parsed), layout.binarised.grammar.start), starts, starts + layout.lengths[parsed], parsed)
    ]
    while len(levels[-1].states):
        levels.append(_descend(chart, levels[-1]))
    rows = _parents_first(levels, layout.binarised.symbols)
    trees: list[list[Step]] = [[] for _ in layout.lengths]
    first = 0
    for sentence, offset, size in zip(parsed.tolist(), starts.tolist(), levels[0].sizes.tolist(), strict=True):
        tree = rows[first : first + size] - (0, 0, offset, offset, first)
        tree[0, -1] = -1
        trees[sentence] = list(starmap(Step, tree.tolist()))
        first += size
    return trees


def _descend(chart: Chart, level: _Level) -> _Level:
    binarised = chart.layout.binarised
    phrases = np.flatnonzero(level.states < binarised.grammar.nonterminals)
    level.rules[phrases] = _best_rules(chart, level.states[phrases], level.starts[phrases], level.ends[phrases])
    phrases = phrases[binarised.body_array[level.rules[phrases]] != EMPTY]
    prefixes = np.flatnonzero(level.states >= binarised.symbols)
    firsts, lasts = binarised.pairs[:, level.states[prefixes]]
    splits = _best_splits(chart, firsts, lasts, level.starts[prefixes], level.ends[prefixes])
    parents = np.concatenate([phrases, prefixes, prefixes])
    order = np.argsort(parents, kind="stable")
    return _Level(
        np.concatenate([binarised.body_array[level.rules[phrases]], firsts, lasts])[order],
        np.concatenate([level.starts[phrases], level.starts[prefixes], splits])[order],
        np.concatenate([level.ends[phrases], splits, level.ends[prefixes]])[order],
        parents[order],
    )


def _best_rules(chart: Chart, symbols: Ints, starts: Ints, ends: Ints) -> Ints:
    binarised = chart.layout.binarised
    owners, rules = _possible_rules(chart, symbols, starts, ends)
    bodies, begin, end = binarised.body_array[rules], starts[owners], ends[owners]
    below = np.where(bodies == EMPTY, np.where(begin == end, 0.0, np.inf), chart.look_up(bodies, begin, end))
    tight = below + binarised.costs[rules] == chart.look_up(symbols, starts, ends)[owners]
    best = np.full(len(symbols), len(binarised.bodies))
    np.minimum.at(best, owners[tight], rules[tight])
    return best


def _possible_rules(chart: Chart, symbols: Ints, starts: Ints, ends: Ints) -> tuple[Ints, Ints]:
    """A symbol's own rules, or, if it has more than its span has items (as a word list does), those of the items."""
    binarised = chart.layout.binarised
    cells = chart.key(np.zeros_like(symbols), starts, ends)
    first, last = np.searchsorted(chart.keys, (cells, cells + binarised.size))
    by_items = (binarised.rules_by_left.counts[symbols] > last - first) & (ends > starts)
    few, many = np.flatnonzero(~by_items), np.flatnonzero(by_items)
    owners, own = binarised.rules_by_left.expand(symbols[few])
    spans, items = spread(first[many], (last - first)[many])
    bodies, found = binarised.rules_by_body.expand(chart.keys[items] % binarised.size)
    askers = many[spans[bodies]]
    fits = binarised.lefts[found] == symbols[askers]
    return np.concatenate([few[owners], askers[fits]]), np.concatenate([own, found[fits]])


def _best_splits(chart: Chart, firsts: Ints, lasts: Ints, starts: Ints, ends: Ints) -> Ints:
    owners, splits = spread(starts, ends - starts + 1)
    costs = chart.look_up(firsts[owners], starts[owners], splits) + chart.look_up(lasts[owners], splits, ends[owners])
    return splits[np.lexsort((costs, owners))[run_starts(owners)]]


def _parents_first(levels: list[_Level], symbols: int) -> Ints:
    """The fields of a Step for each node that is a symbol, tree after tree."""
    for level, below in zip(levels[-2::-1], levels[:0:-1], strict=True):
        level.sizes += level.states < symbols
        np.add.at(level.sizes, below.parents, below.sizes)
    rows = np.empty((int(levels[0].sizes.sum()), 5), dtype=np.int64)
    places = np.cumsum(levels[0].sizes) - levels[0].sizes
    phrases = np.full(len(places), -1)
    for level, below in pairwise(levels):
        shown = level.states < symbols
        rows[places[shown]] = np.stack([level.states, level.rules, level.starts, level.ends, phrases], axis=1)[shown]
        second = np.flatnonzero(below.parents[1:] == below.parents[:-1]) + 1
        phrases = np.where(shown, places, phrases)[below.parents]
        places = (places + shown)[below.parents]
        places[second] += below.sizes[second - 1]
    return rows
