"""The recognition network: a grammar, its words' pronunciations and the phones' models as one transducer.

It is the composition C ∘ L ∘ G of Mohri, Pereira and Riley (2002), built in one pass. The upper side of an arc names a
phone's model in its context; the lower side is the word that begins there.
"""

from __future__ import annotations

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Generic, TypeVar

import numpy as np

from ruleengine.algorithms import fst
from ruleengine.algorithms.ngrams.model import LanguageModel
from ruleengine.algorithms.ngrams.units import END, START, UNKNOWN
from ruleengine.algorithms.speech.acoustic import ALONE, FIRST, INSIDE, LAST, SILENCE
from ruleengine.model.arrays import Ints
from ruleengine.model.limits import check_limit, limit

Unit = TypeVar("Unit", bound=Hashable)
Phones = tuple[str, ...]

# In the units of the grammar's weights, which are negative natural logarithms.
_PAUSE_COST, _NOISE_COST = 0.3, 3.0


@dataclass(frozen=True, eq=False)
class Network(Generic[Unit]):
    transducer: fst.Transducer
    units: Sequence[Unit]  # the phones' models
    words: Sequence[tuple[str, int]]  # each word, with the number of its pronunciation
    unit_of: Ints  # by arc; -1 for none
    word_of: Ints


class _Composer(Generic[Unit]):
    """Words meet at a junction: a state of the grammar, the phone before it, and the phone that is to follow."""

    def __init__(
        self,
        grammar: fst.Transducer,
        lexicon: Mapping[str, Sequence[Phones]],
        unit: Callable[[str, str, str, int], Unit],
        fillers: Sequence[str],
    ) -> None:
        self.grammar, self.lexicon, self.fillers = grammar, lexicon, fillers
        self.builder = fst.Builder()
        self.units: dict[Unit, int] = {}
        self.words: dict[tuple[str, int], int] = {}
        self.nodes: dict[Hashable, int] = {}
        self.waiting: list[Callable[[], None]] = []
        self.size, self.most = 0, limit("network-size")
        self.unit = cache(lambda *place: str(self.units.setdefault(unit(*place), len(self.units))))
        self.leaving = cache(self._leaving)
        self.firsts = cache(self._firsts)

    def arc(self, source: int, target: int, unit: str = "", word: str = "", weight: float = 0.0) -> None:
        self.size += 1
        if self.size > self.most:
            check_limit("network-size", self.size, "the network for this grammar")
        self.builder.arc(source, target, unit, word, weight)

    def node(self, fill: Callable[..., None], *key: Hashable) -> int:
        """The node that `fill(node, *key)` gives its arcs, once."""
        if (node := self.nodes.get((fill.__name__, key))) is None:
            node = self.nodes[fill.__name__, key] = self.builder.state()
            self.waiting.append(lambda: fill(node, *key))
        return node

    def _leaving(self, state: int) -> dict[str, list[tuple[str, int, int, float]]]:
        """By first phone, each word, pronunciation, target and weight. Arcs with no word stand under ""."""
        leaving: dict[str, list[tuple[str, int, int, float]]] = {"": []}
        for _, target, word, _, weight in self.grammar.arcs(state):
            for number, phones in enumerate(self.lexicon.get(word, ()) if word else [("",)]):
                leaving.setdefault(phones[0] if phones else SILENCE, []).append((word, number, target, weight))
        return leaving

    def _firsts(self, state: int) -> dict[str, None]:
        further = (first for _, _, target, _ in self.leaving(state)[""] for first in self.firsts(target))
        return dict.fromkeys([SILENCE, *filter(None, self.leaving(state)), *further])

    def label(self, word: str, number: int) -> str:
        return str(self.words.setdefault((word, number), len(self.words)))

    def junction(self, state: int, left: str, right: str) -> int:
        return self.node(self.pause, state) if right == SILENCE else self.node(self.between, state, left, right)

    def between(self, node: int, state: int, left: str, right: str) -> None:
        for word, number, target, weight in self.leaving(state).get(right, ()):
            phones = self.lexicon[word][number]
            if len(phones) > 1:
                entry = self.node(self.word_start, word, number, target, self.unit(left, *phones[:2], FIRST))
            else:
                entry = self.node(self.word_end, word, number, target, left)
            self.arc(node, entry, weight=weight)
        for _, _, target, weight in self.leaving(state)[""]:
            if right in self.firsts(target):
                self.arc(node, self.junction(target, left, right), weight=weight)

    def pause(self, node: int, state: int) -> None:
        """Before a silence, a noise, a mark of punctuation, or the end."""
        silence = self.unit(SILENCE, SILENCE, SILENCE, ALONE)
        for filler in self.fillers:
            cost = _PAUSE_COST if filler == SILENCE else _NOISE_COST
            self.arc(node, self.node(self.after_pause, state), self.unit(SILENCE, filler, SILENCE, ALONE), "", cost)
        for word, number, target, weight in self.leaving(state).get(SILENCE, ()):
            self.arc(node, self.node(self.after_pause, target), silence, self.label(word, number), weight)
        for _, _, target, weight in self.leaving(state)[""]:
            self.arc(node, self.node(self.pause, target), weight=weight)
        self.builder.final(node, float(self.grammar.final[state]))

    def after_pause(self, node: int, state: int) -> None:
        for first in self.firsts(state):
            self.arc(node, self.junction(state, SILENCE, first))

    def word_start(self, node: int, word: str, number: int, target: int, unit: str) -> None:
        self.arc(node, self.node(self.word_body, word, number, target), unit, self.label(word, number))

    def word_body(self, node: int, word: str, number: int, target: int) -> None:
        phones = self.lexicon[word][number]
        for triphone in zip(phones, phones[1:], phones[2:], strict=False):
            self.arc(node, node := self.builder.state(), self.unit(*triphone, INSIDE))
        self.word_end(node, word, number, target, phones[-2])

    def word_end(self, node: int, word: str, number: int, target: int, left: str) -> None:
        phones = self.lexicon[word][number]
        position, label = (LAST, "") if len(phones) > 1 else (ALONE, self.label(word, number))
        rights: dict[str, list[str]] = {}
        for right in self.firsts(target):
            rights.setdefault(self.unit(left, phones[-1], right, position), []).append(right)
        for unit, (right, *more) in rights.items():
            fork = self.node(self.fork, target, phones[-1], right, *more) if more else None
            self.arc(node, fork or self.junction(target, phones[-1], right), unit, label)

    def fork(self, node: int, state: int, left: str, *rights: str) -> None:
        for right in rights:
            self.arc(node, self.junction(state, left, right))

    def network(self) -> Network[Unit]:
        self.after_pause(0, 0)
        while self.waiting:
            self.waiting.pop()()
        built = self.builder.build()
        numbers = np.array([int(symbol) if symbol.isdecimal() else -1 for symbol in built.symbols], np.int32)
        del self.unit, self.leaving, self.firsts  # They hold this object in a cycle.
        return Network(built, list(self.units), list(self.words), numbers[built.upper], numbers[built.lower])


