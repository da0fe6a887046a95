# cython: infer_types=True
"""Transducers whose states are made when first needed, after Mohri, Pereira and Riley (2000), The Design Principles
of a Weighted Finite-State Transducer Library. An eager operation is a lazy one with every state opened."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import cython
import numpy as np

from ruleengine.kernels.support import filled, grown, view

if not cython.compiled:
    from ruleengine.kernels.support import ConstFloat32s, ConstInt32s, ConstUInt8s, Float32s, Int32s, Int64s

EPSILON = cython.declare(cython.int, 0)
UNKNOWN = cython.declare(cython.int, 1)
IDENTITY = cython.declare(cython.int, 2)
INFINITY = cython.declare(cython.float, float("inf"))
LOW_BITS = cython.declare(cython.longlong, 0xFFFFFFFF)


@cython.final
@cython.cclass
class Vector:
    items: Int64s
    size: cython.Py_ssize_t

    def __init__(self) -> None:
        self.items, self.size = filled(64, 0, np.int64), 0

    @cython.cfunc
    def push(self, value: cython.longlong) -> cython.void:
        if self.size == len(self.items):
            self.items = grown(self.items, 2 * self.size)
        self.items[self.size] = value
        self.size += 1

    @cython.cfunc
    def sort(self) -> cython.void:
        """Shell's sort."""
        gap: cython.Py_ssize_t = self.size
        while gap > 1:
            gap = gap // 3 + 1 if gap > 8 else 1
            for index in range(gap, self.size):
                value: cython.longlong = self.items[index]
                at: cython.Py_ssize_t = index
                while at >= gap and self.items[at - gap] > value:
                    self.items[at] = self.items[at - gap]
                    at -= gap
                self.items[at] = value


@cython.final
@cython.cclass
class Tuples:
    """Numbers tuples of integers in the order in which they are first seen. `key` holds the one being put together."""

    key: Vector
    parts: Int32s
    bounds: Vector
    slots: Int32s

    def __init__(self) -> None:
        self.key, self.bounds = Vector(), Vector()
        self.parts, self.slots = filled(64, 0, np.int32), filled(64, -1, np.int32)
        self.bounds.push(0)

    @cython.cfunc
    def part(self, number: cython.Py_ssize_t, index: cython.Py_ssize_t) -> cython.int:
        return self.parts[self.bounds.items[number] + index]

    @cython.cfunc
    def length(self, number: cython.Py_ssize_t) -> cython.Py_ssize_t:
        return self.bounds.items[number + 1] - self.bounds.items[number]

    @cython.cfunc
    def slot(self, start: cython.Py_ssize_t, length: cython.Py_ssize_t) -> cython.Py_ssize_t:
        """Where the tuple that is stored at `start` stands in the hash table, or would."""
        mask: cython.Py_ssize_t = len(self.slots) - 1
        code: cython.longlong = length
        for index in range(length):
            code = ((code ^ self.parts[start + index]) * 1540483477) & LOW_BITS
            code ^= code >> 15
        at: cython.Py_ssize_t = code & mask
        while self.slots[at] >= 0:
            same: cython.Py_ssize_t = 0
            if self.length(self.slots[at]) == length:
                while same < length and self.part(self.slots[at], same) == self.parts[start + same]:
                    same += 1
                if same == length:
                    break
            at = (at + 1) & mask
        return at

    @cython.cfunc
    def number(self) -> cython.int:
        """Empties `key`."""
        count: cython.Py_ssize_t = self.bounds.size - 1
        start: cython.Py_ssize_t = self.bounds.items[count]
        length: cython.Py_ssize_t = self.key.size
        if start + length > len(self.parts):
            self.parts = grown(self.parts, 2 * (start + length))
        for index in range(length):
            self.parts[start + index] = self.key.items[index]
        self.key.size = 0
        if 2 * count > len(self.slots):
            self.slots = filled(4 * len(self.slots), -1, np.int32)
            for old in range(count):
                self.slots[self.slot(self.bounds.items[old], self.length(old))] = old
        at: cython.Py_ssize_t = self.slot(start, length)
        if self.slots[at] < 0:
            self.slots[at] = count
            self.bounds.push(start + length)
        return self.slots[at]


