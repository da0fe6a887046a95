"""Paths through the candidates of many sentences at once, in log space.

Rabiner (1989), "A tutorial on hidden Markov models and selected applications in speech recognition".

A *cell* is a token, or the start or end of a sentence. Cells are stored step by step: the starts of all sentences,
then all first words, and so on, so each step of a recursion is one slice. A *node* is a candidate of a cell; in a
trigram model it is that candidate together with one of the cell before. Either way the nodes that lead to a node are
neighbours in memory, and a step is one `reduceat`.
"""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruleengine.kernels.viterbi import TIE
from ruleengine.model.arrays import Floats, Ints, bounds_of, ranges

# Stands for the logarithm of 0. Being finite, it still ranks the paths of a sentence that has no possible one.
IMPOSSIBLE = -1e9


@dataclass(frozen=True, eq=False)
class Table:
    """`scores[history, state]` is log P(state | history). The last state is the edge of the sentence.

    In a bigram model a history is a state. In a trigram model it is `histories[state before last, last state]`.
    """

    scores: Floats
    histories: Ints | None = None

    @property
    def edge(self) -> int:
        return int(self.scores.shape[1]) - 1


@dataclass(frozen=True, eq=False)
class Options:
    """The states that tokens may have, with their emission scores. A token has a run of them, shared with its like."""

    sentence_bounds: Ints
    firsts: Ints
    sizes: Ints
    states: Ints
    emissions: Floats

    def of_sentences(self, first: int, end: int) -> Options:
        bounds = self.sentence_bounds[first : end + 1]
        words = slice(bounds[0], bounds[-1])
        return Options(bounds - bounds[0], self.firsts[words], self.sizes[words], self.states, self.emissions)

    def unshared(self) -> Options:
        listed = ranges(self.firsts, self.sizes)
        firsts = bounds_of(self.sizes)[:-1]
        return Options(self.sentence_bounds, firsts, self.sizes, self.states[listed], self.emissions[listed])


def logarithms(probabilities: Floats) -> Floats:
    scores: Floats = np.log(probabilities, out=np.full(probabilities.shape, IMPOSSIBLE), where=probabilities > 0)
    return scores


def runs(starts: Ints, sizes: Ints) -> tuple[Ints, Ints]:
    """The ranges `start .. start + size` end to end, and where each begins among them."""
    ends = sizes.cumsum()
    begins = ends - sizes
    members = (starts - begins).repeat(sizes)
    members += np.arange(len(members))
    return members, begins


def first_best(scores: Floats, begins: Ints, sizes: Ints) -> Ints:
    """The index of the first highest score of each run."""
    best = np.maximum.reduceat(scores, begins)
    winners = (scores >= (best - TIE).repeat(sizes)).nonzero()[0]
    return winners[winners.searchsorted(begins)]


