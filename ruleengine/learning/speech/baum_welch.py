"""One utterance's hidden Markov model, and the counts that Baum-Welch gathers from it."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms import fst
from ruleengine.algorithms.speech.acoustic import DIMENSIONS, STATES, Mixtures, mixture_scores
from ruleengine.algorithms.speech.network import Phones, compile_network
from ruleengine.kernels.speech import forward_backward
from ruleengine.model.arrays import Floats, Ints, bounds_of, ranges

Triphone = tuple[str, str, str, int]  # with its position in the word

_BEAM = 250.0


class Utterance(NamedTuple):
    """The states of all the ways to say a transcript. A state's first move is the one that stays in it."""

    observations: Floats
    states: Ints  # the number of its triphone, times three, plus its place
    first_moves: Ints
    targets: Ints
    costs: Floats
    initial: Floats
    final: Floats

    @staticmethod
    def of(
        observations: Floats,
        words: Sequence[str],
        lexicon: Mapping[str, Sequence[Phones]],
        numbers: dict[Triphone, int],
    ) -> Utterance:
        """`numbers` is given the triphones that it lacks."""
        network = compile_network(fst.string(words), lexicon, lambda left, phone, right, at: (left, phone, right, at))
        graph = fst.trim(fst.remove_epsilons(network.transducer))
        triphones = [numbers.setdefault(unit, len(numbers)) for unit in network.units]
        of_symbol = np.array(
            [triphones[int(each)] if each.isdecimal() and int(each) < len(triphones) else 0 for each in graph.symbols]
        )
        # Arcs with the same model into the same node share their states.
        kinds, kind_of = np.unique(np.column_stack([of_symbol[graph.upper], graph.target]), axis=0, return_inverse=True)
        size, ends, exits = STATES * len(kinds), kinds[:, 1], np.diff(graph.first)[kinds[:, 1]]
        own, following = np.arange(size), ranges(graph.first[ends], exits)
        inner = own[own % STATES < STATES - 1]
        sources = np.concatenate([own, inner, np.repeat(own[STATES - 1 :: STATES], exits)])
        targets = np.concatenate([own, inner + 1, STATES * kind_of[following]])
        costs = np.concatenate([np.zeros(size + len(inner)), graph.weight[following]])
        order, initial, final = np.argsort(sources, kind="stable"), np.full(size, -np.inf), np.full(size, -np.inf)
        initial[STATES * kind_of[: graph.first[1]]] = -graph.weight[: graph.first[1]]
        final[STATES - 1 :: STATES] = -graph.final[ends]
        states = STATES * np.repeat(kinds[:, 0], STATES) + own % STATES
        return Utterance(
            observations, states, bounds_of(np.bincount(sources)), targets[order], costs[order], initial, final
        )


@dataclass
class Counts:
    """The expected frames, and the sums of their features and squares: `moments[..., 0]`, then 39 and 39 more."""

    by_gaussian: Floats  # by senone and component
    by_state: Floats  # by state of a triphone
    stays: Floats  # by senone
    products: Floats  # by senone, the sums of each feature times each other

    @staticmethod
    def empty(mixtures: Mixtures, states: int, products: bool) -> Counts:
        senones = len(mixtures.weights)
        width = 1 + 2 * DIMENSIONS
        return Counts(
            np.zeros((*mixtures.weights.shape, width)),
            np.zeros((states, width)),
            np.zeros(senones),
            np.zeros((senones * products, DIMENSIONS, DIMENSIONS)),
        )

    def add(self, utterance: Utterance, senone_of: Ints, terms: tuple[Floats, Floats], stays: Floats) -> float:
        """The utterance's log likelihood; minus infinity, and nothing is added, if it is too short for its words."""
        observations, states, first, targets, costs, initial, final = utterance
        senones, columns = np.unique(senone_of[states], return_inverse=True)
        scores, shares = mixture_scores(observations, terms[0][:, senones], terms[1][:, senones])
        own = stays[senone_of[states]]
        logs = np.repeat(np.log1p(-own), np.diff(first)) - costs
        logs[first[:-1]] = np.log(own)
        for beam in (_BEAM, np.inf):
            likelihood, chances, moves = forward_backward(first, targets, logs, initial, final, columns, scores, beam)
            if likelihood > -np.inf:
                break
        else:
            return likelihood
        moments = np.hstack([np.ones((len(observations), 1), np.float32), observations, observations**2])
        occupied = chances @ np.eye(len(senones), dtype=np.float32)[columns]
        weights = shares * occupied[:, None]
        weights[weights < 1e-8] = 0
        sums = weights.reshape(len(observations), -1).T @ moments
        self.by_gaussian[senones] += sums.reshape(-1, len(senones), moments.shape[1]).swapaxes(0, 1)
        if len(self.by_state):
            np.add.at(self.by_state, states, chances.T @ moments)
        np.add.at(self.stays, senone_of[states], moves[first[:-1]])
        if len(self.products):
            products = (observations[:, :, None] * observations[:, None]).reshape(len(observations), -1)
            self.products[senones] += (occupied.T @ products).reshape(-1, DIMENSIONS, DIMENSIONS)
        return likelihood