def compile_network(
    grammar: fst.Transducer,
    lexicon: Mapping[str, Sequence[Phones]],
    unit: Callable[[str, str, str, int], Unit],
    fillers: Sequence[str] = (SILENCE,),
) -> Network[Unit]:
    """`grammar` accepts words, and has no cycle of arcs without one. A word with no phones is heard as a pause."""
    return _Composer(grammar, lexicon, unit, fillers).network()


def word_loop(words: Sequence[str]) -> fst.Transducer:
    builder = fst.Builder()
    builder.final(0)
    for word in words:
        builder.arc(0, 0, word, weight=np.log(len(words)))
    return builder.build()


def ngram_grammar(model: LanguageModel) -> fst.Transducer:
    """A state for each history, and an arc with no word to back off. The start changes places with the root."""
    check_limit("network-size", model.size, "the network for this language model")
    builder, sources, words = fst.Builder(), model.histories(), model.words[1:]
    states = [0, *(builder.state() for _ in model.suffixes[1:])]
    states[0], states[model.start] = states[model.start], 0
    logs, targets = model.step(sources, words)
    for source, word, log, target in zip(*(each.tolist() for each in (sources, words, logs, targets)), strict=True):
        if word == END and model.ends:
            builder.final(states[source], -log)
        elif word not in (START, END, UNKNOWN) and log > -np.inf:
            builder.arc(states[source], states[target], model.vocabulary[word], weight=-log)
    for source, (suffix, log) in enumerate(zip(model.suffixes.tolist(), model.log_backoffs.tolist(), strict=True)):
        if source and log > -np.inf:
            builder.arc(states[source], states[suffix], fst.EPSILON, weight=-log)
        if not model.ends:
            builder.final(states[source])
    return builder.build()


def words_of(grammar: fst.Transducer) -> list[str]:
    return [grammar.symbols[number] for number in np.unique(grammar.upper).tolist() if number]
