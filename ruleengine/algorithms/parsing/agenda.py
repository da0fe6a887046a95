"""The forest of the agenda parser, which is in `kernels/agenda.py`."""

import threading
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

from ruleengine.algorithms import unification
from ruleengine.algorithms.parsing.forest import (
    NO_RULE,
    NO_SYMBOL,
    Bounds,
    Forest,
    Hyperedge,
    Leaf,
    Node,
    TooLarge,
    Words,
)
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.algorithms.unification import Features
from ruleengine.kernels.agenda import Agenda, Label, Labels, Overflow
from ruleengine.model.memo import Memo

ROOT = 0
_BYTES_A_VALUE = 30

# Sentences share their labels, and what unification made of them.
_shared: Memo[tuple[int, int], Labels] = Memo()


class EdgeChart(Forest):
    def __init__(self, grammar: Grammar, labels: Labels, words: Words, length: int, strategy: str, bounds: Bounds):
        super().__init__((ROOT, 0, length), bounds)
        self.grammar = grammar
        self.labels: list[Label] = labels.labels
        self.agenda = Agenda(labels, words, length, strategy, min(bounds.edges, 1 << 29), bounds.depth)
        try:
            self.agenda.run()
        except Overflow as error:
            raise TooLarge(error.args[0]) from None
        except RecursionError:
            raise TooLarge("feature-nesting") from None
        self._ways: dict[Node, list[Hyperedge]] = {}
        # Nodes with labels below 0: an edge, less the sequences of phrases that some edges of earlier rules have.
        self._differences: list[tuple[Node, frozenset[Node]]] = []
        self._difference_nodes: dict[tuple[Node, frozenset[Node]], Node] = {}

    @cached_property
    def edges(self) -> list[Node]:
        """All that the strategy tried, in the order in which it took them from the agenda."""
        return self.agenda.nodes(self.agenda.taken.tolist())

    @cached_property
    def clashes(self) -> list[tuple[Node, Node]]:
        """Edges, each with a phrase that had the right symbol and the wrong features."""
        nodes = self.agenda.nodes(self.agenda.clashes.tolist())
        return list(zip(nodes[::2], nodes[1::2], strict=True))

    @cached_property
    def built(self) -> dict[Node, list[Hyperedge]]:
        """Every derivation of every edge, also those that only repeat another's tree."""
        return {node: self._derivations(node) for node in (self.root, *self.edges)}

    def label(self, node: Node) -> Label:
        return self.labels[node[0] if node[0] >= 0 else self._differences[~node[0]][0][0]]

    def _derivations(self, node: Node) -> list[Hyperedge]:
        if node == self.root:
            wanted = self.grammar.start_features
            whole = (phrase for phrase in self.agenda.phrases(self.grammar.start, 0) if phrase[2] == node[2])
            return [(NO_RULE, (each,)) for each in whole if unification.unify(self.features(each), wanted) is not None]
        return [
            (self.labels[parts[0][0]].rule if len(parts) == 1 else NO_RULE, parts) for parts in self.agenda.parts(node)
        ]

    def ways(self, node: Node) -> Sequence[Hyperedge]:
        if node not in self._ways:
            ways = self._derivations(node)
            if len(ways) > 1:
                ways.sort(key=self._precedence)
            self._ways[node] = self._distinct(ways) if len(ways) > 1 and ways[0][0] != NO_RULE else ways
        return self._ways[node]

    def _precedence(self, way: Hyperedge) -> tuple[int, list[int], list[str]]:
        features = [repr(self.label(part).features) for part in way[1]] if self.grammar.has_features else []
        return way[0], [part[2] for part in way[1]], features

    def _distinct(self, ways: list[Hyperedge]) -> list[Hyperedge]:
        """Of productions that build one phrase from the same phrases, only the first does."""
        kept: list[Hyperedge] = []
        earlier: dict[object, frozenset[Node]] = {}
        for rule, (edge,) in ways:
            production = self.grammar.productions[rule]
            # Weighted productions stay apart, since each adds to the sentence's probability.
            kind = (production.right, production.semantics) if production.weight == 1 else rule
            rivals = earlier.get(kind, frozenset())
            earlier[kind] = rivals | {edge}
            if rest := self._without(edge, rivals):
                kept.append((rule, (rest,)))
        return kept

    def _without(self, edge: Node, rivals: frozenset[Node]) -> Node | None:
        if not rivals:
            return edge
        if (edge, rivals) not in self._difference_nodes:
            node = self._difference_nodes[edge, rivals] = (~len(self._differences), *edge[1:])
            self._differences.append((edge, rivals))
            theirs = [parts for rival in rivals for _, parts in self.ways(rival)]
            self._ways[node] = [
                (NO_RULE, (rest, parts[1]))
                for _, parts in self.ways(edge)
                if parts and (rest := self._without(parts[0], frozenset(a for a, b in theirs if b == parts[1])))
            ]
        node = self._difference_nodes[edge, rivals]
        return node if self._ways[node] else None

    def symbol(self, node: Node) -> int:
        return int(self.label(node).symbol)

    def features(self, node: Node) -> Features:
        features: Features = self.label(node).features[0]
        return features

    def weight(self, rule: int) -> float:
        return self.grammar.productions[rule].weight

    def loop(self, symbol: int) -> int | None:
        return self.grammar.loops.get(symbol)

    def phrases(self) -> Iterator[tuple[int, int, int]]:
        found = self.agenda.nodes(self.agenda.taken.tolist(), lambda label: label.rule == NO_RULE)
        return ((self.symbol(node), node[1], node[2]) for node in found)

    def wanted(self, node: Node) -> int:
        """The symbol after an edge's dot, or NO_SYMBOL."""
        label = self.label(node)
        right = () if label.rule == NO_RULE else self.grammar.productions[label.rule].right
        return right[label.dot] if label.dot < len(right) else NO_SYMBOL


def parse(grammar: Grammar, words: Words, strategy: str, bounds: Bounds) -> EdgeChart:
    # The labels hold their grammar, so its id stays its own. They are taken out while in use: a parse that is
    # interrupted may leave them half written.
    key = id(grammar), threading.get_ident()
    labels = _shared.pop(key, None)
    weight, labels = (labels.weight, labels) if labels else (0, Labels(grammar))
    chart = EdgeChart(grammar, labels, words, len(words), strategy, bounds)
    _shared[key] = labels
    _shared.charge(_BYTES_A_VALUE * (labels.weight - weight))
    return chart


def parse_anything(grammar: Grammar, bounds: Bounds, leaves: Iterable[Leaf] | None = None) -> EdgeChart:
    """The chart of all sentences at once: every leaf leads from the one position back to it."""
    if leaves is None:
        leaves = map(Leaf, range(grammar.nonterminals, len(grammar.names)))
    return EdgeChart(grammar, Labels(grammar), [[leaf._replace(length=0) for leaf in leaves]], 0, "cky", bounds)
