"""Tunes the weights of a translator on held-back pairs, for the BLEU that its n-best lists are expected to reach.

Smith and Eisner (2006), "Minimum risk annealing for training log-linear models". The lists of all rounds are pooled.
"""

from __future__ import annotations

from collections import defaultdict
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
from scipy.optimize import minimize

from ruleengine.algorithms.alignment.grids import Side
from ruleengine.algorithms.phrases.decoding import PASSED, Decoder
from ruleengine.learning.progress import Progress
from ruleengine.model.arrays import Floats, Ints, bounds_of, distinct_pairs, ranges
from ruleengine.model.text import lower

_ROUNDS = 5
_LISTED, _PATHS_EACH = 60, 5
_ORDERS = 4
_SHARPNESS = 1.5  # of the distribution over a list, at the start of each round
_STEADINESS = 0.002  # the cost of moving the weights, since a list says nothing of translations unlike its own


class Weights(NamedTuple):
    """Logarithms of factors, and the power of each column. The language model's own power is 1."""

    distortion: float = -0.6
    word: float = 1.0
    phrase: float = 0.0
    columns: tuple[float, ...] = (0.5, 0.4, 0.3, 0.3, 0.0)

    @property
    def vector(self) -> Floats:
        return np.array([1, self.distortion, self.word, self.phrase, *self.columns])


class Tuned(NamedTuple):
    weights: Weights
    before: float  # BLEU, on words in lower case
    after: float


class _Lists(NamedTuple):
    """A row for each translation, in the order of the sentences."""

    sentences: Ints
    features: Floats
    statistics: Floats


def bleu_statistics(words: Ints, bounds: Ints, sentences: Ints, reference: Ints, reference_bounds: Ints) -> Floats:
    """For each translation: its matched n-grams of each order, all of them, and the length of its reference."""
    references, size = len(reference_bounds) - 1, int(max(words.max(initial=0), reference.max())) + 1
    text, lengths = np.concatenate([reference, words]), np.concatenate([np.diff(reference_bounds), np.diff(bounds)])
    owners = np.repeat(np.arange(len(lengths)), lengths)
    room, places = np.repeat(np.cumsum(lengths), lengths) - np.arange(len(text)), np.arange(len(text))
    grams, distinct, matched = np.concatenate([np.arange(references), sentences])[owners], references, []
    for order in range(_ORDERS):
        fits = room[places] > order
        places = places[fits]
        firsts, _, grams = distinct_pairs(grams[fits], distinct, text[places + order], size)
        distinct = len(firsts)
        allowed = np.bincount(grams[owners[places] < references], minlength=distinct)
        places, grams = places[allowed[grams] > 0], grams[allowed[grams] > 0]
        owner, gram, each = distinct_pairs(owners[places], len(lengths), grams, distinct)
        matched.append(np.bincount(owner, np.minimum(np.bincount(each), allowed[gram]), len(lengths))[references:])
    totals = (np.maximum(np.diff(bounds) - order, 0) for order in range(_ORDERS))
    return np.column_stack([*matched, *totals, np.diff(reference_bounds)[sentences]])


def log_bleu(sums: Floats) -> tuple[float, Floats]:
    """With its gradient. The brevity penalty is rounded off at its corner."""
    sums = sums + 0.01
    matched, totals, length, wanted = sums[:_ORDERS], sums[_ORDERS:-1], sums[_ORDERS], sums[-1]
    shortness = 500 * (wanted / length - 1)
    gradient = np.concatenate([1 / matched / _ORDERS, -1 / totals / _ORDERS, [0]])
    gradient[_ORDERS] += (1 + np.tanh(shortness / 2)) / 2 * wanted / length**2
    return float(np.log(matched / totals).mean() - np.logaddexp(0, shortness) / 500), gradient


def _joined(parts: list[_Lists]) -> _Lists:
    return _Lists._make(map(np.concatenate, zip(*parts, strict=True)))


