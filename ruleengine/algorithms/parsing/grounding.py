"""A grammar with features multiplied out into one without, which has the same sentences and weights."""

from ruleengine.algorithms import unification
from ruleengine.algorithms.parsing import graphs
from ruleengine.algorithms.parsing.agenda import EdgeChart
from ruleengine.algorithms.parsing.builder import build
from ruleengine.algorithms.parsing.forest import NO_RULE, NO_SYMBOL, Node
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.kernels.agenda import Label


def ground(chart: EdgeChart) -> tuple[Grammar, list[Label]]:
    """From the chart of `agenda.parse_anything`: a grammar, and the label behind each of its symbols."""
    grammar = chart.grammar

    def flattened(parts: tuple[Node, ...]) -> tuple[Node, ...]:
        """A part of a rule that is built in one way needs no symbol of its own."""
        while parts and chart.symbol(parts[0]) == NO_SYMBOL and len(chart.ways(parts[0])) == 1:
            parts = chart.ways(parts[0])[0][1] + parts[1:]
        return parts

    rules: list[tuple[Node, tuple[Node, ...], float]] = []

    def expand(node: Node) -> list[Node]:
        if grammar.is_terminal(chart.symbol(node)):
            return []
        ways = [(node, flattened(parts), 1.0 if r == NO_RULE else chart.weight(r)) for r, parts in chart.ways(node)]
        rules.extend(ways)
        return [part for _, parts, _ in ways for part in parts]

    def name(node: Node) -> str:
        label = chart.label(node)
        if label.symbol == NO_SYMBOL:
            is_root = label.rule == NO_RULE
            return (
                grammar.names[grammar.start] if is_root else "_" + grammar.names[grammar.productions[label.rule].left]
            )
        values = (value for _, value in unification.atoms(label.features[0]))
        return "^".join([grammar.names[label.symbol], *("".join(filter(str.isalnum, value)) for value in values)])

    graphs.reachable([chart.root], expand)
    grounded, nodes = build(chart.root, rules, name)
    return grounded, [chart.label(node) for node in nodes]
