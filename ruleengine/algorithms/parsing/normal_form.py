"""Chomsky normal form, with the total weight of every sentence kept.

Long rules are split first and empty ones removed second, which keeps the result small (Lange and Leiss 2009).
"""

import math
from collections.abc import Iterator

from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.binarised import Binarised
from ruleengine.algorithms.parsing.builder import build
from ruleengine.algorithms.parsing.closure import Closure
from ruleengine.algorithms.parsing.forest import Bounds
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.algorithms.parsing.semirings import INSIDE

# A state, and whether it is the terminal itself and not a nonterminal that stands for it.
_Symbol = tuple[int, bool]
_Rule = tuple[tuple[_Symbol, ...], float]
_Listed = tuple[_Symbol, tuple[_Symbol, ...], float]
_NEW_START = -1


class Conversion:
    """Names of added symbols begin with `_`."""

    def __init__(self, grammar: Grammar, bounds: Bounds, weighted: bool) -> None:
        self.grammar, self.weighted, self.binarised = grammar, weighted, Binarised(grammar)
        self.closure = closure = Closure(self.binarised, INSIDE, bounds)
        self.solid = rules = _solid_rules(self.binarised, closure, weighted)
        self.start = start = grammar.start
        if start in grammar.nullable:
            empty = math.exp(closure.empty(start))
            solid = _solid_share(closure, start) if weighted else 1.0
            rules[_NEW_START] = [*((right, weight * solid) for right, weight in rules.get(start, ())), ((), empty)]
            self.start = _NEW_START
        kept = graphs.reachable(
            [self.start], lambda at: [part for right, _ in rules.get(at, ()) for part, word in right if not word]
        )
        self._numbers = {state: n for n, state in enumerate((s for s in kept if s >= grammar.nonterminals), 1)}
        self.result: list[_Listed] = [
            ((state, False), right, w if weighted else 1.0) for state in kept for right, w in rules.get(state, ())
        ]

    def name(self, symbol: _Symbol) -> str:
        (state, is_terminal), grammar = symbol, self.grammar
        if state == _NEW_START:
            return grammar.names[grammar.start] + "^0"
        if is_terminal or state < grammar.nonterminals:
            return grammar.names[state]
        return f"_X{self._numbers.setdefault(state, len(self._numbers) + 1)}"

    def steps(self) -> Iterator[tuple[str, list[_Listed]]]:
        """The grammar as it is, and then after each step."""
        grammar, halves = self.grammar, self.binarised.halves

        def listed(left: int, right: tuple[int, ...], weight: float, keeps_words: bool) -> _Listed:
            return (left, False), tuple((part, keeps_words and grammar.is_terminal(part)) for part in right), weight

        yield "", [listed(each.left, each.right, each.weight, True) for each in grammar.productions]
        inner = (part for each in grammar.productions if each.right[1:] for part in each.right)
        words = [listed(part, (part,), 1.0, True) for part in dict.fromkeys(filter(grammar.is_terminal, inner))]
        rules = [listed(each.left, each.right, each.weight, not each.right[1:]) for each in grammar.productions]
        yield "Give each word in a longer rule a symbol of its own", rules + words
        rules = [
            listed(each.left, halves.get(body, each.right), each.weight, not each.right[1:])
            for each, body in zip(grammar.productions, self.binarised.bodies, strict=True)
        ]
        prefixes = dict.fromkeys(first for first, _ in halves.values() if first in halves)
        rules += [*words, *(listed(state, halves[state], 1.0, False) for state in prefixes)]
        yield "Split rules of three or more symbols", rules
        yield "Remove empty rules", [solid for rule in rules for solid in self._without_empties(*rule)]
        yield "Remove rules of one nonterminal, and what is then out of reach", self.result

    def _without_empties(self, left: _Symbol, right: tuple[_Symbol, ...], weight: float) -> Iterator[_Listed]:
        shorter = [(right[:1], right[1][0]), (right[1:], right[0][0])] if right[1:] else []
        for kept, empty in [(right, None), *(each for each in shorter if each[1] in self.binarised.nullable)]:
            if kept and all(state in self.solid for state, _ in kept):
                scale = math.prod(_solid_share(self.closure, state) for state, _ in kept)
                scale *= 1 if empty is None else math.exp(self.closure.empty(empty))
                yield left, kept, weight * scale / _solid_share(self.closure, left[0]) if self.weighted else 1.0


def chomsky(grammar: Grammar, bounds: Bounds, weighted: bool) -> tuple[Grammar, list[int]]:
    """The new grammar, and the old number of each of its terminals."""
    conversion = Conversion(grammar, bounds, weighted)
    normal, symbols = build((conversion.start, False), conversion.result, conversion.name)
    return normal, [state for state, _ in symbols[normal.nonterminals :]]


def _solid_share(closure: Closure, state: int) -> float:
    """The probability that the state covers some words. Scaling by it keeps weights that summed to 1 doing so."""
    empty = math.exp(closure.empty(state))
    return 1 - empty if empty < 1 else 1.0


def _solid_rules(binarised: Binarised, closure: Closure, weighted: bool) -> dict[int, list[_Rule]]:
    """For each state that can cover words, its rules of one terminal or of two such states."""
    terminals = range(binarised.grammar.nonterminals, binarised.symbols)
    steps = [(step[0], [state]) for state, each in binarised.upward.items() for step in each]
    solid = graphs.derivable([*binarised.halves.items(), *steps], terminals.__contains__) | set(terminals)
    bodies: dict[int, tuple[_Symbol, ...]] = {terminal: ((terminal, True),) for terminal in terminals}
    for state, (first, last) in binarised.halves.items():
        if first in solid and last in solid:
            bodies[state] = ((first, False), (last, False))
    rules: dict[int, list[_Rule]] = {}
    for source, right in bodies.items():
        scale = math.prod(_solid_share(closure, part) for part, _ in right) if weighted else 1.0
        for state, log_weight in closure.row(source).items():
            weight = math.exp(log_weight) * scale / _solid_share(closure, state) if weighted else 1.0
            rules.setdefault(state, []).append((right, weight))
    return rules
