"""New weights for a grammar from plain text: expectation-maximisation with inside-outside (Lari and Young 1990)."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from ruleengine.algorithms.parsing import agenda, cky, results
from ruleengine.algorithms.parsing.expectation import expected_uses
from ruleengine.algorithms.parsing.forest import Bounds, Words
from ruleengine.algorithms.parsing.grammar import Grammar
from ruleengine.algorithms.parsing.semirings import EXPECTED
from ruleengine.learning.progress import Progress, silent
from ruleengine.model.diagnostics import InputError

# Rounds stop once the log-likelihood gains less than this share.
_SETTLED = 1e-6


class Round(NamedTuple):
    """How the text fared under the weights that a round began with, and the weights that it ended with."""

    log_likelihood: float
    parsed: int
    grammar: Grammar


def reestimate(
    grammar: Grammar, sentences: Sequence[Words], rounds: int, progress: Progress = silent
) -> Iterator[Round]:
    grammar, before = _normalised(grammar, {}), -math.inf
    for number in range(rounds):
        progress("inside-outside", number, rounds)
        with results.refusing("a sentence of the text"):
            logs, uses = (_expect_with_features if grammar.has_features else _expect)(grammar, sentences)
        if not logs:
            raise InputError("the grammar parses no sentence of the text, so there is nothing to learn from")
        grammar, log_likelihood = _normalised(grammar, uses), math.fsum(logs)
        yield Round(log_likelihood, len(logs), grammar)
        if log_likelihood - before <= -_SETTLED * log_likelihood:
            break
        before = log_likelihood
    progress("inside-outside", rounds, rounds)


def _expect(grammar: Grammar, sentences: Sequence[Words]) -> tuple[list[float], dict[int, float]]:
    return expected_uses(cky.Parser(grammar, Bounds()), sentences)


def _expect_with_features(grammar: Grammar, sentences: Sequence[Words]) -> tuple[list[float], dict[int, float]]:
    logs = []
    uses: dict[int, float] = defaultdict(float)
    for words in sentences:
        forest = agenda.parse(grammar, words, "bottom-up", Bounds())
        log, expected = forest.total(EXPECTED, forest.root)
        if log > -math.inf:
            logs.append(log)
            for rule, times in expected.items():
                uses[rule] += times
    return logs, uses


def _normalised(grammar: Grammar, uses: dict[int, float]) -> Grammar:
    """Each weight is its rule's share of the uses of its left side. An unused symbol keeps its proportions."""
    productions = list(grammar.productions)
    for rules in grammar.rules_of:
        options = ([uses.get(rule, 0.0) for rule in rules], [productions[rule].weight for rule in rules])
        shares = next(filter(any, options), [1.0] * len(rules))
        total = math.fsum(shares)
        for rule, share in zip(rules, shares, strict=True):
            productions[rule] = replace(productions[rule], weight=share / total)
    return replace(grammar, productions=tuple(productions))