@cython.cclass
class Machine:
    """`open` and `find` leave the arcs that they chose in `low` to `high`. `guard` is told now and then how many
    states there are and how many numbers they take, and may raise."""

    states: Tuples
    upper: Int32s
    lower: Int32s
    target: Int32s
    weight: Float32s
    size: cython.Py_ssize_t
    low: cython.Py_ssize_t
    high: cython.Py_ssize_t
    guard: Callable[[int, int], None]

    def __init__(self, guard: Callable[[int, int], None]) -> None:
        self.states, self.guard, self.size = Tuples(), guard, 0
        self.upper, self.lower, self.target = filled(64, 0, np.int32), filled(64, 0, np.int32), filled(64, 0, np.int32)
        self.weight = filled(64, 0, np.float32)

    @cython.cfunc
    def add(self, upper: cython.int, lower: cython.int, target: cython.int, weight: cython.float) -> cython.void:
        if self.size == len(self.upper):
            self.upper, self.lower = grown(self.upper, 2 * self.size), grown(self.lower, 2 * self.size)
            self.target, self.weight = grown(self.target, 2 * self.size), grown(self.weight, 2 * self.size)
        self.upper[self.size], self.lower[self.size] = upper, lower
        self.target[self.size], self.weight[self.size] = target, weight
        self.size += 1
        if not self.size & 0xFFF:
            self.check()

    @cython.cfunc
    def check(self) -> cython.void:
        count: cython.Py_ssize_t = self.states.bounds.size - 1
        self.guard(count, 4 * self.size + self.states.bounds.items[count])

    @cython.cfunc
    def open(self, state: cython.int) -> cython.float:
        """Adds the arcs of a state, and gives its final weight."""
        raise NotImplementedError

    @cython.cfunc
    def find(self, state: cython.int, symbol: cython.int) -> cython.void:
        """Chooses the arcs with this upper symbol, where UNKNOWN also finds IDENTITY."""
        raise NotImplementedError

    @cython.cfunc
    def final(self, state: cython.int) -> cython.float:
        raise NotImplementedError

    def whole(self) -> tuple[Any, ...]:
        """Every state that can be reached, as the tables first, upper, lower, target, weight and final."""
        first, final = [0], []
        state: cython.int = 0
        while state < self.states.bounds.size - 1:
            final.append(self.open(state))
            first.append(self.size)
            state += 1
        self.check()
        arcs = np.asarray(self.upper), np.asarray(self.lower), np.asarray(self.target), np.asarray(self.weight)
        return (np.array(first, np.int32), *[column[: self.size] for column in arcs], np.array(final, np.float32))


@cython.final
@cython.cclass
class Table(Machine):
    """A finished transducer. With `passing`, those upper symbols are found as if they were epsilon."""

    first: ConstInt32s
    keys: ConstInt32s
    finals: ConstFloat32s

    def __init__(self, tables: Sequence[Any], passing: Any = None) -> None:
        first, *arcs, final = tables
        keys = np.where(arcs[0] == IDENTITY, UNKNOWN, arcs[0])
        if passing is not None and passing[keys].any():
            keys[passing[keys]] = EPSILON
            order = np.lexsort((keys, np.repeat(np.arange(len(final)), np.diff(first))))
            keys, arcs = keys[order], [column[order] for column in arcs]
        self.first, self.keys, self.finals = view(first, np.int32), view(keys, np.int32), view(final, np.float32)
        self.upper, self.lower, self.target = [np.array(column, np.int32).data for column in arcs[:3]]
        self.weight = view(np.array(arcs[3], np.float32), np.float32)

    @cython.cfunc
    def find(self, state: cython.int, symbol: cython.int) -> cython.void:
        low: cython.Py_ssize_t = self.first[state]
        high: cython.Py_ssize_t = self.first[state + 1]
        end: cython.Py_ssize_t = high
        while low < high:
            middle: cython.Py_ssize_t = (low + high) >> 1
            if self.keys[middle] < symbol:
                low = middle + 1
            else:
                high = middle
        while high < end and self.keys[high] == symbol:
            high += 1
        self.low, self.high = low, high

    @cython.cfunc
    def final(self, state: cython.int) -> cython.float:
        return self.finals[state]


