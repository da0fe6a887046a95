"""CKY for categorial grammars, in normal form: one derivation for each function-argument structure.

What composition made is never the functor of a rule of the same direction (Eisner 1996), and a raised category is
never the functor of an application (Hockenmaier and Bisk 2010).
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache

from ruleengine.algorithms import categories, unification
from ruleengine.algorithms.categories import Atom, Category, Functor
from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.builder import build
from ruleengine.algorithms.parsing.forest import NO_RULE, NO_SYMBOL, Bounds, Forest, Hyperedge, Node, Step, TooLarge
from ruleengine.algorithms.parsing.grammar import Grammar

# A step's rule is one of these, or the number of a lexical entry after them.
_KINDS = {
    "": "application",
    "B": "composition",
    "T": "raising",
    "Bx": "crossed composition",
    "S": "substitution",
    "Sx": "crossed substitution",
}
COMBINATORS = tuple(way + kind for kind in _KINDS for way in "><")
COMBINATOR_NAMES = [f"{way} {kind}" for kind in _KINDS.values() for way in ("forward", "backward")]

# A category, with what made it if the normal form needs to know: ">B", "<B", "T" or nothing.
Item = tuple[Category, str]

_ANY = Atom("?")


@dataclass(frozen=True)
class Combiner:
    """`entries` are the categories of a lexicon."""

    entries: tuple[Category, ...]
    goals: tuple[Category, ...]
    combinators: tuple[str, ...] = (">", "<")

    @property
    def only_applies(self) -> bool:
        return {*self.combinators} <= {">", "<"}

    @cached_property
    def seekers(self) -> dict[str, list[Functor]]:
        """For each atom X, the parts `T/X` and `T\\X` that occur in entries."""
        shapes = map(categories.bare, dict.fromkeys(self.entries))
        seekers: dict[str, list[Functor]] = {}
        for part in graphs.reachable(shapes, lambda c: (c.result, c.argument) if isinstance(c, Functor) else ()):
            if isinstance(part, Functor) and isinstance(part.argument, Atom) and not categories.has_variables(part):
                seekers.setdefault(part.argument.name, []).append(part)
        return seekers

    def raisings(self, item: Item) -> Iterator[tuple[int, Item]]:
        if ">T" in self.combinators and isinstance(item[0], Atom):
            for seeker in self.seekers.get(item[0].name, ()):
                if raised := categories.raised(item[0], seeker):
                    yield COMBINATORS.index("<T" if seeker.rightward else ">T"), (raised, "T")

    def joins(self, left: Item, right: Item) -> Iterator[tuple[int, Item]]:
        binary = (name for name in self.combinators if name[1:] != "T")
        for name, category in categories.combinations(left[0], right[0], binary):
            origin, kind = (left if name[0] == ">" else right)[1], name[1:2]
            if kind == "S" or (origin != name[0] + "B" and (kind or origin != "T")):
                yield COMBINATORS.index(name), (category, name[:2] if kind == "B" else "")

    def is_goal(self, category: Category) -> bool:
        return any(categories.matches(goal, category) for goal in self.goals)


class Items:
    """Numbers for the items that some sentences meet, so that a pair of items is combined only once."""

    def __init__(self, combiner: Combiner, bounds: Bounds) -> None:
        self.combiner, self.bounds = combiner, bounds
        self.items: list[Item] = []
        self._numbers: dict[Item, int] = {}
        self.joins = lru_cache(maxsize=1 << 18)(self._joins)
        self.raisings = lru_cache(maxsize=None)(self._raisings)

    def number(self, item: Item) -> int:
        if item not in self._numbers:
            features = [atom.features for atom in categories.atoms(item[0])]
            if max(map(unification.depth, features)) > self.bounds.depth:
                raise TooLarge("feature-nesting")
            if sum(map(unification.size, features)) - len(features) > self.bounds.edges // 10:
                raise TooLarge("chart-size")
            self._numbers[item] = len(self.items)
            self.items.append(item)
        return self._numbers[item]

    def _joins(self, left: int, right: int) -> list[tuple[int, int]]:
        return [(rule, self.number(item)) for rule, item in self.combiner.joins(self.items[left], self.items[right])]

    def _raisings(self, number: int) -> list[tuple[int, int]]:
        return [(rule, self.number(item)) for rule, item in self.combiner.raisings(self.items[number])]


class Derivations(Forest):
    """The forest of a sentence, given the entries of each word. Labels and symbols are numbers of items."""

    def __init__(self, items: Items, words: Sequence[Sequence[int]]) -> None:
        super().__init__((NO_SYMBOL, 0, len(words)), items.bounds)
        self.items = items
        self.cells: dict[tuple[int, int], dict[int, list[Hyperedge]]] = {}
        self._work = 0
        for start, entries in enumerate(words):
            cell: dict[int, list[Hyperedge]] = {}
            for entry in entries:
                cell.setdefault(items.number((items.combiner.entries[entry], "")), [(len(COMBINATORS) + entry, ())])
            self._enter(start, start + 1, cell)
        for length in range(2, len(words) + 1):
            for start in range(len(words) - length + 1):
                self._enter(start, start + length, self._join(start, start + length))
        whole = self.cells.get((0, len(words)), {})
        goals = [number for number in whole if items.combiner.is_goal(items.items[number][0])]
        self.cells[0, len(words)] = {**whole, NO_SYMBOL: [(NO_RULE, ((goal, 0, len(words)),)) for goal in goals]}

    def _join(self, start: int, end: int) -> dict[int, list[Hyperedge]]:
        cell: dict[int, list[Hyperedge]] = {}
        for split in range(start + 1, end):
            lefts, rights = self.cells.get((start, split)), self.cells.get((split, end))
            if not lefts or not rights:
                continue
            self._work += len(lefts) * len(rights)
            if self._work > self.bounds.chart // 4:
                raise TooLarge("chart-size")
            for left in lefts:
                for right in rights:
                    for rule, made in self.items.joins(left, right):
                        self._work += 4
                        cell.setdefault(made, []).append((rule, ((left, start, split), (right, split, end))))
        return cell

    def _enter(self, start: int, end: int, cell: dict[int, list[Hyperedge]]) -> None:
        for number in list(cell):
            for rule, made in self.items.raisings(number):
                cell.setdefault(made, []).append((rule, ((number, start, end),)))
        self.cells[start, end] = cell

    def ways(self, node: Node) -> Sequence[Hyperedge]:
        return self.cells[node[1:]][node[0]]

    def symbol(self, node: Node) -> int:
        return node[0]

    def weight(self, rule: int) -> float:
        return 1.0

    def loop(self, symbol: int) -> int | None:
        return None

    def phrases(self) -> Iterator[tuple[int, int, int]]:
        return ((number, *span) for span, cell in self.cells.items() for number in cell if number != NO_SYMBOL)


def functor_entries(tree: Sequence[Step]) -> list[int]:
    """For each step, the entry of the word whose category asked for it."""
    children: list[list[int]] = [[] for _ in tree]
    entries = [0] * len(tree)
    for place in reversed(range(len(tree))):
        step = tree[place]
        if children[place]:
            entries[place] = entries[children[place][-1 if COMBINATORS[step.rule][0] == ">" else 0]]
        else:
            entries[place] = step.rule - len(COMBINATORS)
        if step.parent >= 0:
            children[step.parent].append(place)
    return entries


def as_grammar(combiner: Combiner, bounds: Bounds, most_pairs: float = math.inf) -> tuple[Grammar, list[Category]]:
    """A context-free grammar with the same derivations, and the lexical category that each terminal stands for."""
    items = Items(combiner, bounds)
    lexical = list(dict.fromkeys(combiner.entries))
    # Items are numbered from 0, the start symbol is -1, and terminals count down from -2.
    rules: list[tuple[int, tuple[int, ...], float]] = [
        (items.number((category, "")), (-2 - index,), 1.0) for index, category in enumerate(lexical)
    ]
    offering: dict[Category, list[int]] = {}
    wanting: dict[Category, list[int]] = {}
    substitutes = ">S" in combiner.combinators
    for number, (category, _) in enumerate(items.items):
        shape = categories.bare(category)
        offers, wants = [shape, _ANY], []
        if isinstance(shape, Functor):
            offers += [] if combiner.only_applies else [shape.result]
            wants.append(shape.argument)
            wants += [shape.result.argument] if isinstance(shape.result, Functor) and substitutes else []
        partners = [other for offer in offers for other in wanting.get(offer, ())]
        for offer in offers:
            offering.setdefault(offer, []).append(number)
        for wanted in (_ANY if categories.has_variables(each) else each for each in wants):
            wanting.setdefault(wanted, []).append(number)
            partners += offering.get(wanted, ())
        for pair in dict.fromkeys(pair for other in partners for pair in ((number, other), (other, number))):
            most_pairs -= 1
            rules += [(made, pair, 1.0) for _, made in items.joins(*pair)]
        rules += [(made, (number,), 1.0) for _, made in items.raisings(number)]
        if combiner.is_goal(category):
            rules.append((-1, (number,), 1.0))
        if most_pairs < 0 or len(rules) > bounds.edges // 10 + len(lexical):
            raise TooLarge("chart-size")
    grammar, symbols = build(-1, rules, str)
    return grammar, [lexical[-2 - symbol] for symbol in symbols[grammar.nonterminals :]]
