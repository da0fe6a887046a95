"""Analysis: the sequences of morphemes that spell a word. The kernel searches, and asks here for the rules' moves."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import chain, islice
from threading import RLock
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ruleengine.algorithms.fst.lookup import code_points
from ruleengine.algorithms.transducer.cascade import Cascade, State
from ruleengine.algorithms.transducer.inventory import Inventory, Morphs
from ruleengine.algorithms.transducer.letters import CAPITAL, END, FIRST_MARK, WORD_END, decomposed, letter_ends, split
from ruleengine.algorithms.transducer.lexicon import Morph
from ruleengine.algorithms.transducer.limits import LONGEST_WORD, search_limits
from ruleengine.algorithms.transducer.morphotactics import Kinds
from ruleengine.algorithms.transducer.network import SIGNS, Network
from ruleengine.kernels import two_level
from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import over_limit
from ruleengine.model.memo import memoized
from ruleengine.model.text import nfc

# Morphemes, their kinds, what their spelling assumed, and whether only generation can tell that they are spelt so.
Proposal: TypeAlias = tuple[Morphs, Kinds, int, bool]
# A letter of several code points gets a number from here on.
_FIRST_CLUSTER = 0x110000


class Paths(NamedTuple):
    """What the kernel found. A word's count is below 0 if it passed a limit."""

    counts: Ints
    ends: Ints  # for each path: its assumptions, and where its origins and its guessed letters end
    origins: Ints
    letters: Ints


class _Numbers(dict[object, int]):
    """Numbers things in the order in which they are first seen."""

    def __init__(self, *first: object) -> None:
        self.things: list[Any] = list(first)
        self.update((thing, number) for number, thing in enumerate(first))

    def __missing__(self, thing: object) -> int:
        self.things.append(thing)
        return self.setdefault(thing, len(self.things) - 1)


def failure(count: int) -> LimitError:
    return LimitError(
        over_limit("word-morphemes" if count == two_level.TOO_MANY_MORPHEMES else "analyses", "this word")
    )