@cython.cclass
class OnDemand(Machine):
    """It works out the arcs of a state for one symbol at a time, and remembers them."""

    asked: Tuples
    answers: Vector

    def __init__(self, guard: Callable[[int, int], None]) -> None:
        Machine.__init__(self, guard)
        self.asked, self.answers = Tuples(), Vector()
        self.answers.push(0)

    @cython.cfunc
    def answer(self, state: cython.int, symbol: cython.int) -> cython.void:
        raise NotImplementedError

    @cython.cfunc
    def find(self, state: cython.int, symbol: cython.int) -> cython.void:
        self.asked.key.push(state)
        self.asked.key.push(symbol)
        question: cython.int = self.asked.number()
        if question == self.answers.size - 1:
            self.answer(state, symbol)
            self.answers.push(self.size)
        self.low, self.high = self.answers.items[question], self.answers.items[question + 1]


@cython.final
@cython.cclass
class Intersection(OnDemand):
    """Of deterministic automata over pairs, with no weights. `pairs` has the pairs as the arcs of its one state, with
    their numbers as targets, and the state s of any automaton moves on pair p to `moves[s * len(pairs) + p]`, or -1."""

    pairs: Table
    moves: ConstInt32s
    accepting: ConstUInt8s

    def __init__(
        self, pairs: Table, moves: Any, accepting: Any, starts: Sequence[int], guard: Callable[[int, int], None]
    ) -> None:
        OnDemand.__init__(self, guard)
        self.pairs, self.moves, self.accepting = pairs, view(moves, np.int32), view(accepting, np.uint8)
        for start in starts:
            self.states.key.push(start)
        self.states.number()

    @cython.cfunc
    def answer(self, state: cython.int, symbol: cython.int) -> cython.void:
        pairs: Table = self.pairs
        pairs.find(0, symbol)
        for arc in range(pairs.low, pairs.high):
            for rule in range(self.states.length(state)):
                following: cython.int = self.moves[self.states.part(state, rule) * len(pairs.keys) + pairs.target[arc]]
                if following < 0:
                    self.states.key.size = 0
                    break
                self.states.key.push(following)
            else:
                self.add(pairs.upper[arc], pairs.lower[arc], self.states.number(), 0)

    @cython.cfunc
    def final(self, state: cython.int) -> cython.float:
        for rule in range(self.states.length(state)):
            if not self.accepting[self.states.part(state, rule)]:
                return INFINITY
        return 0


@cython.final
@cython.cclass
class Composition(Machine):
    """A state is one of each machine, and whether the second has just moved alone. The first may not then move alone,
    so that no path is made twice. The first's `passing` symbols go by the second unseen."""

    left: Table
    right: Machine
    passing: ConstUInt8s

    def __init__(self, left: Table, right: Machine, passing: Any, guard: Callable[[int, int], None]) -> None:
        Machine.__init__(self, guard)
        self.left, self.right, self.passing = left, right, view(passing, np.uint8)
        self.state(0, 0, False)

    @cython.cfunc
    def state(self, one: cython.int, other: cython.int, barred: cython.bint) -> cython.int:
        self.states.key.push(2 * one + barred)
        self.states.key.push(other)
        return self.states.number()

    @cython.cfunc
    def open(self, state: cython.int) -> cython.float:
        left: Table = self.left
        right: Machine = self.right
        one: cython.int = self.states.part(state, 0) >> 1
        other: cython.int = self.states.part(state, 1)
        alone: cython.bint = False
        together: cython.bint = left.finals[one] < INFINITY
        arc: cython.Py_ssize_t
        for arc in range(left.first[one], left.first[one + 1]):
            middle: cython.int = left.lower[arc]
            if middle == EPSILON or self.passing[middle]:
                alone = True
                if not self.states.part(state, 0) & 1:
                    self.add(left.upper[arc], middle, self.state(left.target[arc], other, False), left.weight[arc])
                continue
            together = True
            right.find(other, UNKNOWN if middle == IDENTITY else middle)
            for match in range(right.low, right.high):
                self.join(arc, match)
        if together:
            right.find(other, EPSILON)
            for arc in range(right.low, right.high):
                target: cython.int = self.state(one, right.target[arc], alone)
                self.add(right.upper[arc], right.lower[arc], target, right.weight[arc])
        return INFINITY if left.finals[one] == INFINITY else left.finals[one] + right.final(other)

    @cython.cfunc
    def join(self, arc: cython.Py_ssize_t, match: cython.Py_ssize_t) -> cython.void:
        upper: cython.int = self.left.upper[arc]
        lower: cython.int = self.right.lower[match]
        target: cython.int = self.state(self.left.target[arc], self.right.target[match], False)
        weight: cython.float = self.left.weight[arc] + self.right.weight[match]
        if (upper == IDENTITY) != (lower == IDENTITY):
            upper, lower = UNKNOWN if upper == IDENTITY else upper, UNKNOWN if lower == IDENTITY else lower
        elif upper == UNKNOWN and lower == UNKNOWN:
            # Two changes may bring a symbol back to itself.
            self.add(IDENTITY, IDENTITY, target, weight)
        self.add(upper, lower, target, weight)


