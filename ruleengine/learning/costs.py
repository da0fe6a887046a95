"""Learns the costs of edits from pairs, by Viterbi training (Ristad and Yianilos, 1998).

The second text of a pair is the one that was meant, and an edit's cost is the surprise that it was needed.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ruleengine.algorithms.edit_distance import CostRule, EditCosts
from ruleengine.learning.progress import Progress, tracked
from ruleengine.matching.conditions import ANYTHING, Is
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.items import Pair
from ruleengine.syntax.quoting import quote

_EDITS = ("exchange", "insert", "delete", "swap")
_ROUNDS = 5
_PRIOR = 10  # an edit's own rate outweighs that of its kind after so many chances

Slip = tuple[str, ...]  # an edit's name, and the symbols that its tests name


class Settings(NamedTuple):
    unit: str
    min_count: int
    max_rules: int


def _count(costs: EditCosts, corpus: Batch, pairs: Sequence[Pair]) -> tuple[Counter[Slip], Counter[Slip]]:
    """The edits of the cheapest alignments; and the symbols of the second sides, alone and with their neighbours."""
    comparison, slips, meant = costs.of_pairs(corpus, pairs, None), Counter[Slip](), Counter[Slip]()
    for pair in filter(comparison.can_align, range(len(pairs))):
        old, new = comparison.sides(pair)
        meant.update([*zip(new), *pairwise(new)])
        for edit in comparison.alignment(pair):
            if edit.edit != "keep":
                given = () if edit.edit == "swap" else edit.new
                slips[edit.edit, *(old[at] for at in edit.old), *(new[at] for at in given)] += 1
    return slips, meant


def _estimate(slips: Counter[Slip], meant: Counter[Slip], settings: Settings) -> dict[Slip, float]:
    """The cost of each line, in the order of the file. The average edit of the corpus costs 1."""
    symbols = {key: count for key, count in meant.items() if len(key) == 1}
    total, variety = sum(symbols.values()), max(len(symbols), 2)
    chances = {"exchange": total * variety, "insert": total, "delete": total * variety, "swap": total}
    listed = [slip for slip, count in slips.most_common(settings.max_rules) if count >= settings.min_count]

    def surprise(times: float, out_of: float) -> float:
        return -math.log(min(times / out_of, 0.5))

    costs: dict[Slip, float] = {}
    for edit in _EDITS:
        seen, own = sum(count for slip, count in slips.items() if slip[0] == edit), {}
        for slip in (slip for slip in listed if slip[0] == edit):
            occasions = total if edit == "delete" else meant[slip[:0:-1] if edit == "swap" else slip[-1:]]
            own[slip] = surprise(slips[slip] + _PRIOR * seen / chances[edit], occasions + _PRIOR)
        costs |= dict(sorted(own.items(), key=lambda line: line[::-1]))
        costs[(edit,)] = surprise(seen - sum(slips[slip] for slip in own) + 0.5, chances[edit] + 1)
    mean = sum(count * costs.get(slip, costs[slip[:1]]) for slip, count in slips.items()) / slips.total()
    return {slip: round(cost / mean, 2) for slip, cost in costs.items()}


def _rules(costs: dict[Slip, float]) -> Iterator[CostRule]:
    for (edit, *symbols), cost in costs.items():
        first, second, *_ = *(Is("word", frozenset([symbol])) for symbol in symbols), ANYTHING, ANYTHING
        yield CostRule(edit, first, second, cost, Span(""))


def learn_costs(corpus: Batch, pairs: Sequence[Pair], settings: Settings, progress: Progress) -> str:
    costs: dict[Slip, float] = {("swap",): 1.0}
    for _ in tracked(range(_ROUNDS), "Aligning", progress):
        slips, meant = _count(EditCosts(settings.unit, tuple(_rules(costs))), corpus, pairs)
        if not slips:
            message = "the two sides of every pair are the same, so there is no edit to learn from"
            raise InputError(Diagnostic(Span(pairs[0].item.file), "bad-input", message))
        before, costs = costs, _estimate(slips, meant, settings)
        if costs == before:
            break
    texts = {slip: " ".join([slip[0], *map(quote, slip[1:]), f"{cost:g}"]) for slip, cost in costs.items()}
    widths = {edit: max(len(text) for slip, text in texts.items() if slip[0] == edit) for edit in _EDITS}
    lines = [f"{text:{widths[slip[0]]}}  // seen {slips[slip]}" if slip[1:] else text for slip, text in texts.items()]
    heading = f"// The rarer an edit, the more it costs. The {slips.total():,} edits of the corpus cost 1 on average."
    return "\n".join([heading, f"@distance unit={settings.unit}", *lines, ""])
