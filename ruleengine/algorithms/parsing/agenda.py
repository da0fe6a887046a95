"""Chart parsing with dotted rules and an agenda (Kay 1980; Earley 1970), with unification.

Predictions carry no features (Shieber 1985, Using Restriction to Extend Parsing Algorithms), so every strategy gives a
phrase the same features, and all build the same forest. They differ in which edges they try, and in what order.
"""

import heapq
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ruleengine.algorithms import unification
from ruleengine.algorithms.parsing.forest import NO_RULE, NO_SYMBOL, Bounds, Forest, Leaf, Node, TooLarge, Way, Words
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.algorithms.unification import Features

ROOT = 0
# What each strategy takes from the agenda first, given an edge's start and end and the number of edges before it.
ORDERS: dict[str, Callable[[int, int, int], tuple[int, int]]] = {
    "earley": lambda start, end, age: (end, age),
    "top-down": lambda start, end, age: (0, -age),
    "bottom-up": lambda start, end, age: (end, -age),
    "cky": lambda start, end, age: (end - start, age),
}


class Label(NamedTuple):
    """A phrase (a symbol and its one structure), or a rule with a dot and the structures of what remains of it."""

    symbol: int
    rule: int
    dot: int
    features: tuple[Features, ...]


class EdgeChart(Forest):
    """`edges` lists all that the strategy tried, in the order in which it took them from the agenda."""

    def __init__(self, grammar: Grammar, length: int, bounds: Bounds) -> None:
        super().__init__((ROOT, 0, length), bounds)
        self.grammar = grammar
        self.labels = [Label(NO_SYMBOL, NO_RULE, 0, ())]
        self.edges: list[Node] = []
        self.built: dict[Node, list[Way]] = {self.root: []}
        self.clashes: list[tuple[Node, Node]] = []

    def ways(self, node: Node) -> Sequence[Way]:
        ways = self.built[node]
        if len(ways) > 1:
            ways.sort(key=self._precedence)
        return ways

    def _precedence(self, way: Way) -> tuple[int, list[int], list[str]]:
        features = [repr(self.labels[part[0]].features) for part in way[1]] if self.grammar.has_features else []
        return way[0], [part[2] for part in way[1]], features

    def symbol(self, node: Node) -> int:
        return self.labels[node[0]].symbol

    def features(self, node: Node) -> Features:
        return self.labels[node[0]].features[0]

    def weight(self, rule: int) -> float:
        return self.grammar.productions[rule].weight

    def loop(self, symbol: int) -> int | None:
        return self.grammar.loops.get(symbol)

    def phrases(self) -> Iterator[tuple[int, int, int]]:
        return ((self.symbol(edge), edge[1], edge[2]) for edge in self.edges if self.symbol(edge) != NO_SYMBOL)

    def wanted(self, node: Node) -> int:
        """The symbol after an edge's dot, or NO_SYMBOL."""
        label = self.labels[node[0]]
        right = () if label.rule == NO_RULE else self.grammar.productions[label.rule].right
        return right[label.dot] if label.dot < len(right) else NO_SYMBOL


def parse(grammar: Grammar, words: Words, strategy: str, bounds: Bounds) -> EdgeChart:
    return _Agenda(grammar, words, len(words), strategy, bounds).run()


def parse_anything(grammar: Grammar, bounds: Bounds, leaves: Iterable[Leaf] | None = None) -> EdgeChart:
    """The chart of all sentences at once: every leaf leads from the one position back to it."""
    if leaves is None:
        leaves = map(Leaf, range(grammar.nonterminals, len(grammar.names)))
    return _Agenda(grammar, [[leaf._replace(length=0) for leaf in leaves]], 0, "cky", bounds).run()