@cython.cclass
class EpsilonRemoval(Machine):
    """A state takes the arcs of all that its epsilon arcs reach (Mohri 2002, Generic Epsilon-Removal)."""

    table: Table
    reached: Vector
    distance: Float32s

    def __init__(self, table: Table, guard: Callable[[int, int], None]) -> None:
        Machine.__init__(self, guard)
        self.table, self.reached, self.distance = table, Vector(), filled(len(table.finals), INFINITY, np.float32)
        self.states.key.push(0)
        self.states.number()

    @cython.cfunc
    def close(self, state: cython.int) -> cython.float:
        """Fills `reached` and `distance` from the members of a state, and gives their least final weight."""
        table: Table = self.table
        agenda: Vector = self.states.key
        for index in range(self.reached.size):
            self.distance[self.reached.items[index]] = INFINITY
        self.reached.size = 0
        for index in range(self.states.length(state)):
            self.reach(self.states.part(state, index), 0)
        final: cython.float = INFINITY
        done: cython.Py_ssize_t = 0
        arc: cython.Py_ssize_t
        while done < agenda.size:
            member: cython.longlong = agenda.items[done]
            done += 1
            final = min(final, self.distance[member] + table.finals[member])
            for arc in range(table.first[member], table.first[member + 1]):
                if table.upper[arc] != EPSILON or table.lower[arc] != EPSILON:
                    break
                self.reach(table.target[arc], self.distance[member] + table.weight[arc])
            if not done & 0xFFFF:
                # A cycle of negative weight never settles.
                self.guard(done, done)
        agenda.size = 0
        return final

    @cython.cfunc
    def reach(self, member: cython.int, distance: cython.float) -> cython.void:
        if distance < self.distance[member] - 1e-6:
            if self.distance[member] == INFINITY:
                self.reached.push(member)
            self.distance[member] = distance
            self.states.key.push(member)

    @cython.cfunc
    def open(self, state: cython.int) -> cython.float:
        table: Table = self.table
        final: cython.float = self.close(state)
        arc: cython.Py_ssize_t
        for index in range(self.reached.size):
            member: cython.longlong = self.reached.items[index]
            for arc in range(table.first[member], table.first[member + 1]):
                if table.upper[arc] != EPSILON or table.lower[arc] != EPSILON:
                    self.states.key.push(table.target[arc])
                    weight: cython.float = self.distance[member] + table.weight[arc]
                    self.add(table.upper[arc], table.lower[arc], self.states.number(), weight)
        return final


@cython.final
@cython.cclass
class Determinisation(EpsilonRemoval):
    """The subset construction (Rabin and Scott 1959) for an acceptor whose arcs have no weights."""

    moves: Vector

    def __init__(self, table: Table, guard: Callable[[int, int], None]) -> None:
        EpsilonRemoval.__init__(self, table, guard)
        self.moves = Vector()

    @cython.cfunc
    def open(self, state: cython.int) -> cython.float:
        table: Table = self.table
        moves: Vector = self.moves
        final: cython.float = self.close(state)
        moves.size = 0
        index: cython.Py_ssize_t
        arc: cython.Py_ssize_t
        label: cython.longlong
        for index in range(self.reached.size):
            for arc in range(table.first[self.reached.items[index]], table.first[self.reached.items[index] + 1]):
                label = table.upper[arc]
                if label != EPSILON:
                    moves.push(label << 32 | table.target[arc])
        moves.sort()
        for index in range(moves.size):
            label = moves.items[index] >> 32
            if not index or moves.items[index] != moves.items[index - 1]:
                self.states.key.push(moves.items[index] & 0x7FFFFFFF)
            if index + 1 == moves.size or moves.items[index + 1] >> 32 != label:
                self.add(label, label, self.states.number(), 0)
        return final


