"""Makes a grammar from productions over any hashable symbols."""

from collections.abc import Callable, Hashable, Iterable, Sequence
from typing import TypeVar

from ruleengine.algorithms.parsing.grammar import Grammar, Production

Symbol = TypeVar("Symbol", bound=Hashable)


def build(
    start: Symbol, rules: Iterable[tuple[Symbol, Sequence[Symbol], float]], name: Callable[[Symbol], str]
) -> tuple[Grammar, list[Symbol]]:
    """The grammar, and what each of its symbols stands for. Symbols with no rules, but the start, are terminals."""
    listed = list(rules)
    nonterminals = dict.fromkeys([start, *(left for left, _, _ in listed)])
    symbols = list(dict.fromkeys([*nonterminals, *(part for _, right, _ in listed for part in right)]))
    numbers = {symbol: number for number, symbol in enumerate(symbols)}
    productions = tuple(
        Production(numbers[left], tuple(numbers[part] for part in right), weight) for left, right, weight in listed
    )
    return Grammar(tuple(map(name, symbols)), len(nonterminals), productions, 0), symbols