class Lattice:
    def __init__(self, options: Options, transitions: Table) -> None:
        self._options = options
        self._scores = transitions.scores.ravel()
        self._lay_out_cells(np.diff(options.sentence_bounds))
        self._lay_out_nodes(transitions)

    def _lay_out_cells(self, lengths: Ints) -> None:
        self._order = np.argsort(-lengths, kind="stable")
        lengths = lengths[self._order]
        # Longest first, so the sentences that are still going at a step are the first `_widths[step]`.
        self._widths = np.searchsorted(-lengths - 2, -np.arange(int(lengths.max(initial=0)) + 2))
        self._steps = bounds_of(self._widths)
        step = np.arange(len(self._widths)).repeat(self._widths)
        rank = np.arange(len(step)) - self._steps[step]
        self._last_cells = self._steps[lengths + 1] + np.arange(len(lengths))
        self._previous = self._steps[np.maximum(step - 1, 0)] + rank
        self._tokens = self._options.sentence_bounds[self._order][rank] + step - 1
        self._tokens[: len(lengths)] = self._tokens[self._last_cells] = self._options.sentence_bounds[-1]

    def _lay_out_nodes(self, transitions: Table) -> None:
        options = self._options
        # One more token, with one option, stands for every edge.
        states, emissions = np.append(options.states, transitions.edge), np.append(options.emissions, 0.0)
        firsts = np.append(options.firsts, len(options.states))[self._tokens]
        sizes = np.append(options.sizes, 1)[self._tokens]
        self.options, begins = runs(firsts, sizes)
        before = sizes[self._previous]
        if transitions.histories is None:
            self._nodes = np.append(begins, len(self.options))
            self._source_starts, self._source_sizes = begins[self._previous].repeat(sizes), before.repeat(sizes)
            self.states = self.histories = states[self.options]
        else:
            self._nodes = bounds_of(sizes * before)
            earlier, _ = runs(firsts[self._previous].repeat(sizes), before.repeat(sizes))
            self.options = self.options.repeat(before.repeat(sizes))
            source = self._previous.repeat(sizes * before)
            self._source_sizes = before[source]
            self._source_starts = self._nodes[source] + (earlier - firsts[source]) * self._source_sizes
            self.states = states[self.options]
            self.histories = transitions.histories[states[earlier], self.states]
        self._emissions = emissions[self.options]
        self._rows = self.histories * transitions.scores.shape[1]

    def _step_nodes(self, step: int) -> slice:
        return slice(self._nodes[self._steps[step]], self._nodes[self._steps[step + 1]])

    def _arcs(self, nodes: slice | Ints) -> tuple[Ints, Ints, Ints]:
        """For the arcs into `nodes`: their sources, their places among the transitions, and where each node's begin."""
        sizes = self._source_sizes[nodes]
        sources, begins = runs(self._source_starts[nodes], sizes)
        places = self._rows.take(sources)
        places += self.states[nodes].repeat(sizes)
        return sources, places, begins

    def _sweep(self, combine: np.ufunc) -> Floats:
        scores = self._emissions.copy()
        for step in range(1, len(self._widths)):
            nodes = self._step_nodes(step)
            sources, places, begins = self._arcs(nodes)
            scores[nodes] += combine.reduceat(scores.take(sources) + self._scores.take(places), begins)
        return scores

    @cached_property
    def best(self) -> Floats:
        """For each node, the score of the best path that ends there."""
        return self._sweep(np.maximum)

    @cached_property
    def forward(self) -> Floats:
        """For each node, the score of all the paths that end there."""
        return self._sweep(np.logaddexp)

    def _last_nodes(self) -> tuple[Ints, Ints, Ints]:
        sizes = np.diff(self._nodes)[self._last_cells]
        return *runs(self._nodes[self._last_cells], sizes), sizes

    def sentence_scores(self, combine: np.ufunc) -> Floats:
        """With `np.maximum` the score of each sentence's best path; with `np.logaddexp`, of all its paths."""
        nodes, begins, _ = self._last_nodes()
        totals = np.empty(len(self._order))
        totals[self._order] = combine.reduceat((self.best if combine is np.maximum else self.forward)[nodes], begins)
        return totals

    def best_by_option(self) -> Floats:
        """The trellis: for each option, the score of the best path that ends there."""
        scores = np.full(len(self._options.states) + 1, -np.inf)
        np.maximum.at(scores, self.options, self.best)
        return scores[:-1]

    def back_pointers(self) -> tuple[Ints, Floats]:
        """For each option, the state before it on the best path that ends there, and the score of that transition."""
        nodes = slice(self._step_nodes(0).stop, len(self.options))
        sources, places, _ = self._arcs(nodes)
        targets = self.options[nodes].repeat(self._source_sizes[nodes])
        order = np.lexsort((-(self.best[sources] + self._scores[places]), targets))
        best = order[np.unique(targets[order], return_index=True)[1][:-1]]
        return self.states[sources[best]], self._scores[places[best]]

    def expected_counts(self) -> tuple[Floats, Floats]:
        """How often each transition and each option is expected to be used. Impossible sentences count for nothing."""
        shares = np.zeros(len(self.options))
        nodes, _, sizes = self._last_nodes()
        totals = self.sentence_scores(np.logaddexp)[self._order].repeat(sizes)
        shares[nodes] = np.exp(self.forward[nodes] - totals) * (totals > IMPOSSIBLE / 2)
        used = np.zeros(len(self._scores))
        for step in range(len(self._widths) - 1, 0, -1):
            here = self._step_nodes(step)
            sources, places, _ = self._arcs(here)
            targets = np.arange(here.start, here.stop).repeat(self._source_sizes[here])
            through = self.forward[sources] + self._scores[places] + self._emissions[targets]
            flow = shares[targets] * np.exp(through - self.forward[targets])
            np.add.at(shares, sources, flow)
            np.add.at(used, places, flow)
        by_option = np.bincount(self.options, shares, len(self._options.states) + 1)
        return used, by_option[:-1].astype(np.float64)