def _listed(decoder: Decoder, logs: Floats, source: Side, target: Side) -> _Lists:
    ids: dict[str, int] = defaultdict(count().__next__)
    reference = np.array([ids[lower(word)] for word in target.words.values])[target.words.codes]
    of_table, parts = [ids[lower(word)] for word in decoder.table.vocabulary], []
    for first, chart in decoder.charts(source.words.tolist(), source.bounds):
        lists = [chart.best(own, _LISTED, _PATHS_EACH) for own in range(len(chart.bounds) - 1)]
        factors = chart.factors([path for paths in lists for path in paths])
        rows, sizes = chart.rows[factors.options], chart.sizes[factors.options]
        steps = [factors.fluencies, factors.jumps, sizes, np.ones(len(rows)), logs[rows] * (rows != PASSED)[:, None]]
        sentences = np.repeat(np.arange(len(lists)), list(map(len, lists)))
        numbers = np.array([*of_table, *(ids[lower(word)] for word in chart.vocabulary[len(of_table) :])])
        words = numbers[chart.words[ranges(chart.word_bounds[factors.options], sizes)]]
        edges = target.bounds[first : first + len(lists) + 1]
        own_reference = reference[edges[0] : edges[-1]], edges - edges[0]
        statistics = bleu_statistics(words, bounds_of(factors.by_path(sizes)), sentences, *own_reference)
        parts.append(_Lists(sentences + first, factors.by_path(np.column_stack(steps)), statistics))
    return _joined(parts)


def _pooled(old: _Lists | None, new: _Lists) -> _Lists:
    both = _joined([old, new]) if old else new
    marks = np.round(both.features @ np.sqrt(np.arange(2, both.features.shape[1] + 2)), 8)
    order = np.lexsort((marks, both.sentences))
    differs = (np.diff(marks[order], prepend=np.inf) != 0) | (np.diff(both.sentences[order], prepend=-1) != 0)
    return _Lists(*(part[order[differs]] for part in both))


def _firsts(lists: _Lists) -> Ints:
    return np.flatnonzero(np.diff(lists.sentences, prepend=-1))


def _improved(weights: Weights, lists: _Lists) -> Weights:
    firsts, start = _firsts(lists), _SHARPNESS * weights.vector

    def risk(vector: Floats) -> tuple[float, Floats]:
        scores = lists.features @ vector
        chances = np.exp(scores - np.maximum.reduceat(scores, firsts)[lists.sentences])
        chances /= np.add.reduceat(chances, firsts)[lists.sentences]
        value, slopes = log_bleu(chances @ lists.statistics)
        gains = lists.statistics @ slopes
        gains -= np.add.reduceat(chances * gains, firsts)[lists.sentences]
        moved = vector - start
        return _STEADINESS * float(moved @ moved) - value, 2 * _STEADINESS * moved - (chances * gains) @ lists.features

    limits = [(0.3, None), (None, 0), *[(-4, 4)] * (len(start) - 2)]
    found = minimize(risk, start, jac=True, method="L-BFGS-B", bounds=limits, options={"maxiter": 40}).x
    _, distortion, word, phrase, *columns = (found / found[0]).tolist()
    return Weights(distortion, word, phrase, tuple(columns))


def tune(decoder: Decoder, numbers: Floats, source: Side, target: Side, progress: Progress) -> Tuned:
    """`numbers` are the columns of the decoder's table. The weights of the round that scored best are kept."""
    weights, logs, pool, rounds = Weights(), np.log(numbers), None, list[tuple[float, Weights]]()
    for done in range(_ROUNDS):
        progress("tuning the weights", done, _ROUNDS)
        weights = _improved(weights, pool) if pool else weights
        settings = decoder.settings._replace(distortion=weights.distortion, word=weights.word, phrase=weights.phrase)
        table = replace(decoder.table, scores=logs @ np.array(weights.columns))
        lists = _listed(replace(decoder, table=table, settings=settings), logs, source, target)
        rounds.append((100 * float(np.exp(log_bleu(lists.statistics[_firsts(lists)].sum(0))[0])), weights))
        pool = _pooled(pool, lists)
    after, weights = max(rounds, key=lambda each: each[0])
    return Tuned(weights, rounds[0][0], after)
