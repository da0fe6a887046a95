"""What a state becomes without growing: chains of unary rules, and rules whose other parts are empty."""

import heapq
from functools import cached_property
from typing import Any

from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.binarised import EMPTY, Binarised, StateForest
from ruleengine.algorithms.parsing.forest import Bounds, TooLarge
from ruleengine.algorithms.parsing.semirings import BEST, Semiring


class Closure:
    def __init__(self, binarised: Binarised, semiring: Semiring, bounds: Bounds) -> None:
        self.binarised = binarised
        self.semiring = semiring
        self.bounds = bounds
        self._empties = StateForest(binarised, (binarised.grammar.start, 0, 0), bounds)
        self._tangled: set[int] = set()  # states whose chains passed the limit, so that later sentences need not try

    def empty(self, state: int) -> Any:
        """The sum over the state's trees that cover no words."""
        if state not in self.binarised.nullable:
            return self.semiring.zero
        return self._empties.total(self.semiring, (state, 0, 0))

    def row(self, state: int) -> dict[int, Any]:
        """Each state above this one, itself included, with the sum over the chains in which no nonterminal recurs."""
        if state not in self.binarised.upward:
            return {state: self.semiring.one}
        return self._cheapest_chains(state) if self._only_cheapest else self._all_chains(state)

    @cached_property
    def _only_cheapest(self) -> bool:
        return self.semiring is BEST and bool((self.binarised.costs >= 0).all())

    @cached_property
    def _ranks(self) -> dict[int, int]:
        """Numbers that fall along every chain, and are equal within a cycle."""
        edges = {state: [step[0] for step in steps] for state, steps in self.binarised.upward.items()}
        inner = {target: edges.get(target, []) for targets in edges.values() for target in targets}
        return {state: rank for rank, group in enumerate(graphs.components(inner)) for state in group}

    def _steps(self, state: int) -> list[tuple[int, Any]]:
        productions = self.binarised.grammar.productions
        return [
            (target, self.semiring.of_rule(rule, productions[rule].weight) if empty == EMPTY else self.empty(empty))
            for target, rule, empty in self.binarised.upward.get(state, ())
        ]

    def _cheapest_chains(self, source: int) -> dict[int, Any]:
        """Dijkstra's algorithm, which a tangle of cycles does not slow."""
        row: dict[int, Any] = {}
        pending = [(0.0, source)]
        while pending:
            value, state = heapq.heappop(pending)
            if state not in row:
                row[state] = value
                for target, step in self._steps(state):
                    heapq.heappush(pending, (value + step, target))
        return row

    def _all_chains(self, source: int) -> dict[int, Any]:
        semiring, ranks, loops = self.semiring, self._ranks, self.binarised.grammar.loops
        row: dict[int, Any] = {}
        # Chains that reach a state having passed the same members of its cycle go on alike, so they are added up first.
        first = frozenset([source] if source in loops else [])
        sums = {(source, first): semiring.one}
        pending = [(-ranks.get(source, len(ranks)), len(first), source, 0, first)]
        work = self.bounds.edges if source in self._tangled else 0
        while pending:
            rank, _, state, _, passed = heapq.heappop(pending)
            value = sums.pop((state, passed))
            row[state] = semiring.plus(row[state], value) if state in row else value
            for target, step in self._steps(state):
                if target in passed:
                    continue
                work += 1
                if work > self.bounds.edges:
                    self._tangled.add(source)
                    raise TooLarge("chart-size")
                onward = passed if ranks[target] == -rank else frozenset()
                key = (target, onward | {target} if target in loops else onward)
                if key not in sums:
                    heapq.heappush(pending, (-ranks[target], len(key[1]), target, work, key[1]))
                sums[key] = semiring.plus(sums.get(key, semiring.zero), semiring.times(value, step))
        return row
