"""The CKY algorithm (Younger 1967) as array code: several sentences at once, one span length at a time.

Only what exists is stored. An item is a state over a span. Each item files a request for every symbol that would extend
it and that can begin with the next word. One look-up of all the requests then gives all the items of a length.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruleengine.algorithms.parsing.arrays import Buffer, Values, add_by_key
from ruleengine.algorithms.parsing.binarised import Binarised
from ruleengine.algorithms.parsing.closure import Closure
from ruleengine.algorithms.parsing.forest import TooLarge, Words
from ruleengine.model.arrays import Ints

# How many look-ups the limit on a chart's size allows for each entry.
LOOK_UPS_AN_ENTRY = 6


class Layout:
    """Sentences end to end, with a vacant position after each so that no span crosses from one to the next."""

    def __init__(self, binarised: Binarised, sentences: Sequence[Words]) -> None:
        self.binarised = binarised
        self.lengths: Ints = np.array([len(words) for words in sentences], dtype=np.int64)
        self.offsets: Ints = np.cumsum(self.lengths + 1) - self.lengths - 1
        self.width = int((self.lengths + 1).sum())
        words = [word for sentence in sentences for word in (*sentence, ())]
        leaves = [(position, leaf.terminal, leaf.length) for position, word in enumerate(words) for leaf in word]
        self.positions, self.terminals, self.extents = np.array(leaves, dtype=np.int64).reshape(-1, 3).T

    @cached_property
    def lookahead(self) -> tuple[Ints, Values]:
        """A column for each symbol that can extend a state (0 for the rest), and where each column can begin."""
        binarised = self.binarised
        begun = [binarised.begun_by(terminal) for terminal in self.terminals.tolist()]
        symbols = np.concatenate([*begun, self.terminals[:0]])
        wanted = np.zeros((2, binarised.size), dtype=bool)
        wanted[0, symbols] = wanted[1, binarised.pairs[1, binarised.symbols :]] = True
        used = wanted[0] & wanted[1]
        columns = np.cumsum(used) * used
        begins = np.zeros((self.width, int(used.sum()) + 1), dtype=bool)
        begins[np.repeat(self.positions, [len(each) for each in begun]), columns[symbols]] = True
        begins[:, 0] = False
        return columns, begins


@dataclass(frozen=True)
class Round:
    """How the items of one length were made, for passing expectations back down."""

    firsts: Ints
    lasts: Ints
    joined: Ints
    base_keys: Ints
    base_values: Values


class Chart:
    """The value in one semiring of every item. Keys are (length * width + start) * states + state, in order."""

    def __init__(self, layout: Layout, closure: Closure, record: bool = False) -> None:
        self.layout = layout
        self.closure = closure
        self.rounds: list[Round] = []
        self.stride = layout.width * layout.binarised.size
        self.keys, self.values = _Filler(self, record).fill()

    def key(self, states: Ints, starts: Ints, ends: Ints) -> Ints:
        return (ends - starts) * self.stride + starts * self.layout.binarised.size + states

    def look_up(self, states: Ints, starts: Ints, ends: Ints) -> Values:
        keys = self.key(states, starts, ends)
        places = np.minimum(np.searchsorted(self.keys, keys), len(self.keys) - 1)
        values = self.values[np.where(self.keys[places] == keys, places, 0)]
        return np.where(starts == ends, self.closure.empties[states], values)

    @cached_property
    def roots(self) -> Values:
        """The value of the start symbol over each sentence."""
        layout = self.layout
        states = np.full(len(layout.lengths), layout.binarised.grammar.start)
        return self.look_up(states, layout.offsets, layout.offsets + layout.lengths)


class _Filler:
    def __init__(self, chart: Chart, record: bool) -> None:
        self.chart, self.record = chart, record
        self.layout, self.closure, self.semiring = chart.layout, chart.closure, chart.closure.semiring
        self.binarised = self.layout.binarised
        self.columns, self.begins = self.layout.lookahead
        self.longest = int(self.layout.lengths.max())
        if self.begins.size * self.longest > 10 * self.closure.bounds.chart:
            raise TooLarge("chart-size")
        # The number of the item at each length, start and column. Item 0 stands for none.
        self.table = np.zeros((self.longest + 1) * self.begins.size, dtype=np.int32)
        self.keys, self.values = Buffer(), Buffer(self.semiring.dtype)
        self.keys.extend(np.array([-1]))
        self.values.extend(np.array([self.semiring.zero], dtype=self.semiring.dtype))
        self.addresses, self.askers, self.results = Buffer(), Buffer(np.int32), Buffer()
        self.words_left = np.repeat(self.layout.offsets + self.layout.lengths, self.layout.lengths + 1)
        self.words_left -= np.arange(self.layout.width)
        self.look_ups = 0

    def fill(self) -> tuple[Ints, Values]:
        with np.errstate(over="ignore"):
            for length in range(1, self.longest + 1):
                self._enter(length, *self._close(*self._join(length)))
        return self.keys.array.copy(), self.values.array.copy()

    def _join(self, length: int) -> tuple[Ints, Values]:
        """The prefixes made of two shorter items, and the leaves."""
        answers = self.table.take(self.addresses.array + length * self.begins.size)
        met = np.flatnonzero(answers != 0)
        firsts, lasts = self.askers.array.take(met), answers.take(met)
        keys = joined = self.results.array.take(met)
        values = self.semiring.array_times(self.values.array.take(firsts), self.values.array.take(lasts))
        leaves = np.flatnonzero(self.layout.extents == length)
        if len(leaves):
            keys = np.append(keys, self.layout.positions[leaves] * self.binarised.size + self.layout.terminals[leaves])
            values = np.append(values, np.full(len(leaves), self.semiring.one, dtype=self.semiring.dtype))
        keys, values = add_by_key(self.semiring, keys, values, self.chart.stride)
        if self.record:
            self.chart.rounds.append(Round(firsts, lasts, joined, keys, values))
        return keys, values

    def _close(self, keys: Ints, values: Values) -> tuple[Ints, Values]:
        states = keys % self.binarised.size
        owners, entries = self.closure.expand(states)
        keys = (keys - states)[owners] + self.closure.targets.array[entries]
        values = self.semiring.array_times(values[owners], self.closure.values.array[entries])
        return add_by_key(self.semiring, keys, values, self.chart.stride)

    def _enter(self, length: int, keys: Ints, values: Values) -> None:
        size, plane, breadth = self.binarised.size, self.begins.size, self.begins.shape[1]
        items = np.arange(self.keys.size, self.keys.size + len(keys))
        self.keys.extend(keys + length * self.chart.stride)
        self.values.extend(values)
        starts, states = np.divmod(keys, size)
        self.table[length * plane + starts * breadth + self.columns[states]] = items
        owners, longer = self.binarised.extensions.expand(states)
        cells = ((starts + length) * breadth)[owners] + self.columns[self.binarised.pairs[1, longer]]
        hopeful = np.flatnonzero(self.begins.take(cells))
        owners = owners[hopeful]
        self.addresses.extend(cells[hopeful] - length * plane)
        self.askers.extend(items[owners])
        self.results.extend(starts[owners] * size + longer[hopeful])
        # A request is looked up once for each word after it. Counting that now refuses a sentence before the work.
        self.look_ups += int(self.words_left[starts[owners] + length].sum())
        if max(self.keys.size + self.addresses.size, self.look_ups // LOOK_UPS_AN_ENTRY) > self.closure.bounds.chart:
            raise TooLarge("chart-size")
