"""How often each rule is expected to be used: the inside-outside algorithm (Baker 1979; Lari and Young 1990)."""

import math
from collections import defaultdict
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from ruleengine.algorithms.parsing.cky import Parser
from ruleengine.algorithms.parsing.closure import Closure
from ruleengine.algorithms.parsing.forest import Words
from ruleengine.algorithms.parsing.semirings import EXPECTED, INSIDE
from ruleengine.kernels.support import filled, grown


def expected_uses(parser: Parser, sentences: Iterable[Words]) -> tuple[list[float], dict[int, float]]:
    """The log probability of each sentence that has one, and the uses of each rule in them all."""
    start, tables, logs = parser.binarised.grammar.start, parser.tables(INSIDE), []
    entry_uses = filled(0, 0, np.float64)
    for words in sentences:
        chart = parser.chart(words, INSIDE)
        if (log := chart.whole(start, -math.inf)) > -math.inf:
            logs.append(log)
            if tables.closure_size() > len(entry_uses):
                entry_uses = grown(entry_uses, 2 * tables.closure_size())
            chart.count_uses(start, entry_uses)
    # An entry of a closure stands for chains of rules, each with its share.
    chains, totals = Closure(parser.binarised, EXPECTED, parser.bounds), defaultdict[int, float](float)
    chains_from = lru_cache(maxsize=1)(chains.row)
    for (state, target), used in zip(tables.closure_entries(), entry_uses, strict=False):
        for rule, times in chains_from(state)[target][1].items() if used else ():
            totals[rule] += used * times
    return logs, totals
