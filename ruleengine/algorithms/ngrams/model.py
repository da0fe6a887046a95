"""A back-off language model as a packed trie, which is also an automaton: a state is the node of a history."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import TYPE_CHECKING, Protocol, runtime_checkable

import numpy as np

from ruleengine.algorithms.ngrams.units import END, START, UNKNOWN, Units
from ruleengine.kernels.ngrams import Trie
from ruleengine.model.arrays import Floats, Ints, bounds_of
from ruleengine.model.column import Column
from ruleengine.model.limits import check_limit

if TYPE_CHECKING:
    from random import Random

    from ruleengine.algorithms.ngrams.levels import Level

ROOT = 0  # the empty history
ONWARDS = -1  # as a state: the one after the word before

# Up to this many n-grams, a model keeps double precision, so that it agrees with sums done by hand.
SMALL = 200_000


@dataclass(frozen=True, eq=False)
class LanguageModel:
    """Nodes are numbered by length and then by their words; word w's own node is w + 1. Logarithms are natural.

    A longest n-gram takes 8 bytes, and a shorter one, which is a history too, 20.
    """

    vocabulary: list[str]
    level_bounds: Ints  # where the nodes of each length start, from the root's on
    words: Ints  # by node, the last word
    log_probabilities: Floats  # by node
    first_children: Ints  # by history, and one more
    log_backoffs: Floats  # by history
    suffixes: Ints  # by history: the same without its first word
    ends: bool  # whether it knows how sentences end
    log_unseen_history: float = 0.0  # stupid back-off pays even to pass a history that was never seen

    @property
    def order(self) -> int:
        return len(self.level_bounds) - 2

    @property
    def size(self) -> int:
        """The number of n-grams."""
        return len(self.words) - 1

    @property
    def start(self) -> int:
        """The state at the start of a sentence."""
        return START + 1 if self.order > 1 else ROOT

    @cached_property
    def ids(self) -> Mapping[str, int]:
        return dict(zip(self.vocabulary, count()))

    @property
    def trie(self) -> Trie:
        """For a decoder's own loop. Each thread needs one of its own."""
        return Trie(self.words, self.first_children, self.suffixes, self.log_probabilities, self.log_backoffs)

    def encode(self, units: Column[str]) -> Ints:
        return units.encode(self.ids, UNKNOWN)

    def step(self, states: Ints, words: Ints) -> tuple[Floats, Ints]:
        """The logarithm of each word's probability in its state, and the state after it."""
        return self.trie.advance(states, words)

    def score(self, stream: Ints) -> tuple[Floats, Ints]:
        """`step` through sentences that each begin with `<s>`, which costs nothing."""
        logs, after = self.step(np.where(stream == START, ROOT, ONWARDS), stream)
        if self.log_unseen_history:
            places = np.arange(len(stream))
            lengths = places - np.maximum.accumulate(places * (stream == START)) + 1
            logs[1:] += self.log_unseen_history * self.unseen_histories(after, lengths)[:-1]
        logs[stream <= (START if self.ends else END)] = 0
        return logs, after

    def unseen_histories(self, states: Ints, lengths: Ints) -> Ints:
        """How many words each state lacks of the history that so many words could give."""
        lacking: Ints = np.minimum(lengths, self.order - 1) - (np.searchsorted(self.level_bounds, states, "right") - 1)
        return lacking

    def child(self, history: int, word: int) -> int | None:
        first, last = self.first_children[history : history + 2].tolist()
        node = first + int(np.searchsorted(self.words[first:last], word))
        return node if node < last and self.words[node] == word else None

    def history_of(self, node: int) -> int:
        return int(np.searchsorted(self.first_children, node, "right")) - 1

    def ngram(self, node: int) -> list[str]:
        words = []
        while node != ROOT:
            words.append(self.vocabulary[self.words[node]])
            node = self.history_of(node)
        return words[::-1]

    def histories(self) -> Ints:
        """By node, from the first unigram on."""
        return np.repeat(np.arange(len(self.suffixes)), np.diff(self.first_children))

    def node_keys(self) -> Ints:
        """A number for each node's history and word, from the first unigram on. They are in order."""
        keys: Ints = self.histories().astype(np.int64) * len(self.vocabulary) + self.words[1:]
        return keys

    def children(self, histories: Ints, words: Ints, keys: Ints) -> Ints:
        """As `child`, for many at once, with -1 for none. `keys` are the `node_keys`."""
        wanted = histories.astype(np.int64) * len(self.vocabulary) + words
        places = np.searchsorted(keys, wanted)
        return np.where(keys.take(places, mode="clip") == wanted, places + 1, -1)

    def find(self, grams: Ints) -> Ints:
        """The node of each n-gram, or -1."""
        keys = self.node_keys()
        nodes: Ints = np.zeros(grams.shape[1], np.intp)
        for words in grams:
            nodes = self.children(nodes, words, keys)
        return nodes

    def backoff_path(self, state: int) -> Iterator[int]:
        """The history, then its shorter and shorter suffixes."""
        while state != ROOT:
            yield state
            state = int(self.suffixes[state])
        yield ROOT

    def distribution(self, state: int) -> Floats:
        """The probability of every word in this state."""
        logs = np.zeros(len(self.vocabulary))
        for history in reversed(list(self.backoff_path(state))):
            children = slice(*self.first_children[history : history + 2].tolist())
            logs += self.log_backoffs[history]
            logs[self.words[children]] = self.log_probabilities[children]
        logs[START] = -np.inf
        return np.exp(logs)

    def likeliest(self, state: int, most: int) -> list[tuple[str, float]]:
        probabilities = self.distribution(state)
        probabilities[UNKNOWN] = 0
        least = np.partition(probabilities, -most)[-most] if most < len(probabilities) else 0
        words = np.flatnonzero(probabilities >= max(least * (1 - 1e-9), 1e-300)).tolist()
        words.sort(key=lambda word: (-float(f"{probabilities[word]:.9g}"), self.vocabulary[word]))
        return [(self.vocabulary[word], float(probabilities[word])) for word in words[:most]]

    def sample(self, random: Random) -> list[str]:
        """A sentence drawn word by word. `<UNK>` is never drawn."""
        words, state = list[str](), self.start
        while True:
            probabilities = self.distribution(state)
            probabilities[UNKNOWN] = 0
            totals = np.cumsum(probabilities)
            word = int(np.searchsorted(totals, random.random() * totals[-1], "right")) if totals[-1] else END
            if word == END:
                return words
            words.append(self.vocabulary[word])
            check_limit("sentence-words", len(words), "a sampled sentence")
            state = self.trie.follow(state, word)[1]


def pack(
    vocabulary: list[str], levels: Sequence[Level], logs: Sequence[Floats], backoffs: Sequence[Floats], *, ends: bool
) -> LanguageModel:
    """`backoffs[k]` are those of the histories of `levels[k]`."""
    bounds = bounds_of([1, *(len(level.word) for level in levels)])
    real = np.float64 if bounds[-1] <= SMALL else np.float32
    children = [np.bincount(level.history, minlength=len(own)) for level, own in zip(levels, backoffs, strict=True)]
    suffixes = [level.suffix + first for level, first in zip(levels[:-1], bounds, strict=False)]
    return LanguageModel(
        vocabulary,
        bounds,
        np.concatenate([[0], *(level.word for level in levels)], dtype=np.int32),
        np.concatenate([[0], *logs], dtype=real),
        (bounds_of(np.concatenate(children)) + 1).astype(np.int32),
        np.concatenate(backoffs, dtype=real),
        np.concatenate([[ROOT], *suffixes], dtype=np.int32),
        ends,
    )


@runtime_checkable
class Fluency(Protocol):
    """An `@ngrams` stage, as the stages that choose among sentences see it."""

    @property
    def model(self) -> LanguageModel: ...

    @property
    def units(self) -> Units: ...
