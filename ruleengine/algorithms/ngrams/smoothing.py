"""From counts to probabilities.

Every method is put in the form of an ARPA file: a probability for each n-gram, and for each history a weight, by which
a word that was never seen after it falls back on the history's suffix. Modified Kneser-Ney follows Chen and Goodman
(1998), and stupid back-off Brants and others (2007).
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.ngrams.counts import Counts
from ruleengine.algorithms.ngrams.levels import link
from ruleengine.algorithms.ngrams.model import LanguageModel, pack
from ruleengine.algorithms.ngrams.units import END, START
from ruleengine.model.arrays import Bools, Floats

SMOOTHINGS = ("kneser-ney", "none", "add-k", "interpolation", "backoff", "stupid")
# The settings that only some methods read.
READ_BY = {"k": ("add-k",), "discount": ("backoff", "kneser-ney"), "weights": ("interpolation",)}

_DISCOUNT = 0.75
_STUPID_WEIGHT = 0.4
_EM_ROUNDS = 100


class Settings(NamedTuple):
    order: int
    smoothing: str = SMOOTHINGS[0]
    k: float = 1.0
    discount: float | None = None
    weights: tuple[float, ...] = ()  # the uniform distribution's, the unigrams', and so on upwards
    vocabulary: int | None = None
    rare: int = 0
    prune: int = 0


class Estimate(NamedTuple):
    model: LanguageModel
    counts: Floats  # by node of the model
    totals: Floats  # by history: the count that its continuations are divided by
    parameters: str  # what was fitted or assumed, for people to read


class _Shares(NamedTuple):
    """What a method gives at one level: each n-gram's own share, and each history's weight for the level below."""

    own: Floats
    weights: Floats
    mixes: bool  # whether n-grams that were seen get a part of the level below too


def _ratio(top: Floats | float, bottom: Floats, otherwise: float = 0.0) -> Floats:
    ratio: Floats = np.divide(top, bottom, out=np.full(len(bottom), otherwise, float), where=bottom > 0)
    return ratio


class _Estimator:
    def __init__(self, counts: Counts, settings: Settings) -> None:
        self.settings, self.notes = settings, list[str]()
        levels, places = link([grams for grams, _ in counts.by_length], len(counts.words))
        written = [
            np.bincount(own, numbers, len(level.word)).astype(float)
            for level, own, (_, numbers) in zip(levels, places, counts.by_length, strict=True)
        ]
        self.counts = [each.copy() for each in written]
        for at in range(len(levels) - 1, 0, -1):
            below = self.counts[at - 1]
            np.maximum(below, np.bincount(levels[at].suffix, self.counts[at], len(below)), out=below)
        self.counts[0][START] = 0
        self.levels = levels
        self.sizes = [1, *(len(level.word) for level in self.levels)]
        # A written count of a history stands for continuations that the file need not list.
        self.totals = [
            np.maximum(
                self.by_history(at, self.counts[at]), written[at - 1] * (levels[at - 1].word != END) if at else 0
            )
            for at in range(settings.order)
        ]
        self.ends = bool(self.counts[0][END])
        self.size = max(settings.vocabulary or len(counts.words) - 2 + self.ends, 1)

    def by_history(self, at: int, values: Floats) -> Floats:
        return np.bincount(self.levels[at].history, values, self.sizes[at]).astype(float, copy=False)

    def whole_histories(self, at: int) -> Bools:
        """Those that are as long as a history can be: of the model's order, or reaching back to `<s>`."""
        opening = self.levels[at - 1].opening if at else np.zeros(1, bool)
        return opening | (at == self.settings.order - 1)

    def frequencies(self, at: int) -> Floats:
        return _ratio(self.counts[at], self.totals[at][self.levels[at].history])

    def unsmoothed(self, at: int, lower: Floats) -> _Shares:
        return _Shares(self.frequencies(at), (self.totals[at] == 0).astype(float), True)

    def add_k(self, at: int, lower: Floats) -> _Shares:
        added, whole, history = self.settings.k * self.size, self.whole_histories(at), self.levels[at].history
        self.notes[:] = [f"k = {self.settings.k:g}, V = {self.size:,}"]
        totals = self.totals[at] + added
        return _Shares(self.counts[at] / totals[history] * whole[history], np.where(whole, added / totals, 1), True)

    def interpolation(self, at: int, lower: Floats) -> _Shares:
        if not self.settings.weights:
            self.settings = self.settings._replace(weights=self._fitted_weights())
        weights, history = self.settings.weights, self.levels[at].history
        self.notes[:] = ["weights " + ", ".join(f"{weight:.3g}" for weight in weights) + " from the uniform one up"]
        # After <s>, every longer history says the same as this one, and so lends it its weight.
        usual = weights[at + 1] / (sum(weights[: at + 2]) or 1)
        shares = np.where(self.whole_histories(at), sum(weights[at + 1 :]), usual) * (self.totals[at] > 0)
        return _Shares(shares[history] * self.frequencies(at), 1 - shares, True)

    def _fitted_weights(self) -> tuple[float, ...]:
        """Deleted interpolation by EM: each occurrence in turn is held out, and predicted from the rest."""
        top = max(at for at, counts in enumerate(self.counts) if counts.any())
        nodes = np.flatnonzero(self.counts[top])
        times, held_out, usable = self.counts[top][nodes], list[Floats](), list[Bools]()
        for at in range(top, -1, -1):
            rest = self.totals[at][self.levels[at].history[nodes]] - 1
            held_out.insert(0, _ratio(self.counts[at][nodes] - 1, rest))
            usable.insert(0, rest > 0)
            nodes = self.levels[at].suffix[nodes]
        shares = np.full(self.settings.order, 0.5)
        for _ in range(_EM_ROUNDS):
            mixed, before = [np.full(len(times), 1 / self.size)], shares.copy()
            for at in range(top + 1):
                mixed.append(mixed[-1] + shares[at] * usable[at] * (held_out[at] - mixed[-1]))
            reaching = times
            for at in range(top, -1, -1):
                stopping = reaching * shares[at] * held_out[at] / mixed[at + 1]
                # Half an occurrence each way keeps a tiny corpus from shutting a level out.
                shares[at] = (stopping.sum() + 0.5) / (reaching @ usable[at] + 1)
                reaching = reaching - stopping
            if np.abs(shares - before).max() < 1e-4:
                break
        passed_down = np.append(np.cumprod(1 - shares[::-1])[::-1], 1)
        return tuple((passed_down * np.append(1, shares)).tolist())

    def backoff(self, at: int, lower: Floats) -> _Shares:
        discount, counts, history = self.settings.discount or _DISCOUNT, self.counts[at], self.levels[at].history
        self.notes[:] = [f"discount {discount:g}"]
        unseen = 1 - self.by_history(at, lower * (counts > 0)) if at else np.ones(1)
        # A history that every word has followed has nothing to set aside for.
        own = _ratio(np.maximum(counts - discount * (unseen > 1e-12)[history], 0), self.totals[at][history])
        left = np.maximum(1 - self.by_history(at, own), 0)
        return _Shares(own, _ratio(left, unseen * (unseen > 1e-12)), at == 0)

    def stupid(self, at: int, lower: Floats) -> _Shares:
        self.notes[:] = [f"{_STUPID_WEIGHT} at each step back"]
        weights = np.full(self.sizes[at], _STUPID_WEIGHT) if at else _STUPID_WEIGHT * _ratio(self.size, self.totals[0])
        return _Shares(self.frequencies(at), weights, False)

    def kneser_ney(self, at: int, lower: Floats) -> _Shares:
        level, counts = self.levels[at], self.counts[at]
        if at < self.settings.order - 1:
            preceding = np.bincount(self.levels[at + 1].suffix, self.counts[at + 1] > 0, len(counts))
            counts = np.where(level.opening, counts, np.maximum(preceding, counts > 0))
        discounts = self._discounts(counts)
        shown = dict.fromkeys(f"{discount:.3g}" for discount in discounts[1:].tolist())
        self.notes.append(f"{at + 1}-grams lose {', '.join(shown)}")
        taken, totals = discounts[np.minimum(counts, 3).astype(np.intp)], self.by_history(at, counts)
        return _Shares(
            _ratio(counts - taken, totals[level.history]), _ratio(self.by_history(at, taken), totals, 1), True
        )

    def _discounts(self, counts: Floats) -> Floats:
        """For n-grams seen 0, 1, 2 and more times. A small corpus cannot tell them, and gets the usual one."""
        n = np.bincount(np.minimum(counts, 5).astype(np.intp), minlength=6)[1:5]
        if self.settings.discount is None and n.all():
            times = np.arange(1, 4)
            discounts = times - (times + 1) * n[0] / (n[0] + 2 * n[1]) * n[1:] / n[:-1]
            if (discounts > 0).all():
                return np.append(0.0, discounts)
        return np.array([0.0, *[self.settings.discount or _DISCOUNT] * 3])

    def probabilities(self) -> tuple[list[Floats], list[Floats]]:
        methods = (self.kneser_ney, self.unsmoothed, self.add_k, self.interpolation, self.backoff, self.stupid)
        method: Callable[[int, Floats], _Shares] = methods[SMOOTHINGS.index(self.settings.smoothing)]
        probabilities, weights = [np.array([1 / self.size])], []
        for at, level in enumerate(self.levels):
            lower = probabilities[-1][level.suffix]
            shares = method(at, lower)
            passed = shares.weights[level.history] * lower
            own = shares.own + passed if shares.mixes else np.where(self.counts[at] > 0, shares.own, passed)
            if not at:
                own[START], own[END] = 0, own[END] * self.ends
            probabilities.append(own)
            weights.append(shares.weights)
        return probabilities[1:], weights

    def prune(self, probabilities: list[Floats], weights: list[Floats]) -> None:
        """Drops rare n-grams, and gives their share to back-off."""
        kept = [counts > self.settings.prune for counts in self.counts]
        kept[0][:] = True
        for at in range(len(kept) - 1, 1, -1):
            kept[at - 1][self.levels[at].history[kept[at]]] = True
            kept[at - 1][self.levels[at].suffix[kept[at]]] = True
        for at in range(1, len(kept)):
            level = self.levels[at] = self.levels[at].only(kept[at], kept[at - 1])
            probabilities[at], self.counts[at] = probabilities[at][kept[at]], self.counts[at][kept[at]]
            weights[at], self.totals[at] = weights[at][kept[at - 1]], self.totals[at][kept[at - 1]]
            self.sizes[at + 1] = len(level.word)
            if self.settings.smoothing not in ("none", "stupid"):
                left = np.maximum(1 - self.by_history(at, probabilities[at]), 0)
                unseen = 1 - self.by_history(at, probabilities[at - 1][level.suffix])
                weights[at] = _ratio(left, unseen * (unseen > 1e-12), 1)


def estimate(counts: Counts, settings: Settings) -> Estimate:
    """The counts may be of a higher order than the model."""
    counts = counts.lowered(settings.order)
    counts = counts.with_unknown(settings.rare) if settings.rare else counts
    estimator = _Estimator(counts, settings)
    probabilities, weights = estimator.probabilities()
    if settings.prune:
        estimator.prune(probabilities, weights)
    with np.errstate(divide="ignore"):
        logs = [[np.log(each) for each in numbers] for numbers in (probabilities, weights)]
    model = pack(counts.words, estimator.levels, *logs, ends=estimator.ends)
    if settings.smoothing == "stupid":
        model = replace(model, log_unseen_history=math.log(_STUPID_WEIGHT))
    all_counts = np.concatenate([[0.0], *estimator.counts])
    return Estimate(model, all_counts, np.concatenate(estimator.totals), "; ".join(estimator.notes))
