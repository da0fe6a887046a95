"""A compiled phrase-structure grammar: plain data, with the indexes that parsers need built on first use."""

from collections.abc import Hashable
from dataclasses import dataclass
from functools import cached_property

from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.unification import Features


@dataclass(frozen=True, slots=True)
class Production:
    """`features` is empty, or has a structure for each symbol on the right and then one for the left side."""

    left: int
    right: tuple[int, ...]
    weight: float = 1.0
    features: tuple[Features, ...] = ()
    semantics: Hashable = ()  # takes no part in parsing, but tells apart productions that are otherwise alike


@dataclass(frozen=True)
class Grammar:
    """Symbols are numbers that index `names`; the first `nonterminals` of them are the nonterminals."""

    names: tuple[str, ...]
    nonterminals: int
    productions: tuple[Production, ...]
    start: int
    start_features: Features = ()

    def is_terminal(self, symbol: int) -> bool:
        return symbol >= self.nonterminals

    @cached_property
    def has_features(self) -> bool:
        return any(production.features for production in self.productions)

    @cached_property
    def rules_of(self) -> list[list[int]]:
        """For each nonterminal, the numbers of its productions."""
        rules: list[list[int]] = [[] for _ in range(self.nonterminals)]
        for rule, production in enumerate(self.productions):
            rules[production.left].append(rule)
        return rules

    @cached_property
    def starting_with(self) -> dict[int, list[int]]:
        """For each symbol, the productions whose right side begins with it; under -1, the empty ones."""
        rules: dict[int, list[int]] = {}
        for rule, production in enumerate(self.productions):
            rules.setdefault(production.right[0] if production.right else -1, []).append(rule)
        return rules

    @cached_property
    def unscanned(self) -> list[list[int]]:
        """For each nonterminal, its productions that do not begin with a terminal."""
        scanned = {rule for symbol, rules in self.starting_with.items() if self.is_terminal(symbol) for rule in rules}
        return [[rule for rule in rules if rule not in scanned] for rules in self.rules_of]

    @cached_property
    def begun_with(self) -> dict[int, list[tuple[int, list[int]]]]:
        """As `starting_with`, but by left side."""
        groups: dict[int, dict[int, list[int]]] = {first: {} for first in self.starting_with}
        for first, rules in self.starting_with.items():
            for rule in rules:
                groups[first].setdefault(self.productions[rule].left, []).append(rule)
        return {first: list(by_left.items()) for first, by_left in groups.items()}

    @cached_property
    def empty_beginnings(self) -> dict[int, list[tuple[int, list[int]]]]:
        """For each left side, its productions that begin with each nullable symbol; under -1, its empty ones."""
        found: dict[int, list[tuple[int, list[int]]]] = {}
        for first in (-1, *sorted(self.nullable)):
            for left, rules in self.begun_with.get(first, ()):
                found.setdefault(left, []).append((first, rules))
        return found

    @cached_property
    def first_nonterminals(self) -> list[list[int]]:
        """For each nonterminal, those with which its productions begin."""
        sides = ((self.productions[rule].right for rule in rules) for rules in self.unscanned)
        return [list(dict.fromkeys(right[0] for right in each if right)) for each in sides]

    @cached_property
    def nullable(self) -> set[int]:
        """The nonterminals that may cover no words, features aside."""
        if all(production.right for production in self.productions):
            return set()
        return graphs.derivable([(each.left, each.right) for each in self.productions], lambda _: False)

    @cached_property
    def productive(self) -> set[int]:
        """The nonterminals that derive some string, features aside."""
        return graphs.derivable([(each.left, each.right) for each in self.productions], self.is_terminal)

    @cached_property
    def reachable(self) -> set[int]:
        """The symbols that the start symbol leads to."""

        def parts(symbol: int) -> list[int]:
            rules = () if self.is_terminal(symbol) else self.rules_of[symbol]
            return [part for rule in rules for part in self.productions[rule].right]

        return set(graphs.reachable([self.start], parts))

    @cached_property
    def useful(self) -> set[int]:
        """The symbols that are part of some sentence, features aside."""

        def parts(symbol: int) -> list[int]:
            rules = () if self.is_terminal(symbol) else self.rules_of[symbol]
            sides = (self.productions[rule].right for rule in rules)
            return [part for right in sides if self.derives_words(right) for part in right]

        return set(graphs.reachable({self.start} & self.productive, parts))

    def derives_words(self, symbols: tuple[int, ...]) -> bool:
        return all(self.is_terminal(symbol) or symbol in self.productive for symbol in symbols)

    def sole_parts(self, production: Production) -> list[int]:
        """The nonterminals on the right that can cover all that the left side covers."""
        solid = [symbol for symbol in production.right if symbol not in self.nullable]
        return [] if len(solid) > 1 else [part for part in solid or production.right if part < self.nonterminals]

    @cached_property
    def loops(self) -> dict[int, int]:
        """For each nonterminal that can lie above itself on one span, a number shared by its whole cycle."""
        edges: dict[int, list[int]] = {}
        for production in self.productions:
            if len(production.right) == 1 or self.nullable:
                edges.setdefault(production.left, []).extend(self.sole_parts(production))
        return {symbol: number for number, group in enumerate(graphs.cycles(edges)) for symbol in group}