class _Agenda:
    def __init__(self, grammar: Grammar, words: Words, length: int, strategy: str, bounds: Bounds) -> None:
        self.grammar, self.words, self.bounds = grammar, words, bounds
        self.predicts = strategy in ("earley", "top-down")
        self.order = ORDERS[strategy]
        self.chart = EdgeChart(grammar, length, bounds)
        self.numbers: dict[Label, int] = {}
        self.pending: list[tuple[tuple[int, int], Node]] = []
        self.waiting: dict[tuple[int, int], list[Node]] = {}
        self.found: dict[tuple[int, int], list[Node]] = {}
        self.opened: set[tuple[int, int]] = set()
        self.work = 0

    def run(self) -> EdgeChart:
        grammar, chart = self.grammar, self.chart
        if self.predicts:
            self._predict(grammar.start, 0)
        else:
            for position in range(chart.root[2] + 1):
                self._open(grammar.starting_with.get(-1, ()), position)
            for position, word in enumerate(self.words):
                self._scan(word, position)
        while self.pending:
            edge = heapq.heappop(self.pending)[1]
            chart.edges.append(edge)
            label = chart.labels[edge[0]]
            (self._use_phrase if label.rule == NO_RULE else self._use_rule)(edge, label)
        for edge in self.found.get((grammar.start, 0), ()):
            features = chart.labels[edge[0]].features[0]
            if edge[2] == chart.root[2] and unification.unify(features, grammar.start_features) is not None:
                chart.built[chart.root].append((NO_RULE, (edge,)))
        return chart

    def _add(self, label: Label, start: int, end: int, way: Way) -> None:
        number = self.numbers.get(label)
        if number is None:
            if label.features and max(map(unification.depth, label.features)) > self.bounds.depth:
                raise TooLarge("feature-nesting")
            self._spend(sum(unification.size(each) - 1 for each in label.features))
            number = self.numbers[label] = len(self.chart.labels)
            self.chart.labels.append(label)
        edge = (number, start, end)
        if edge not in self.chart.built:
            self.chart.built[edge] = []
            heapq.heappush(self.pending, (self.order(start, end, len(self.chart.built)), edge))
        self.chart.built[edge].append(way)
        self._spend(1)

    def _spend(self, work: int) -> None:
        self.work += work
        if self.work > self.bounds.edges:
            raise TooLarge("chart-size")

    def _open(self, rules: Sequence[int], position: int) -> None:
        for rule in rules:
            label = Label(NO_SYMBOL, rule, 0, self.grammar.productions[rule].features)
            self._add(label, position, position, (NO_RULE, ()))

    def _scan(self, leaves: Iterable[Leaf], position: int) -> None:
        for terminal, length, features in leaves:
            self._add(Label(terminal, NO_RULE, 0, (features,)), position, position + length, (NO_RULE, ()))

    def _predict(self, symbol: int, position: int) -> None:
        if (symbol, position) in self.opened:
            return
        self.opened.add((symbol, position))
        grammar = self.grammar
        word = self.words[position] if position < len(self.words) else ()
        if not grammar.is_terminal(symbol):
            # Of the rules that begin with a word, only those that begin with this word are worth an edge.
            scanned = {rule for leaf in word for rule in grammar.starting_with.get(leaf.terminal, ())}
            lexical = [rule for rule in scanned if grammar.productions[rule].left == symbol]
            self._open(sorted(grammar.unscanned[symbol] + lexical), position)
        else:
            self._scan((leaf for leaf in word if leaf.terminal == symbol), position)

    def _use_phrase(self, edge: Node, label: Label) -> None:
        key = (label.symbol, edge[1])
        self.found.setdefault(key, []).append(edge)
        if not self.predicts and key not in self.opened:
            self.opened.add(key)
            self._open(self.grammar.starting_with.get(label.symbol, ()), edge[1])
        for waiter in self.waiting.get(key, ()):
            self._advance(waiter, edge)

    def _use_rule(self, edge: Node, label: Label) -> None:
        production = self.grammar.productions[label.rule]
        if label.dot == len(production.right):
            phrase = Label(production.left, NO_RULE, 0, label.features or ((),))
            self._add(phrase, edge[1], edge[2], (label.rule, (edge,)))
            return
        key = (production.right[label.dot], edge[2])
        self.waiting.setdefault(key, []).append(edge)
        if self.predicts:
            self._predict(*key)
        for phrase_edge in self.found.get(key, ()):
            self._advance(edge, phrase_edge)

    def _advance(self, edge: Node, phrase: Node) -> None:
        """The fundamental rule: move the dot over a phrase that was found."""
        label = self.chart.labels[edge[0]]
        rest = label.features and unification.consume(label.features, self.chart.labels[phrase[0]].features[0])
        if rest is None:
            self.chart.clashes.append((edge, phrase))
            self._spend(1)
        else:
            self._add(Label(NO_SYMBOL, label.rule, label.dot + 1, rest), edge[1], phrase[2], (NO_RULE, (edge, phrase)))
