"""A grammar's working as on paper: searches, the agenda, the CKY triangle, and the product behind each parse."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice

from ruleengine.algorithms.parsing import agenda, ranking, results
from ruleengine.algorithms.parsing.agenda import EdgeChart
from ruleengine.algorithms.parsing.forest import NO_RULE, NO_SYMBOL, Forest, Node, Step
from ruleengine.algorithms.parsing.semirings import COST_SCALE, INSIDE, log
from ruleengine.model.batch import Batch
from ruleengine.model.results import probability_text
from ruleengine.model.trace import Figure, Row, Working
from ruleengine.notations.cfg.explaining import rule_text
from ruleengine.notations.cfg.search import BottomUp, Search, TopDown
from ruleengine.notations.cfg.sentence import Sentence, features_text

_WAITING_SHOWN = 6
_MOST_PARSES = 200

_Draw = Callable[[Sentence, int], Figure]


def _entry(sentence: Sentence, forest: Forest, node: Node) -> str:
    if isinstance(forest, EdgeChart) and forest.symbol(node) == NO_SYMBOL:
        return rule_text(sentence, forest.label(node).rule, forest.label(node).dot)
    return sentence.stage.grammar.names[forest.symbol(node)] + features_text(forest.features(node))


def _agenda(sentence: Sentence, number: int) -> Figure:
    stage = sentence.stage
    strategy = "bottom-up" if stage.strategy == "auto" else stage.strategy
    chart = agenda.parse(stage.grammar, sentence.words, strategy, sentence.bounds)
    taken = chart.agenda.taken.tolist()
    made, turn = [*chart.agenda.made.tolist(), len(taken)], {edge: step for step, edge in enumerate(taken)}

    def text(edge: int) -> str:
        node = chart.agenda.node(edge)
        return f"{_entry(sentence, chart, node)} [{node[1]},{node[2]}]"

    def listing(edges: set[int]) -> str:
        shown = list(map(text, sorted(edges, key=turn.__getitem__)[:_WAITING_SHOWN]))
        return "\n".join(shown + [f"… and {len(edges) - len(shown):,} more"] * (len(edges) > len(shown)))

    waiting = set(range(made[0]))
    rows = [Row(("0", "", "", listing(waiting)))]
    for step, edge in enumerate(taken[: results.MOST_ROWS]):
        added, (_, start, end) = range(made[step], made[step + 1]), chart.agenda.node(edge)
        waiting = waiting.union(added) - {edge}
        cells = (str(step + 1), text(edge), "\n".join(map(text, added)), listing(waiting))
        rows.append(Row(cells, (), tuple(range(start, end))))
    title = f"Agenda, {strategy}" + f" (the first {len(rows) - 1:,} of {len(taken):,} steps)" * (
        len(taken) >= len(rows)
    )
    return Figure(
        "working", number, title, ("step", "into the chart", "new edges", "agenda, in the order of taking"), rows
    )


def _triangle(summed: bool, sentence: Sentence, number: int) -> Figure:
    forest, stage, size = sentence.all_phrases(), sentence.stage, len(sentence.words)
    cells = defaultdict(list)
    for node in forest.edges if isinstance(forest, EdgeChart) else sorted(forest.phrases()):
        symbol, (_, start, end) = forest.symbol(node), node
        if symbol == NO_SYMBOL or start == end:
            continue
        entry = _entry(sentence, forest, node)
        if stage.grammar.is_terminal(symbol):
            if entry.strip('"').lower() == sentence.forms[start].lower():
                continue
        elif stage.weighted or summed:
            score = forest.total(INSIDE, node) if summed else -forest.least_cost(node) / COST_SCALE
            entry += f" {probability_text(score)}"
        cells[start, end].append(entry)
    rows = [
        Row(
            (str(start), *("\n".join(cells[start, end]) or "·" * (end > start) for end in range(1, size + 1))),
            words=(start,),
        )
        for start in range(size)
    ]
    numbers = ", with inside probabilities" if summed else ", with each phrase's best probability" * stage.weighted
    headings = (f"{form} {end}" for end, form in enumerate(sentence.forms, 1))
    return Figure("working", number, f"CKY triangle{numbers}", ("from", *headings), rows)


def _bracketed(sentence: Sentence, tree: Sequence[Step]) -> str:
    pieces, opened = [], list[int]()
    for place, step in enumerate(tree):
        while opened and opened[-1] != step.parent:
            pieces.append(")")
            opened.pop()
        if step.rule == NO_RULE:
            pieces.append(" " + " ".join(sentence.forms[step.start : step.end]))
        else:
            pieces.append(f" ({sentence.stage.grammar.names[step.symbol]}")
            opened.append(place)
    return "".join(pieces).lstrip() + ")" * len(opened)


def _parses(sentence: Sentence, number: int) -> Figure:
    forest, productions, rows = sentence.forest(), sentence.stage.grammar.productions, []
    count, total = forest.count(), forest.log_inside()
    for rank, tree in enumerate(islice(ranking.trees(forest), _MOST_PARSES), 1):
        weights = [productions[step.rule].weight for step in tree if step.rule != NO_RULE]
        score = math.fsum(map(log, weights))
        working = f"{_bracketed(sentence, tree)}\n{' × '.join(f'{weight:g}' for weight in weights)}"
        share = probability_text(score - total) if total > -math.inf else ""
        rows.append(Row((str(rank), probability_text(score), share, working)))
    rows.append(Row(("all", probability_text(total), "", "" if count else sentence.reason())))
    title = "Parses" + f" (the first {_MOST_PARSES})" * (count > _MOST_PARSES)
    return Figure(
        "working", number, title, ("parse", "probability", "share", "tree, and the weights of its rules"), rows
    )


def _search(kind: type[Search], depth_first: bool) -> _Draw:
    return lambda sentence, number: kind(sentence).figure(number, depth_first)


def workings(read: Callable[[Batch], Sequence[Sentence]]) -> dict[str, Working]:
    def figures(draw: _Draw, batch: Batch, _: str) -> Iterator[Figure]:
        for number, sentence in enumerate(read(batch)):
            with results.refusing("the working of this sentence"):
                results.check_length(len(sentence.words))
                figure = draw(sentence, number)
            yield figure

    drawings: dict[str, _Draw] = {
        "top-down": _search(TopDown, True),
        "top-down-breadth": _search(TopDown, False),
        "bottom-up": _search(BottomUp, True),
        "bottom-up-breadth": _search(BottomUp, False),
        "agenda": _agenda,
        "triangle": partial(_triangle, False),
        "inside": partial(_triangle, True),
        "parses": _parses,
    }
    return {name: partial(figures, draw) for name, draw in drawings.items()}
