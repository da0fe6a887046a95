"""Personalised PageRank, word to word: Agirre and Soroa (2009), with sense counts as in Agirre and others (2018).

A word's senses are ranked by a walk that restarts at the other words. Rank is linear in where the walk restarts, so
one walk for each distinct word serves all its neighbours, and tells what each of them gave.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise

import numpy as np
from scipy import sparse

from ruleengine.algorithms.vectors.weighting import Matrix, Stored, rows_of, stochastic, tally, with_values
from ruleengine.model.arrays import Floats, Ints, ranges
from ruleengine.model.items import item_starts
from ruleengine.model.text import lower
from ruleengine.model.thesaurus import Thesaurus
from ruleengine.model.trace import Figure, Row
from ruleengine.notations.senses.choosing import Choices, Working
from ruleengine.notations.senses.glosses import Glosses

PASSAGE = 1000  # words with senses
_NEAR = 10
_WALKS_AT_ONCE = 128
_MOST_SYNSETS_SHOWN = 40
_ITERATIONS_SHOWN = 4
_GIVERS_SHOWN = 3

# A word of a gloss says little if it is in more than this share of the glosses, and in more than so many.
_COMMON_SHARE, _COMMON_GLOSSES = 0.005, 100
# It stands for each of its senses that is at least this share as frequent as the commonest.
_LIKELY_SENSE = 0.3


def graph_of(thesaurus: Thesaurus, glosses: Glosses) -> Matrix:
    """The chance of each step: along a link, or between a synset and the likely senses of the words in its gloss."""
    size, words = len(thesaurus.names), np.array([thesaurus.word_ids.get(term, -1) for term in glosses.terms], np.intp)
    telling = (words >= 0) & (glosses.holding <= max(_COMMON_SHARE * size, _COMMON_GLOSSES))
    senses = (thesaurus.sense_count + _LIKELY_SENSE, (thesaurus.sense_word, thesaurus.sense_synset))
    shares = stochastic(sparse.csr_array(senses, (len(thesaurus.words), size)))[words[telling]]
    most = np.zeros(shares.shape[0])
    np.maximum.at(most, rows_of(shares), shares.data)
    weights = (glosses.idf[telling] / math.log(max(size, 2)))[rows_of(shares)]
    shares = with_values(shares, shares.data * (shares.data >= _LIKELY_SENSE * most[rows_of(shares)]) * weights)
    glossed, links = glosses.matrix[:, np.flatnonzero(telling)] @ shares, tally(*thesaurus.edges(), (size, size))
    edges = (glossed + glossed.T + with_values(links, np.ones(links.nnz))).tocsr()
    return stochastic(with_values(edges, edges.data * (edges.indices != rows_of(edges))))


def _passages(choices: Choices) -> Iterator[tuple[Ints, Ints]]:
    """Words with senses, about `PASSAGE` at a time, and the passage of each. A long item is cut into equal ones."""
    words, batch = np.flatnonzero(choices.sizes), choices.batch
    items = np.searchsorted(words, [*batch.bounds[item_starts(batch)], len(batch)]).tolist()
    cuts = [0]
    for first, last in pairwise(items):
        cuts += np.linspace(first, last, math.ceil((last - first) / PASSAGE) + 1).astype(int).tolist()[1:]
    passages, start = np.repeat(np.arange(len(cuts) - 1), np.diff(cuts)), 0
    for end, following in pairwise([*cuts[1:], math.inf]):
        if following - start > PASSAGE:
            yield words[start : int(end)], passages[start : int(end)]
            start = int(end)


def _shares(chosen: np.ndarray) -> Floats:
    shares: Floats = chosen / np.maximum(chosen.sum(axis=1, keepdims=True), 1)
    return shares


@dataclass(frozen=True, eq=False)
class PageRank:
    graph: Stored
    damping: float
    iterations: int

    @property
    def title(self) -> str:
        return f"PageRank, damping {self.damping:g}, {self.iterations} iterations"

    @cached_property
    def _steps(self) -> Matrix:
        return self.graph.matrix()

    def _ranks(self, restarts: Matrix, synsets: Ints) -> Floats:
        """The rank of these synsets in each walk. The last step, which is the widest, goes to them alone."""
        ranks, last_step = [], self._steps[:, synsets]
        for first in range(0, restarts.shape[0], _WALKS_AT_ONCE):
            rank = start = restarts[first : first + _WALKS_AT_ONCE].astype(self._steps.dtype)
            for _ in range(self.iterations - 1):
                rank = (1 - self.damping) * start + self.damping * (rank @ self._steps)
                if not isinstance(rank, np.ndarray) and rank.nnz * 4 > math.prod(rank.shape):
                    rank = rank.toarray()
            rank = (1 - self.damping) * start[:, synsets] + self.damping * (rank @ last_step)
            ranks.append(rank if isinstance(rank, np.ndarray) else rank.toarray())
        return np.concatenate(ranks, dtype=float)

    def scores(self, choices: Choices, showing: bool) -> tuple[Floats, Working]:
        batch, ranks = choices.batch, np.zeros(len(choices.senses))
        priors = choices.thesaurus.sense_count[choices.senses] + 1.0
        lemmas, givers, restarts_of = batch.attribute("lemma").map(lower), dict[int, str](), dict[int, Floats]()
        for words, passages in _passages(choices):
            _, firsts, kinds = np.unique(choices.by_word.codes[words], return_index=True, return_inverse=True)
            models, places = words[firsts], np.arange(len(words))
            seeds = ranges(choices.bounds[models], choices.sizes[models])
            cells = (np.repeat(np.arange(len(models)), choices.sizes[models]), choices.synsets[seeds])
            restarts = stochastic(sparse.csr_array((priors[seeds], cells), (len(models), self.graph.width)))
            others = (passages == passages[:, None]) & (lemmas.codes[words] != lemmas.codes[words, None])
            near = others & (np.abs(places - places[:, None]) <= _NEAR)
            context = (_shares(others) + _shares(near)) / 2 @ tally(places, kinds, (len(words), len(models)))
            rows = np.flatnonzero(choices.sizes[words] > 1)
            own = ranges(choices.bounds[words[rows]], choices.sizes[words[rows]])
            synsets, columns = np.unique(choices.synsets[own], return_inverse=True)
            walks, owners = self._ranks(restarts, synsets), np.repeat(rows, choices.sizes[words[rows]])
            ranks[own] = (context @ walks)[owners, columns]
            for choice, row, column in zip(own.tolist(), owners, columns, strict=True) if showing else ():
                given = context[row] * walks[:, column]
                most = [kind for kind in np.argsort(-given, kind="stable")[:_GIVERS_SHOWN] if given[kind]]
                givers[choice] = ", ".join(f"{lemmas[models[at]]} {given[at] / given.sum():.0%}" for at in most)
                if self.graph.width <= _MOST_SYNSETS_SHOWN:
                    restarts_of[int(words[row])] = context[row] @ restarts
        scores = priors * np.sqrt(ranks)

        def shown(choice: int) -> tuple[str, ...]:
            return f"{priors[choice] - 1:.0f}", f"{ranks[choice]:.4g}", givers[choice], f"{scores[choice]:.4g}"

        def figures(word: int) -> list[Figure]:
            return [self._iterations(choices, word, restarts_of[word])] if word in restarts_of else []

        return scores, Working(("count", "rank", "given by", "score"), shown, figures)

    def _iterations(self, choices: Choices, word: int, restart: Floats) -> Figure:
        ranks, batch = [restart], choices.batch
        for _ in range(self.iterations):
            ranks.append((1 - self.damping) * restart + self.damping * (ranks[-1] @ self._steps))
        shown = sorted({*range(min(_ITERATIONS_SHOWN, self.iterations)), self.iterations})
        own, place = choices.synsets[choices.of_word(word)], int(batch.position[word])
        rows = [
            Row((name, *(f"{ranks[at][synset]:.4f}" for at in shown)), (), (place,), synset in own)
            for synset, name in enumerate(choices.thesaurus.names)
        ]
        title = f"{batch.column('form')[word]}-{place + 1}: the rank after each iteration"
        return Figure("steps", int(batch.sentence_of[word]), title, ("synset", *map(str, shown)), rows)
