# cython: infer_types=True, initializedcheck=False
"""Chart parsing with dotted rules and an agenda (Kay 1980; Earley 1970), with unification.

Predictions carry no features (Shieber 1985, Using Restriction to Extend Parsing Algorithms), so every strategy gives a
phrase the same features, and all build the same forest. They differ in which edges they try, and in what order.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Callable, Iterable, Sequence
from typing import Any

import cython
import numpy as np

from ruleengine.kernels.support import filled, grown
from ruleengine.kernels.unification import consume, depth, size

if not cython.compiled:
    from ruleengine.kernels.support import Int32s, UInt8s, check_signals

STRATEGIES = ("earley", "top-down", "left-corner", "bottom-up", "cky")
_EARLEY = cython.declare(cython.int, 0)
_TOP_DOWN = cython.declare(cython.int, 1)
_LEFT_CORNER = cython.declare(cython.int, 2)
_BOTTOM_UP = cython.declare(cython.int, 3)
_CKY = cython.declare(cython.int, 4)
_NONE = cython.declare(cython.int, -1)
_QUICK_PATHS = cython.declare(cython.int, 128)


class Overflow(Exception):
    """The chart went past the limit of this name."""


@cython.final
@cython.cclass
class Label:
    """A phrase (a symbol and its one structure), or a rule with a dot and the structures of what remains of it."""

    symbol = cython.declare(cython.int, visibility="readonly")
    rule = cython.declare(cython.int, visibility="readonly")
    dot = cython.declare(cython.int, visibility="readonly")
    features = cython.declare(tuple, visibility="readonly")
    number: cython.int
    wanted: cython.int  # the symbol after the dot
    depth: cython.int
    size: cython.longlong
    charged_to: object  # the last chart that paid for its size


@cython.final
@cython.cclass
class Labels:
    """Numbers the labels of a grammar, and remembers what each becomes. The charts of many sentences may share one."""

    grammar: Any
    labels = cython.declare(list, visibility="readonly")
    numbers: dict[tuple[int, int, int, Any], int]
    openings: Int32s
    successors: dict[int, int]
    # The quick check (Kiefer and others 1999): a byte for the atom at each of some paths of a label's first structure.
    paths: dict[tuple[str, str], int]
    atoms: dict[str, int]
    bytes: UInt8s
    weight = cython.declare(cython.longlong, visibility="readonly")

    def __init__(self, grammar: Any) -> None:
        self.grammar, self.labels, self.numbers, self.successors = grammar, [], {}, {}
        self.paths, self.atoms, self.weight = {}, {}, 8 * len(grammar.productions)
        self.openings, self.bytes = filled(len(grammar.productions), 0, np.int32), filled(0, 0, np.uint8)
        self.number(_NONE, _NONE, 0, ())  # the root of every chart

    @cython.ccall
    def number(self, symbol: cython.int, rule: cython.int, dot: cython.int, features: tuple[Any, ...]) -> cython.int:
        number: cython.int = self.numbers.setdefault((symbol, rule, dot, features), len(self.labels))
        if number == len(self.labels):
            label: Label = Label()
            self.labels.append(label)
            label.symbol, label.rule, label.dot, label.features, label.number = symbol, rule, dot, features, number
            right = () if rule == _NONE else self.grammar.productions[rule].right
            label.wanted, label.depth, label.size, label.charged_to = (
                right[dot] if dot < len(right) else _NONE,
                0,
                0,
                None,
            )
            for structure in features:
                label.depth, label.size = max(label.depth, depth(structure)), label.size + size(structure) - 1
            self.weight += 8 + label.size
            if features and features[0]:
                if (number + 1) * _QUICK_PATHS > len(self.bytes):
                    self.bytes = grown(self.bytes, 2 * (number + 1) * _QUICK_PATHS)
                self._note_atoms(number, "", features[0])
        return number

    @cython.cfunc
    def _note_atoms(self, number: cython.longlong, above: str, pairs: tuple[Any, ...]) -> cython.void:
        for name, value in pairs:
            if not isinstance(value, int):
                path: cython.longlong = self.paths.setdefault((above, name), len(self.paths))
                if path < _QUICK_PATHS:
                    atom = self.atoms.setdefault(value, len(self.atoms)) % 254 + 2 if isinstance(value, str) else 1
                    self.bytes[number * _QUICK_PATHS + path] = atom
                if isinstance(value, tuple) and not above:
                    self._note_atoms(number, name, value)

    @cython.cfunc
    @cython.boundscheck(False)
    def _plainly_clash(self, first: cython.longlong, second: cython.longlong) -> cython.bint:
        if (max(first, second) + 1) * _QUICK_PATHS > len(self.bytes):
            return False
        differences: cython.uchar = 0
        for path in range(_QUICK_PATHS):
            a, b = self.bytes[first * _QUICK_PATHS + path], self.bytes[second * _QUICK_PATHS + path]
            differences |= (a != b) & (a != 0) & (b != 0)
        return differences != 0

    @cython.cfunc
    def opening(self, rule: cython.int) -> cython.int:
        if not self.openings[rule]:
            self.openings[rule] = self.number(_NONE, rule, 0, self.grammar.productions[rule].features)
        return self.openings[rule]

    @cython.cfunc
    def successor(self, before: cython.int, over: cython.int) -> cython.int:
        """The label after the dot has moved over a phrase, or _NONE if they clash. Over 0, the finished phrase."""
        if self._plainly_clash(before, over):
            return _NONE
        key = cython.cast(cython.longlong, before) << 32 | over
        after = self.successors.get(key)
        if after is None:
            label: Label = self.labels[before]
            if not over:
                after = self.number(self.grammar.productions[label.rule].left, _NONE, 0, label.features or ((),))
            else:
                rest = label.features and consume(label.features, self.labels[over].features[0])
                after = _NONE if rest is None else self.number(_NONE, label.rule, label.dot + 1, rest)
            self.successors[key] = after
            self.weight += 1
        return after


@cython.final
@cython.cclass
class Rows:
    """A table of numbers that grows at its end."""

    cells: Int32s
    end: cython.longlong

    def __init__(self) -> None:
        self.cells, self.end = filled(1024, 0, np.int32), 0

    @cython.cfunc
    def append(self, number: cython.int) -> cython.void:
        if self.end == len(self.cells):
            self.cells = grown(self.cells, 4 * self.end)
        self.cells[self.end] = number
        self.end += 1

    def tolist(self) -> list[int]:
        return list(np.asarray(self.cells)[: self.end].tolist())


@cython.final
@cython.cclass
class Agenda:
    """The chart of one sentence. Edges are numbers."""

    labels: Labels
    grammar: Any
    words: Sequence[Iterable[Any]]
    strategy: cython.int
    width: cython.longlong
    most_work: cython.longlong
    deepest: cython.int
    work: cython.longlong
    mark: object
    # By edge. Its derivations are a linked list, and each is the edge before and the phrase that its dot moved over.
    label: Rows
    start: Rows
    end: Rows
    last_derivation: Rows
    derivations: Rows
    edges: dict[int, int]
    # Edges with the same priority wait in one queue.
    queues: list[deque[int]]
    priority: cython.Py_ssize_t
    # By symbol and position.
    waiting: dict[int, list[int]]
    found: dict[int, list[int]]
    predicted: set[int]
    taken = cython.declare(Rows, visibility="readonly")
    made = cython.declare(Rows, visibility="readonly")  # how many edges there were as each was taken
    clashes = cython.declare(Rows, visibility="readonly")

    def __init__(self, labels: Labels, words: Any, length: int, strategy: str, most_work: int, deepest: int) -> None:
        self.labels, self.grammar, self.words, self.width = labels, labels.grammar, words, length + 1
        self.strategy, self.most_work, self.deepest = STRATEGIES.index(strategy), most_work, min(deepest, 1 << 30)
        self.label, self.start, self.end, self.last_derivation, self.derivations = [Rows() for _ in range(5)]
        self.taken, self.clashes, self.queues = Rows(), Rows(), [deque() for _ in range(length + 1)]
        self.made = Rows()
        self.edges, self.waiting, self.found, self.predicted = {}, {}, {}, set()
        self.work, self.priority, self.mark = 0, 0, object()

    def run(self) -> None:
        if self.strategy >= _BOTTOM_UP:
            for position in range(self.width):
                self._open(self.grammar.starting_with.get(-1, ()), position)
        else:
            self._predict(self.grammar.start, 0)
        if self.strategy >= _LEFT_CORNER:
            for position, word in enumerate(self.words):
                self._scan(word, position)
        newest_first = self.strategy in (_TOP_DOWN, _BOTTOM_UP)
        while self.priority < self.width:
            queue = self.queues[self.priority]
            if not queue:
                self.priority += 1
                continue
            edge: cython.int = queue.pop() if newest_first else queue.popleft()
            self.taken.append(edge)
            self.made.append(self.label.end)
            label: Label = self.labels.labels[self.label.cells[edge]]
            if label.rule == _NONE:
                self._use_phrase(edge, label)
            else:
                self._use_rule(edge, label)
            check_signals()

    @cython.cfunc
    def _add(
        self, number: cython.int, start: cython.int, end: cython.int, before: cython.int, phrase: cython.int
    ) -> cython.void:
        edge: cython.int = self.edges.setdefault((number * self.width + start) * self.width + end, self.label.end)
        if edge == self.label.end:
            label: Label = self.labels.labels[number]
            if label.depth > self.deepest:
                raise Overflow("feature-nesting")
            if label.charged_to is not self.mark:
                label.charged_to = self.mark
                self.work += label.size
            self.label.append(number)
            self.start.append(start)
            self.end.append(end)
            self.last_derivation.append(_NONE)
            priority = 0 if self.strategy == _TOP_DOWN else end - start if self.strategy == _CKY else end
            self.queues[priority].append(edge)
            self.priority = min(self.priority, priority)
        self.derivations.append(self.last_derivation.cells[edge])
        self.last_derivation.cells[edge] = self.derivations.end - 1
        self.derivations.append(before)
        self.derivations.append(phrase)
        self._spend()

    @cython.cfunc
    def _spend(self) -> cython.void:
        self.work += 1
        if self.work > self.most_work:
            raise Overflow("chart-size")

    @cython.cfunc
    def _open(self, rules: Iterable[int], position: cython.int) -> cython.void:
        for rule in rules:
            self._add(self.labels.opening(rule), position, position, _NONE, _NONE)

    @cython.cfunc
    def _scan(self, leaves: Iterable[Any], position: cython.int) -> cython.void:
        for terminal, length, features in leaves:
            self._add(self.labels.number(terminal, _NONE, 0, (features,)), position, position + length, _NONE, _NONE)

    @cython.cfunc
    def _predict(self, symbol: cython.int, position: cython.int) -> cython.void:
        grammar, key = self.grammar, symbol * self.width + position
        if key in self.predicted:
            return
        word = self.words[position] if position < len(self.words) else ()
        if self.strategy == _LEFT_CORNER:
            # A rule gets an edge only when it is both predicted and begun.
            corners = [symbol] if symbol < grammar.nonterminals else []
            while corners:
                corner: cython.int = corners.pop()
                if corner * self.width + position not in self.predicted:
                    self.predicted.add(corner * self.width + position)
                    corners += grammar.first_nonterminals[corner]
                    for first, rules in grammar.empty_beginnings.get(corner, ()):
                        if first == _NONE or first * self.width + position in self.found:
                            self._open(rules, position)
        elif symbol >= grammar.nonterminals:
            self._scan([leaf for leaf in word if leaf.terminal == symbol], position)
        else:
            # Of the rules that begin with a word, only those that begin with this word are worth an edge.
            scanned = {rule for leaf in word for rule in grammar.starting_with.get(leaf.terminal, ())}
            lexical = [rule for rule in scanned if grammar.productions[rule].left == symbol]
            self._open(sorted(grammar.unscanned[symbol] + lexical), position)
        self.predicted.add(key)

    @cython.cfunc
    def _use_phrase(self, edge: cython.int, label: Label) -> cython.void:
        start = self.start.cells[edge]
        key = label.symbol * self.width + start
        if self.strategy >= _BOTTOM_UP and key not in self.found:
            self._open(self.grammar.starting_with.get(label.symbol, ()), start)
        elif self.strategy == _LEFT_CORNER and key not in self.found:
            left: cython.int
            for left, rules in self.grammar.begun_with.get(label.symbol, ()):
                if left * self.width + start in self.predicted:
                    self._open(rules, start)
        self.found.setdefault(key, []).append(edge)
        for waiter in self.waiting.get(key, ()):
            self._advance(waiter, edge)

    @cython.cfunc
    def _use_rule(self, edge: cython.int, label: Label) -> cython.void:
        start, end = self.start.cells[edge], self.end.cells[edge]
        if label.wanted == _NONE:
            self._add(self.labels.successor(label.number, 0), start, end, edge, _NONE)
            return
        key = label.wanted * self.width + end
        self.waiting.setdefault(key, []).append(edge)
        if self.strategy < _BOTTOM_UP:
            self._predict(label.wanted, end)
        for phrase in self.found.get(key, ()):
            self._advance(edge, phrase)

    @cython.cfunc
    def _advance(self, edge: cython.int, phrase: cython.int) -> cython.void:
        """The fundamental rule: move the dot over a phrase that was found."""
        after = self.labels.successor(self.label.cells[edge], self.label.cells[phrase])
        if after == _NONE:
            self.clashes.append(edge)
            self.clashes.append(phrase)
            self._spend()
        else:
            self._add(after, self.start.cells[edge], self.end.cells[phrase], edge, phrase)

    @cython.ccall
    def node(self, edge: cython.int) -> tuple[int, int, int]:
        """An edge as a forest knows it: label, start and end."""
        return self.label.cells[edge], self.start.cells[edge], self.end.cells[edge]

    def nodes(self, edges: Iterable[int], wanted: Callable[[Label], object] | None = None) -> list[Any]:
        labels = self.labels.labels
        nodes = [self.node(edge) for edge in edges]
        return nodes if wanted is None else [node for node in nodes if wanted(labels[node[0]])]

    def phrases(self, symbol: int, start: int) -> list[tuple[int, int, int]]:
        return self.nodes(self.found.get(symbol * self.width + start, ()))

    def parts(self, node: tuple[int, int, int]) -> list[tuple[tuple[int, int, int], ...]]:
        """The parts of each derivation of a node, the first derivation first."""
        found = []
        at: cython.int = self.last_derivation.cells[self.edges[(node[0] * self.width + node[1]) * self.width + node[2]]]
        while at != _NONE:
            edges = self.derivations.cells[at + 1], self.derivations.cells[at + 2]
            found.append(tuple([self.node(edge) for edge in edges if edge != _NONE]))
            at = self.derivations.cells[at]
        return found[::-1]

    def furthest(self) -> int:
        """Where the last edge ends whose dot has moved."""
        reached: cython.int = 0
        for edge in range(self.label.end):
            if cython.cast(Label, self.labels.labels[self.label.cells[edge]]).dot:
                reached = max(reached, self.end.cells[edge])
        return reached

    def wanted_at(self, position: cython.int) -> set[int]:
        """The symbols for which edges wait there, whose dot has moved."""
        wanted = set()
        for edge in range(self.label.end):
            label: Label = self.labels.labels[self.label.cells[edge]]
            if self.end.cells[edge] == position and label.wanted != _NONE and label.dot:
                wanted.add(label.wanted)
        return wanted