class Analyser:
    """Proposes the sequences of morphemes that spell words. Their categories have still to be checked."""

    def __init__(
        self, inventory: Inventory, network: Network, cascade: Cascade, is_word: Callable[[Kinds, int], object]
    ) -> None:
        self.inventory, self.lexicon, self.network, self.cascade = inventory, inventory.lexicon, network, cascade
        self._symbols = {letter: number for number, letter in enumerate(self.lexicon.alphabet, network.first_letter)}
        self._states, self._letters, self.assumptions = _Numbers(cascade.start), _Numbers(), _Numbers(0)
        self._is_word, self._sequences, self._guesses = (
            is_word,
            memoized(self._sequence),
            memoized(self._fitting_guesses),
        )
        self._roles = cache(self._find_roles)
        self._lock = RLock()
        tables = network.transducer.tables
        self._search = two_level.Recogniser(
            tables, network.origins, network.first_letter, self._moves, cache(self._both)
        )

    def _moves(self, number: int, question: int, symbol: int) -> list[tuple[int, ...]] | None:
        state: State = self._states.things[number]
        if question == two_level.READING:
            read = self.network.transducer.symbols[symbol]
            moves = [(read, *arc) for arc in self.cascade.arcs(state, END if read == WORD_END else read)]
        else:
            ahead = self._letters.things[symbol - _FIRST_CLUSTER] if symbol >= _FIRST_CLUSTER else chr(symbol)
            ahead = ahead if symbol else END
            if question == two_level.WRITING and self.cascade.sources(state, ahead) is None:
                return None
            moves = self.cascade.moves(state, ahead, guessing=question == two_level.GUESSING)
        return [
            (
                symbol if question == two_level.READING else self._symbols.get(read, -1),
                *(self._states[following], self.assumptions[assumed], self._letters[read]),
                *(len(text), *map(ord, text)),
            )
            for read, text, following, assumed in moves
        ]

    def _both(self, one: int, other: int) -> int:
        first, second = self.assumptions.things[one], self.assumptions.things[other]
        return -1 if first & self.cascade.conditions.excluded_by(second) else self.assumptions[first | second]

    def _find_roles(self, allowed: frozenset[int] | None) -> bytes:
        kinds, count = self.lexicon.kinds, len(self.lexicon.kinds)
        usable = range(count) if allowed is None else allowed
        shapes = {kinds[kind].shape for kind in usable}
        guessed = (2 * (kinds[kind].shape in shapes) for kind in self.network.kinds[count:])
        return bytes([*bytes(len(SIGNS)), *(kind in usable for kind in range(count)), *guessed])

    def _encoded(self, words: Sequence[str]) -> tuple[Ints, Ints, Ints]:
        if max(map(len, words), default=0) > LONGEST_WORD:
            words = [word if len(word) <= LONGEST_WORD else "" for word in words]
        text = "\0".join([*words, ""])
        plain = text.isascii()
        words = words if plain else [word if word.isascii() else decomposed(word) for word in words]
        bounds = bounds_of(np.fromiter(map(len, words), np.intp, len(words)) + 1)
        points = ahead = code_points(text if plain else "\0".join([*words, ""]))
        if not plain:
            marked = np.unique(np.searchsorted(bounds, np.flatnonzero(points >= ord(FIRST_MARK)), "right") - 1)
            ahead = points.copy()
            for index, start in zip(marked.tolist(), bounds[marked].tolist(), strict=True):
                for at, rest in enumerate(letter_ends(words[index]), start):
                    if len(rest) > 1:
                        ahead[at] = _FIRST_CLUSTER + self._letters[rest]
        return points, ahead, bounds

    def paths(self, words: Sequence[str], guessing: bool, allowed: frozenset[int] | None = None) -> Paths:
        """With `allowed`, those whose morphemes begin with one of these kinds."""
        with self._lock:
            try:
                return Paths(*self._search.run(self._encoded(words), self._roles(allowed), guessing, search_limits()))
            except RecursionError:
                raise LimitError("this word has more morphemes than can be searched") from None

    def morphs(self, origins: Sequence[int]) -> Morphs:
        entries, runs = len(self.lexicon.forms), self.network.runs
        return tuple(chain(*[(self.lexicon.morph(one),) if one < entries else runs[one - entries] for one in origins]))

    def _sequence(self, origins: tuple[int, ...]) -> tuple[Morphs, Kinds, bool, int]:
        """The morphemes behind some origins, their kinds, whether any is irregular, and the place of a guess or -1."""
        morphs, guesses = self.morphs(origins), self.lexicon.guesses
        guess = next((at for at, morph in enumerate(morphs) if morph.entry in guesses and not morph.form), -1)
        irregular = any(morph.form in self.inventory.irregular for at, morph in enumerate(morphs) if at != guess)
        return morphs, tuple([morph.kind for morph in morphs]), irregular, guess

    def _fitting_guesses(self, kinds: Kinds, at: int, assumed: int, allowed: frozenset[int] | None) -> dict[int, Kinds]:
        """The kinds of guess that make a word in this place, each with the word's kinds."""
        guesses = self.inventory.guessers[self.lexicon.kinds[kinds[at]].shape]
        options = {self.lexicon.kind_of[entry] for _, entries in guesses for entry in entries}
        words = {kind: (*kinds[:at], kind, *kinds[at + 1 :]) for kind in options if allowed is None or kind in allowed}
        return {kind: word for kind, word in words.items() if self._is_word(word, assumed)}

    def proposals(
        self, words: Sequence[str], guessing: bool, allowed: frozenset[int] | None = None
    ) -> Iterator[list[Proposal] | LimitError]:
        """For each word, the sequences with one guessed stem, or with none."""
        found = self.paths(words, guessing, allowed)
        paths, origins, letters = iter(found.ends.tolist()), found.origins.tolist(), found.letters.tolist()
        assumptions, names = self.assumptions.things, self._letters.things
        origins_start = letters_start = 0
        for count in found.counts.tolist():
            proposals: list[Proposal] = []
            for number, origins_end, letters_end in islice(paths, max(count, 0)):
                morphs, kinds, irregular, at = self._sequences(tuple(origins[origins_start:origins_end]))
                if at < 0:
                    proposals.append((morphs, kinds, assumptions[number], irregular))
                elif fitting := self._guesses(kinds, at, assumptions[number], allowed):
                    stem = [names[letter] for letter in letters[letters_start:letters_end]]
                    for morph in self._guessed(stem, kinds[at]):
                        if morph.kind in fitting:
                            filled, listed = (
                                (*morphs[:at], morph, *morphs[at + 1 :]),
                                morph.form in self.inventory.irregular,
                            )
                            proposals.append((filled, fitting[morph.kind], assumptions[number], irregular or listed))
                origins_start, letters_start = origins_end, letters_end
            yield failure(count) if count < 0 else proposals

    def _guessed(self, stem: list[str], number: int) -> list[Morph]:
        """The guesses of this kind's shape that the spelling rules read as these letters."""
        kind, casing, capital = self.lexicon.kinds[number], self.cascade.casing, stem[0] == CAPITAL
        letters = [casing.upper(stem[1]), *stem[2:]] if capital else stem
        form = nfc("".join(letters))
        if not form.isascii() and list(split(form)) != letters:
            return []
        if (capital or not form.islower()) and list(casing.set_aside(letters) if kind.stem else letters) != stem:
            return []
        return self.inventory.guessed_as(form, kind.shape)
