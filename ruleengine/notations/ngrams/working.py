"""What a model keeps only to show its working: the counts, and the lines that they came from."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.ngrams.model import LanguageModel
from ruleengine.algorithms.ngrams.units import END, START, UNKNOWN
from ruleengine.model.arrays import Floats, Ints, ranges
from ruleengine.model.diagnostics import Span
from ruleengine.model.spans import SpanTable
from ruleengine.model.trace import Row


class Sources(NamedTuple):
    """Pairs of a node and a rule that counts it, sorted."""

    nodes: Ints
    rules: Ints
    spans: SpanTable

    @staticmethod
    def of(nodes: Ints, rules: Ints, spans: SpanTable) -> Sources:
        keys = np.unique((nodes.astype(np.int64) << 32 | rules)[nodes >= 0])
        return Sources((keys >> 32).astype(np.int32), keys.astype(np.int32), spans)

    def of_node(self, node: int) -> list[Span]:
        first, last = np.searchsorted(self.nodes, [node, node + 1])
        return [self.spans[rule] for rule in self.rules[first:last].tolist()]


class Factor(NamedTuple):
    """How one unit of a stream was predicted."""

    at: int
    passed: list[int]  # the histories after which it was never seen, the longest first
    history: int
    node: int
    log_probability: float


def factors(model: LanguageModel, stream: Ints) -> Iterator[Factor]:
    logs, states = model.score(stream)
    for at, word in enumerate(stream.tolist()):
        if word != START and (word != END or model.ends):
            passed: list[int] = []
            for history in model.backoff_path(int(states[at - 1])):
                if node := model.child(history, word):
                    yield Factor(at, passed, history, node, float(logs[at]))
                    break
                passed.append(history)


class Working(NamedTuple):
    title: str
    sources: Sources
    table: Span | None  # stands for all the rows of a large table
    counts: Floats | None = None  # by node
    totals: Floats | None = None  # by history
    reconstitutes: bool = False

    @property
    def columns(self) -> tuple[str, ...]:
        counted = ("count",) * (self.counts is not None) + ("reconstituted",) * self.reconstitutes
        return ("factor", *counted, "backed off", "probability")

    def rules_of(self, factor: Factor) -> tuple[Span, ...]:
        histories = [*factor.passed, factor.history]
        own = self.sources.of_node(factor.node) or ([self.table] if self.table else [])
        return tuple(dict.fromkeys([*own, *(rule for node in histories for rule in self.sources.of_node(node))]))

    def uses(self, model: LanguageModel, states: Ints, words: Ints) -> dict[Span, int]:
        """How many of these predictions have each rule among their `rules_of`."""
        sources, waiting, pairs, unlisted = self.sources, np.arange(len(words)), [np.zeros(0, np.int64)], 0
        if not len(sources.nodes):
            return {self.table: len(words)} if self.table else {}
        keys = model.node_keys()
        while len(waiting):
            nodes = model.children(states, words[waiting], keys)
            for asked in (states, nodes):
                firsts, ends = (np.searchsorted(sources.nodes, asked, side) for side in ("left", "right"))
                rules = sources.rules[ranges(firsts, ends - firsts)]
                pairs.append(waiting.repeat(ends - firsts).astype(np.int64) << 32 | rules)
            unlisted += int(((nodes >= 0) & (firsts == ends)).sum())
            waiting, states = waiting[nodes < 0], model.suffixes[states[nodes < 0]]
        rules, counts = np.unique(np.unique(np.concatenate(pairs)) & 0xFFFFFFFF, return_counts=True)
        uses = dict(zip(map(sources.spans.__getitem__, rules.tolist()), counts.tolist(), strict=True))
        return uses | ({self.table: unlisted} if self.table and unlisted else {})

    def row(self, model: LanguageModel, units: Sequence[str], factor: Factor, words: tuple[int, ...]) -> Row:
        history = list(units[max(factor.at - model.order + 1, 0) : factor.at])
        history = history[max((at for at, unit in enumerate(history) if unit == "<s>"), default=0) :]
        name = "P(" + " | ".join(filter(None, [units[factor.at], " ".join(history)])) + ")"
        longest, probability = [*factor.passed, factor.history][0], math.exp(factor.log_probability)
        is_seen = len(model.ngram(longest)) == len(history)
        cells = [name]
        if self.counts is not None and self.totals is not None:
            total = self.totals[longest] * is_seen
            cells.append(f"{self.counts[factor.node] * (is_seen and not factor.passed):.0f} of {total:.0f}")
            cells += [f"{probability * total:.4g}"] * self.reconstitutes
        steps = [] if is_seen else [f"{' '.join(history)} was never seen"]
        if model.words[factor.node] == UNKNOWN != model.ids.get(units[factor.at]):
            steps.insert(0, "an unknown word")
        if (factor.passed or not is_seen) and probability and not self.reconstitutes:
            steps.append(_backing_off(model, factor))
        return Row((*cells, "; ".join(steps), f"{probability:.6g}"), self.rules_of(factor), words, True)


def _backing_off(model: LanguageModel, factor: Factor) -> str:
    *history, word = model.ngram(factor.node)
    own = float(model.log_probabilities[factor.node])
    weights = [float(model.log_backoffs[node]) for node in factor.passed]
    if model.log_unseen_history:
        weights = [model.log_unseen_history] * round((factor.log_probability - own) / model.log_unseen_history)
    lower = "P(" + " | ".join(filter(None, [word, " ".join(history)])) + f") {math.exp(own):.6g}"
    return " × ".join([*(f"{math.exp(weight):.6g}" for weight in weights), lower])
