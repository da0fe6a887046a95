"""A grammar's right sides as a trie, so that every step joins two parts (Lange and Leiss 2009, To CNF or not to CNF?).

A state is a symbol, or a prefix of two or more symbols of some right side. Rules keep their numbers: each leads from
the state of its whole right side to its left side. Features are ignored.
"""

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.forest import NO_RULE, NO_SYMBOL, Bounds, Forest, Hyperedge, Node
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.algorithms.parsing.semirings import cost
from ruleengine.model.arrays import Floats, Ints, bounds_of
from ruleengine.model.memo import Memo

EMPTY = -1


class Binarised:
    def __init__(self, grammar: Grammar) -> None:
        self.grammar = grammar
        self.symbols = len(grammar.names)
        numbers: dict[tuple[int, int], int] = {}
        self.bodies: list[int] = []
        for production in grammar.productions:
            state = production.right[0] if production.right else EMPTY
            for symbol in production.right[1:]:
                state = numbers.setdefault((state, symbol), self.symbols + len(numbers))
            self.bodies.append(state)
        self.halves = {state: pair for pair, state in numbers.items()}
        self.size = self.symbols + len(numbers)
        self.nullable = set(grammar.nullable)
        if self.nullable:
            for state, pair in self.halves.items():
                if self.nullable.issuperset(pair):
                    self.nullable.add(state)
        self._begun: Memo[int, Ints] = Memo()

    @cached_property
    def upward(self) -> dict[int, list[tuple[int, int, int]]]:
        """The steps that keep a span: from a state to (state, rule or NO_RULE, empty neighbour or EMPTY)."""
        steps: dict[int, list[tuple[int, int, int]]] = {}
        for rule, (body, production) in enumerate(zip(self.bodies, self.grammar.productions, strict=True)):
            if body != EMPTY:
                steps.setdefault(body, []).append((production.left, rule, EMPTY))
        for state, pair in self.halves.items() if self.nullable else ():
            for solid, empty in (pair, pair[::-1]):
                if empty in self.nullable:
                    steps.setdefault(solid, []).append((state, NO_RULE, empty))
        return steps

    @cached_property
    def costs(self) -> Floats:
        return np.array([cost(production.weight) for production in self.grammar.productions], dtype=np.float64)

    @cached_property
    def cycles_cost(self) -> bool:
        """Whether going round a cycle always makes a tree worse, so that the best tree never wants to."""
        if not self.grammar.loops:
            return True
        free: dict[int, list[int]] = {}
        for rule in np.flatnonzero(self.costs == 0).tolist():
            production = self.grammar.productions[rule]
            free.setdefault(production.left, []).extend(self.grammar.sole_parts(production))
        return bool((self.costs >= 0).all()) and not graphs.cycles(free)

    @cached_property
    def pairs(self) -> Ints:
        """Two rows: each prefix's first part and its last symbol."""
        pairs = np.full((2, self.size), EMPTY)
        pairs[:, self.symbols :] = np.array(list(self.halves.values()), dtype=np.int64).reshape(-1, 2).T
        return pairs

    @cached_property
    def extensions(self) -> tuple[Ints, Ints]:
        """For each state, the prefixes that are one symbol longer."""
        bounds, members = _grouped(self.pairs[0, self.symbols :], self.size)
        return bounds, members + self.symbols

    @cached_property
    def lefts(self) -> Ints:
        return np.array([production.left for production in self.grammar.productions], dtype=np.int64)

    @cached_property
    def rules_by_body(self) -> tuple[Ints, Ints]:
        """For each state, the rules whose whole right side it is; and last, the empty rules."""
        return _grouped(np.array(self.bodies, np.int64) % (self.size + 1), self.size + 1)

    @cached_property
    def _left_corners(self) -> dict[int, set[int]]:
        parents: dict[int, set[int]] = {}
        for production in self.grammar.productions:
            for symbol in production.right:
                parents.setdefault(symbol, set()).add(production.left)
                if symbol not in self.nullable:
                    break
        return parents

    def begun_by(self, terminal: int) -> Ints:
        """The symbols whose first word may be this terminal."""
        if (symbols := self._begun.get(terminal)) is None:
            parents = self._left_corners
            symbols = np.array(graphs.reachable([terminal], lambda symbol: parents.get(symbol, ())), dtype=np.intp)
            self._begun.keep(terminal, symbols, symbols.nbytes)
        return symbols


def _grouped(keys: Ints, count: int) -> tuple[Ints, Ints]:
    """The positions that hold each key, end to end, and the bounds of each key's."""
    return bounds_of(np.bincount(keys, minlength=count)), np.argsort(keys, kind="stable")


class StateForest(Forest):
    """A forest whose labels are states. By itself it holds the trees that cover no words."""

    def __init__(self, binarised: Binarised, root: Node, bounds: Bounds) -> None:
        super().__init__(root, bounds)
        self.binarised = binarised
        self.grammar = binarised.grammar

    def holds(self, node: Node) -> bool:
        return node[0] in self.binarised.nullable

    def ways(self, node: Node) -> Sequence[Hyperedge]:
        state, start, end = node
        ways: list[Hyperedge]
        if state < self.grammar.nonterminals:
            bodies = ((rule, self.binarised.bodies[rule]) for rule in self.grammar.rules_of[state])
            ways = [(rule, () if body == EMPTY else ((body, start, end),)) for rule, body in bodies]
            ways = [way for way in ways if way[1] or start == end]
        elif state < self.binarised.symbols:
            ways = [(NO_RULE, ())]
        else:
            first, last = self.binarised.halves[state]
            ways = [(NO_RULE, ((first, start, split), (last, split, end))) for split in range(start, end + 1)]
        return [way for way in ways if all(map(self.holds, way[1]))]

    def symbol(self, node: Node) -> int:
        return node[0] if node[0] < self.binarised.symbols else NO_SYMBOL

    def weight(self, rule: int) -> float:
        return self.grammar.productions[rule].weight

    def loop(self, symbol: int) -> int | None:
        return self.grammar.loops.get(symbol)

    def phrases(self) -> Iterator[tuple[int, int, int]]:
        return iter(())
