"""Chomsky normal form, with the total weight of every sentence kept.

Long rules are split first and empty ones removed second, which keeps the result small (Lange and Leiss 2009).
"""

import math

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
_NEW_START = -1


def chomsky(grammar: Grammar, bounds: Bounds, weighted: bool) -> tuple[Grammar, list[int]]:
    """The new grammar, and the old number of each of its terminals. Names of added symbols begin with `_`."""
    binarised = Binarised(grammar)
    closure = Closure(binarised, INSIDE, bounds)
    rules = _solid_rules(binarised, closure, weighted)
    start = grammar.start
    if start in grammar.nullable:
        empty = math.exp(closure.empty(start))
        solid = _solid_share(closure, start) if weighted else 1.0
        rules[_NEW_START] = [*((right, weight * solid) for right, weight in rules.get(start, ())), ((), empty)]
        start = _NEW_START
    kept = graphs.reachable(
        [start], lambda at: [part for right, _ in rules.get(at, ()) for part, word in right if not word]
    )

    def name(symbol: _Symbol) -> str:
        state, is_terminal = symbol
        if state == _NEW_START:
            return grammar.names[grammar.start] + "^0"
        return grammar.names[state] if is_terminal or state < grammar.nonterminals else f"_X{numbers[state]}"

    numbers = {state: number for number, state in enumerate((s for s in kept if s >= grammar.nonterminals), 1)}
    listed = [((state, False), right, w if weighted else 1.0) for state in kept for right, w in rules.get(state, ())]
    normal, symbols = build((start, False), listed, name)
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
