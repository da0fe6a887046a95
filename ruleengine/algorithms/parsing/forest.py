"""Packed forests (Billot and Lang 1989), and sums over all their trees that never list one."""

import math
from abc import ABC, abstractmethod
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple, TypeAlias

from ruleengine.algorithms.parsing.graphs import Call, finish
from ruleengine.algorithms.parsing.semirings import BEST, COUNT, INSIDE, Semiring
from ruleengine.algorithms.unification import Features
from ruleengine.model.limits import limit

NO_RULE = -1
NO_SYMBOL = -1

# A label, which means something to the forest alone, then the start and the end of the span.
Node: TypeAlias = tuple[int, int, int]
# A rule or NO_RULE, and the nodes that it puts together.
Hyperedge: TypeAlias = tuple[int, tuple[Node, ...]]
# A node, with the phrases of its own cycle that lie above it on the same span and so may not recur.
Place: TypeAlias = tuple[Node, frozenset[Node]]

NOTHING_ABOVE: frozenset[Node] = frozenset()


class Step(NamedTuple):
    """One phrase or word of a tree. A tree is a list of them, parents first; a word has NO_RULE."""

    symbol: int
    rule: int
    start: int
    end: int
    parent: int
    features: Features = ()


class Leaf(NamedTuple):
    """A terminal that matches at some word; one that matches a phrase covers several words."""

    terminal: int
    length: int = 1
    features: Features = ()


# For each word of a sentence, the leaves that begin there.
Words: TypeAlias = Sequence[Collection[Leaf]]


class TooLarge(Exception):
    """A sentence or a grammar went past the limit of this name."""

    def __init__(self, bound: str) -> None:
        super().__init__(bound)
        self.bound = bound


@dataclass(frozen=True)
class Bounds:
    """The limits in force when it was made, kept for work that is done later, on request."""

    chart: int = field(default_factory=lambda: limit("chart-size"))
    depth: int = field(default_factory=lambda: limit("feature-nesting"))

    @property
    def edges(self) -> int:
        """An edge that is a Python object takes the room and time of many that are array rows."""
        return self.chart // 20


class Forest(ABC):
    """All the parses of one sentence. No phrase recurs over the same span on one branch of a tree."""

    def __init__(self, root: Node, bounds: Bounds) -> None:
        self.root = root
        self.bounds = bounds
        self._sums: dict[Semiring, dict[Place, Any]] = {}
        self._cycle_steps = 0

    @abstractmethod
    def ways(self, node: Node) -> Sequence[Hyperedge]:
        """How the node is built, in the order that breaks ties: by rule, then by the shorter first part."""

    @abstractmethod
    def symbol(self, node: Node) -> int:
        """The node's symbol, or NO_SYMBOL for a part of a rule."""

    @abstractmethod
    def weight(self, rule: int) -> float: ...

    @abstractmethod
    def loop(self, symbol: int) -> int | None:
        """The cycle that the symbol belongs to, if any."""

    @abstractmethod
    def phrases(self) -> Iterator[tuple[int, int, int]]:
        """The symbol and span of all that was found, part of a parse or not."""

    def features(self, node: Node) -> Features:
        return ()

    @property
    def parsed(self) -> bool:
        return self.least_cost(self.root) < math.inf

    def best(self) -> list[Step]:
        """The first tree, or an empty list."""
        from ruleengine.algorithms.parsing.ranking import trees

        return next(trees(self), [])

    def count(self) -> int:
        return int(self.total(COUNT, self.root))

    def log_inside(self) -> float:
        return float(self.total(INSIDE, self.root))

    def least_cost(self, node: Node) -> float:
        """The cost of the node's best tree."""
        return float(self.total(BEST, node))

    def total(self, semiring: Semiring, node: Node) -> Any:
        """The sum, over the node's trees, of the product of their rules."""
        sums = self._sums.setdefault(semiring, {})
        place = (node, NOTHING_ABOVE)
        if place not in sums:
            self._cycle_steps = 0
            finish(self._add_up(semiring, place, sums))
        return sums[place]

    def _add_up(self, semiring: Semiring, place: Place, sums: dict[Place, Any]) -> Call[None]:
        total = semiring.zero
        for rule, parts in self.ways(place[0]):
            places = self.below(place, parts)
            if places is None:
                continue
            product = semiring.one if rule == NO_RULE else semiring.of_rule(rule, self.weight(rule))
            for part in places:
                if part not in sums:
                    yield self._add_up(semiring, part, sums)
                product = semiring.times(product, sums[part])
            total = semiring.plus(total, product)
        sums[place] = total

    def below(self, place: Place, parts: Sequence[Node]) -> list[Place] | None:
        """The places of a node's parts, or None if one of them would recur."""
        node, above = place
        if self.loop(self.symbol(node)) is not None:
            above |= {node}
        if not above:
            return [(part, NOTHING_ABOVE) for part in parts]
        self._cycle_steps += 1
        if self._cycle_steps > self.bounds.edges:
            raise TooLarge("chart-size")
        if not above.isdisjoint(parts):
            return None
        loop = self.loop(self.symbol(next(iter(above))))

        def may_recur(part: Node) -> bool:
            symbol = self.symbol(part)
            return part[1:] == node[1:] and (symbol == NO_SYMBOL or self.loop(symbol) == loop)

        return [(part, above if may_recur(part) else NOTHING_ABOVE) for part in parts]

    def begin_walk(self) -> None:
        """Renew the allowance for going round cycles."""
        self._cycle_steps = 0
