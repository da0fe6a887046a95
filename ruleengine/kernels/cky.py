# cython: infer_types=True, initializedcheck=False
"""The CKY algorithm (Younger 1967) in a semiring, over the states of a binarised grammar.

Only what exists is stored. An item is a state over a span. It files a request for each symbol that would extend it and
that can begin with the next word. Joining requests with the symbols found gives a span's bases, and closing those under
unary rules gives its items.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import cython
import numpy as np
from cython.cimports.libc.math import exp, log1p

from ruleengine.kernels.support import filled, grown, indices, view

if not cython.compiled:
    from ruleengine.kernels.support import ConstFloat64s, ConstInt32s, Float64s, Int32s, UInt8s, check_signals

# The semirings. Exact counts are Python's integers, and the others floats.
ARITHMETIC = ("least cost", "log sum", "count", "exact count")
_LEAST_COST = cython.declare(cython.int, 0)
_LOG_SUM = cython.declare(cython.int, 1)
_COUNT = cython.declare(cython.int, 2)
_EXACT = cython.declare(cython.int, 3)
_INFINITY = cython.declare(cython.double, float("inf"))
# How many look-ups the limit on a chart's size allows for each entry.
_LOOK_UPS_AN_ENTRY = cython.declare(cython.int, 6)


@cython.final
@cython.cclass
class Sums:
    """States with values, numbered from 1. Since the last `begin`, the values given to one state are added up."""

    arithmetic: cython.int
    states: Int32s
    values: Float64s
    exact: list[int]
    numbers: Int32s  # of each state's latest entry
    first: cython.int
    end: cython.int

    def __init__(self, arithmetic: int, state_count: int) -> None:
        self.arithmetic, self.exact, self.first, self.end = arithmetic, [0], 1, 1
        self.states, self.values = filled(256, 0, np.int32), filled(256, 0, np.float64)
        self.numbers = np.zeros(state_count, np.int32).data

    @cython.cfunc
    def begin(self) -> cython.int:
        self.first = self.end
        return self.first

    @cython.cfunc
    def append(self, state: cython.int, value: cython.double) -> cython.void:
        if self.end == len(self.states):
            self.states, self.values = grown(self.states, 4 * self.end), grown(self.values, 4 * self.end)
        self.states[self.end], self.values[self.end], self.numbers[state] = state, value, self.end
        self.end += 1

    @cython.cfunc
    def add(self, state: cython.int, value: Any) -> cython.void:
        """The first value of a state."""
        self.append(state, 0 if self.arithmetic == _EXACT else value)
        if self.arithmetic == _EXACT:
            self.exact.append(value)

    @cython.cfunc
    @cython.inline
    def add_product(self, state: cython.int, left: Sums, a: cython.int, right: Sums, b: cython.int) -> cython.void:
        number = self.numbers[state]
        if self.arithmetic == _EXACT:
            if number < self.first:
                self.add(state, left.exact[a] * right.exact[b])
            else:
                self.exact[number] += left.exact[a] * right.exact[b]
            return
        value = left.values[a] * right.values[b] if self.arithmetic == _COUNT else left.values[a] + right.values[b]
        if number < self.first:
            self.append(state, value)
        elif self.arithmetic == _LEAST_COST:
            self.values[number] = min(self.values[number], value)
        elif self.arithmetic == _COUNT:
            self.values[number] += value
        elif value > -_INFINITY:
            low, high = min(self.values[number], value), max(self.values[number], value)
            self.values[number] = high + log1p(exp(low - high))


@cython.final
@cython.cclass
class Tables:
    """A `Binarised` grammar in one semiring. The closure of a state is asked for when a sentence first needs it."""

    arithmetic: cython.int
    nonterminals: cython.int
    symbols: cython.int
    size: cython.int  # The last state stands for an empty right side.
    firsts: ConstInt32s
    lasts: ConstInt32s
    extension_bounds: ConstInt32s
    extensions: ConstInt32s
    body_bounds: ConstInt32s
    rules: ConstInt32s
    lefts: ConstInt32s
    costs: ConstFloat64s
    one: Any
    empties: dict[int, Any]
    closure_of: Callable[[int], dict[int, Any]]
    closures: Sums
    closure_starts: Int32s
    closure_ends: Int32s

    def __init__(
        self, binarised: Any, arithmetic: str, one: Any, empties: dict[int, Any], closure_of: Callable[[int], Any]
    ) -> None:
        self.arithmetic, self.one, self.closure_of = ARITHMETIC.index(arithmetic), one, closure_of
        self.nonterminals, self.symbols = binarised.grammar.nonterminals, binarised.symbols
        self.size, self.empties = binarised.size + 1, {**empties, binarised.size: one}
        self.firsts = view(binarised.pairs[0], np.int32)
        self.lasts = indices(binarised.pairs[1], self.symbols, "symbols", np.int32, start=-1)
        self.extension_bounds, self.extensions = [view(part, np.int32) for part in binarised.extensions]
        self.body_bounds, self.rules = [view(part, np.int32) for part in binarised.rules_by_body]
        self.lefts, self.costs = view(binarised.lefts, np.int32), view(binarised.costs, np.float64)
        self.closures = Sums(self.arithmetic, self.size)
        self.closure_starts, self.closure_ends = filled(self.size, 0, np.int32), filled(self.size, 0, np.int32)

    @cython.cfunc
    def close(self, state: cython.int) -> cython.void:
        above = self.closure_of(state)
        first = self.closures.begin()
        for target, value in above.items():
            self.closures.add(target, value)
        self.closure_starts[state], self.closure_ends[state] = first, self.closures.end

    def closure_size(self) -> int:
        return self.closures.end

    def closure_entries(self) -> list[tuple[int, int]]:
        """For each entry, from 1, the state that it starts from and the one that it leads to."""
        entries = [(-1, -1)] * self.closures.end
        for state in range(self.size):
            for entry in range(self.closure_starts[state], self.closure_ends[state]):
                entries[entry] = state, self.closures.states[entry]
        return entries


@cython.final
@cython.cclass
class Chart:
    """One sentence. The cell of a span is `end * (end + 1) / 2 + end - start`, which is the order of filling."""

    tables: Tables
    length: cython.int
    bases: Sums
    items: Sums
    base_bounds: Int32s
    item_bounds: Int32s
    request_bounds: Int32s
    requests: Int32s  # three numbers each: the place in `found` of what it needs, the item, and the longer state
    found: Int32s  # by start and symbol, the latest item
    latest_asking: Int32s  # by start, the latest cell with requests; by cell, `earlier_asking` has the one before
    earlier_asking: Int32s
    look_ups: cython.longlong

    def __init__(self, tables: Tables, length: cython.int) -> None:
        self.tables, self.length, self.look_ups = tables, length, 0
        cells = (length + 1) * cython.cast(cython.longlong, length + 2) // 2
        self.bases, self.items = Sums(tables.arithmetic, tables.size), Sums(tables.arithmetic, tables.size)
        self.base_bounds, self.item_bounds, self.request_bounds, self.earlier_asking = [
            np.zeros(cells + 1, np.int32).data for _ in range(4)
        ]
        self.requests, self.latest_asking = filled(768, 0, np.int32), filled(length + 1, 0, np.int32)
        self.found = np.zeros((length + 1) * cython.cast(cython.longlong, tables.symbols), np.int32).data

    def fill(self, words: Sequence[Any], may_begin: UInt8s, most: cython.longlong) -> bool:
        """Whether it fitted into `most` entries. `may_begin` tells, by word and symbol, what can begin there."""
        tables, bases, items = self.tables, self.bases, self.items
        leaves: dict[int, list[int]] = {}
        for position, word in enumerate(words):
            for leaf in word:
                leaves.setdefault(_cell(position, position + leaf.length), []).append(leaf.terminal)
        for state, value in tables.empties.items():
            items.add(state, value)
        self.item_bounds[0] = 1
        for end in range(1, self.length + 1):
            first_item = items.end
            for start in range(end, -1, -1):
                cell = _cell(start, end)
                self.base_bounds[cell], self.item_bounds[cell] = bases.begin(), items.begin()
                if start < end:
                    self._join(start, first_item)
                    for terminal in dict.fromkeys(leaves[cell]) if cell in leaves else ():
                        bases.add(terminal, tables.one)
                    self._close()
                self._enter(start, end, may_begin)
                if max(items.end + self.request_bounds[cell + 1] // 3, self.look_ups // _LOOK_UPS_AN_ENTRY) > most:
                    return False
                check_signals()
        last = len(self.item_bounds) - 1
        self.base_bounds[last], self.item_bounds[last] = bases.end, items.end
        return True

    @cython.cfunc
    @cython.boundscheck(False)
    def _join(self, start: cython.int, first_item: cython.int) -> cython.void:
        """Every place and cell that is read here was made by `_enter`, which checks them."""
        bases, items = self.bases, self.items
        cell = self.latest_asking[start]
        while cell:
            for request in range(self.request_bounds[cell], self.request_bounds[cell + 1], 3):
                last = self.found[self.requests[request]]
                if last >= first_item:
                    bases.add_product(self.requests[request + 2], items, self.requests[request + 1], items, last)
            cell = self.earlier_asking[cell]

    @cython.cfunc
    def _close(self) -> cython.void:
        tables, bases, items, closures = self.tables, self.bases, self.items, self.tables.closures
        for base in range(bases.first, bases.end):
            state = bases.states[base]
            if not tables.closure_starts[state]:
                tables.close(state)
            for entry in range(tables.closure_starts[state], tables.closure_ends[state]):
                items.add_product(closures.states[entry], bases, base, closures, entry)

    @cython.cfunc
    def _enter(self, start: cython.int, end: cython.int, may_begin: UInt8s) -> cython.void:
        tables, cell = self.tables, _cell(start, end)
        request = self.request_bounds[cell]
        for item in range(self.items.first, self.items.end):
            state = self.items.states[item]
            if state < tables.symbols:
                self.found[start * tables.symbols + state] = item
            for extension in range(tables.extension_bounds[state], tables.extension_bounds[state + 1]):
                longer = tables.extensions[extension]
                place = end * tables.symbols + tables.lasts[longer]
                if place < len(self.found) and may_begin[place]:
                    if request == len(self.requests):
                        self.requests = grown(self.requests, 4 * request)
                    self.requests[request], self.requests[request + 1], self.requests[request + 2] = place, item, longer
                    request += 3
        self.request_bounds[cell + 1] = request
        if request > self.request_bounds[cell]:
            self.earlier_asking[cell], self.latest_asking[start] = self.latest_asking[start], cell
            # A request is looked up once for each word after it. Counting that now refuses a sentence before the work.
            self.look_ups += cython.cast(cython.longlong, self.length - end) * (
                (request - self.request_bounds[cell]) // 3
            )

    @cython.cfunc
    def _item(self, state: cython.int, start: cython.int, end: cython.int) -> cython.int:
        cell = _cell(start, end) if start < end else 0
        for item in range(self.item_bounds[cell], self.item_bounds[cell + 1]):
            if self.items.states[item] == state:
                return item
        return 0

    @cython.cfunc
    def _cost(self, state: cython.int, start: cython.int, end: cython.int) -> cython.double:
        item = self._item(state, start, end)
        return self.items.values[item] if item else _INFINITY

    def whole(self, state: int, zero: Any) -> Any:
        """The value of a state over the whole sentence."""
        item = self._item(state, 0, self.length)
        return (
            zero
            if not item
            else self.items.exact[item]
            if self.tables.arithmetic == _EXACT
            else self.items.values[item]
        )

    def cell(self, start: cython.int, end: cython.int) -> dict[int, float]:
        cell = _cell(start, end) if start < end else 0
        first, last = self.item_bounds[cell], self.item_bounds[cell + 1]
        return {self.items.states[item]: self.items.values[item] for item in range(first, last)}

    def symbols(self) -> list[tuple[int, int, int]]:
        """The symbols that cover some words, with their spans."""
        found = []
        for end in range(1, self.length + 1):
            for start in range(end):
                for item in range(self.item_bounds[_cell(start, end)], self.item_bounds[_cell(start, end) + 1]):
                    if self.items.states[item] < self.tables.symbols:
                        found.append((self.items.states[item], start, end))
        return found

    def best_tree(self, root: int) -> list[tuple[int, int, int, int, int]]:
        """From a chart of costs in which every cycle costs something: symbol, rule, start, end and parent.

        Of equal trees it takes the earlier rule, then the shorter first part.
        """
        tables = self.tables
        tree: list[tuple[int, int, int, int, int]] = []
        pending = [(root, 0, self.length, -1)] if self._item(root, 0, self.length) else []
        state: cython.int
        start: cython.int
        end: cython.int
        while pending:
            state, start, end, parent = pending.pop()
            cost = self._cost(state, start, end)
            if state < tables.nonterminals:
                cell = _cell(start, end) if start < end else 0
                best, body = len(tables.lefts), 0
                for item in range(self.item_bounds[cell], self.item_bounds[cell + 1]):
                    below = self.items.states[item]
                    for entry in range(tables.body_bounds[below], tables.body_bounds[below + 1]):
                        rule = tables.rules[entry]
                        fits = tables.lefts[rule] == state and self.items.values[item] + tables.costs[rule] == cost
                        if fits and rule < best:
                            best, body = rule, below
                pending += [(body, start, end, len(tree))] if body < tables.size - 1 else []
                tree.append((state, best, start, end, parent))
            elif state < tables.symbols:
                tree.append((state, -1, start, end, parent))
            else:
                first, last, split = tables.firsts[state], tables.lasts[state], start
                while split < end and self._cost(first, start, split) + self._cost(last, split, end) != cost:
                    split += 1
                pending += [(last, split, end, parent), (first, start, split, parent)]
        return tree

    def count_uses(self, root: int, entry_uses: Float64s) -> None:
        """The outside pass over log sums: adds how often each entry of a closure is expected to be used.

        It is the inside pass run backwards (Eisner 2016, Inside-Outside and Forward-Backward Are Just Backprop).
        """
        tables, bases, items = self.tables, self.bases, self.items
        uses: Float64s = filled(items.end, 0, np.float64)
        base_uses: Float64s = filled(bases.end, 0, np.float64)
        uses[self._item(root, 0, self.length)] = 1
        for end in range(self.length, 0, -1):
            first_item, end_item = self.item_bounds[_cell(end, end)], self.item_bounds[_cell(0, end) + 1]
            for start in range(end):
                for item in range(self.item_bounds[_cell(start, end)], self.item_bounds[_cell(start, end) + 1]):
                    if items.states[item] < tables.symbols:
                        self.found[start * tables.symbols + items.states[item]] = item
            for start in range(end):
                cell = _cell(start, end)
                for item in range(self.item_bounds[cell], self.item_bounds[cell + 1]):
                    items.numbers[items.states[item]] = item
                for base in range(self.base_bounds[cell], self.base_bounds[cell + 1]):
                    state = bases.states[base]
                    bases.numbers[state] = base
                    for entry in range(tables.closure_starts[state], tables.closure_ends[state]):
                        item = items.numbers[tables.closures.states[entry]]
                        chain = bases.values[base] + tables.closures.values[entry]
                        share = _share(uses[item], chain, items.values[item])
                        entry_uses[entry] += share
                        base_uses[base] += share
                for split in range(start + 1, end):
                    asking = _cell(start, split)
                    for request in range(self.request_bounds[asking], self.request_bounds[asking + 1], 3):
                        first, last = self.requests[request + 1], self.found[self.requests[request]]
                        if first_item <= last < end_item:
                            base = bases.numbers[self.requests[request + 2]]
                            share = _share(
                                base_uses[base], items.values[first] + items.values[last], bases.values[base]
                            )
                            uses[first] += share
                            uses[last] += share
                check_signals()


@cython.cfunc
@cython.inline
def _cell(start: cython.longlong, end: cython.longlong) -> cython.int:
    return (end * (end + 1) >> 1) + end - start


@cython.cfunc
@cython.inline
def _share(uses: cython.double, part: cython.double, whole: cython.double) -> cython.double:
    return uses * exp(part - whole) if uses and whole > -_INFINITY else 0