def reachable(bounds: Any, neighbours: Any, seeds: Any) -> Any:
    """Which nodes of a graph can be reached from the seeds. Node n leads to `neighbours[bounds[n]:bounds[n + 1]]`."""
    first: ConstInt32s = view(bounds, np.int32)
    target: ConstInt32s = view(neighbours, np.int32)
    seen: Int32s = filled(len(first) - 1, 0, np.int32)
    agenda: Int32s = grown(view(seeds, np.int32), len(first))
    size: cython.Py_ssize_t = len(seeds)
    arc: cython.Py_ssize_t
    np.asarray(seen)[seeds] = 1
    while size:
        size -= 1
        node: cython.int = agenda[size]
        for arc in range(first[node], first[node + 1]):
            if not seen[target[arc]]:
                seen[target[arc]], agenda[size] = 1, target[arc]
                size += 1
    return np.asarray(seen) > 0


@cython.final
@cython.cclass
class Partition:
    """Sets of elements. The marked elements of a set are kept at its front until it is split."""

    elements: Int32s
    place: Int32s
    set_of: Int32s
    start: Int32s
    end: Int32s
    marked: Int32s
    touched: Vector
    count: cython.int

    def __init__(self, classes: Any) -> None:
        """The classes are numbered from 0 without a gap."""
        order, sizes = np.argsort(classes, kind="stable"), np.bincount(classes)
        self.elements, self.place = view(order, np.int32), view(np.argsort(order), np.int32)
        self.set_of, self.marked = np.array(classes, np.int32).data, filled(len(classes), 0, np.int32)
        self.end = grown(view(np.cumsum(sizes), np.int32), len(classes))
        self.start = grown(view(np.cumsum(sizes) - sizes, np.int32), len(classes))
        self.touched, self.count = Vector(), len(sizes)

    @cython.cfunc
    def mark(self, element: cython.int) -> cython.void:
        whole: cython.int = self.set_of[element]
        here: cython.int = self.place[element]
        front: cython.int = self.start[whole] + self.marked[whole]
        self.elements[here] = self.elements[front]
        self.place[self.elements[here]] = here
        self.elements[front], self.place[element] = element, front
        if not self.marked[whole]:
            self.touched.push(whole)
        self.marked[whole] += 1

    @cython.cfunc
    def split(self) -> cython.void:
        """The smaller part of each set becomes a new one."""
        at: cython.int
        for index in range(self.touched.size):
            whole: cython.longlong = self.touched.items[index]
            cut: cython.int = self.start[whole] + self.marked[whole]
            self.marked[whole] = 0
            if cut == self.end[whole]:
                continue
            if cut - self.start[whole] <= self.end[whole] - cut:
                self.start[self.count], self.end[self.count] = self.start[whole], cut
                self.start[whole] = cut
            else:
                self.start[self.count], self.end[self.count] = cut, self.end[whole]
                self.end[whole] = cut
            for at in range(self.start[self.count], self.end[self.count]):
                self.set_of[self.elements[at]] = self.count
            self.count += 1
        self.touched.size = 0


def equivalent_states(classes: Any, sources: Any, labels: Any, targets: Any) -> Any:
    """Refines classes of the states of a trimmed, deterministic automaton until no string tells a class's states
    apart: Valmari (2012), Fast Brief Practical DFA Minimization."""
    blocks: Partition = Partition(classes)
    cords: Partition = Partition(labels)
    source: ConstInt32s = view(sources, np.int32)
    incoming: ConstInt32s = view(np.argsort(targets, kind="stable"), np.int32)
    first: ConstInt32s = view(np.append(0, np.cumsum(np.bincount(targets, minlength=len(classes)))), np.int32)
    block: cython.int = 1
    cord: cython.int = 0
    at: cython.int
    arc: cython.int
    while cord < cords.count:
        for at in range(cords.start[cord], cords.end[cord]):
            blocks.mark(source[cords.elements[at]])
        blocks.split()
        cord += 1
        while block < blocks.count:
            for at in range(blocks.start[block], blocks.end[block]):
                for arc in range(first[blocks.elements[at]], first[blocks.elements[at] + 1]):
                    cords.mark(incoming[arc])
            cords.split()
            block += 1
    return np.asarray(blocks.set_of)
