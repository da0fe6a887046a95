"""Analysis: the sequences of morphemes that spell a word. The kernel searches, and asks here for the rules' moves."""

from collections.abc import Callable, Iterator, Sequence
from functools import cache
from itertools import islice
from threading import RLock
from typing import Any, NamedTuple, TypeAlias

import numpy as np

from ruleengine.algorithms.fst.lookup import code_points
from ruleengine.algorithms.transducer.cascade import Cascade, State
from ruleengine.algorithms.transducer.inventory import Inventory, Morphs
from ruleengine.algorithms.transducer.letters import CAPITAL, END, FIRST_MARK, WORD_END, decomposed, letter_ends, split
from ruleengine.algorithms.transducer.lexicon import Kind, Morph
from ruleengine.algorithms.transducer.limits import LONGEST_WORD, search_limits
from ruleengine.algorithms.transducer.morphotactics import Kinds, Reading
from ruleengine.algorithms.transducer.network import SIGNS, Network
from ruleengine.kernels import two_level
from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import over_limit
from ruleengine.model.text import nfc

Readings: TypeAlias = tuple[Reading, ...]
# Morphemes, what they make, and whether only generation can tell that they are spelt so.
Proposal: TypeAlias = tuple[Morphs, Readings, bool]
# A letter of several code points gets a number from here on.
_FIRST_CLUSTER = 0x110000


class Paths(NamedTuple):
    """What the kernel found. A word's count is below 0 if it passed a limit."""

    words: Ints  # by index, in the order in which they were searched
    counts: Ints
    rows: Ints  # for each path: its pattern, its stem's entry or -1, and where its guessed letters end
    letters: Ints


class Pattern(NamedTuple):
    """A word but for one morpheme, a listed or a guessed stem, which may be missing. `readings` go by its kind."""

    before: Morphs
    after: Morphs
    readings: dict[int, Readings]
    irregular: bool
    guess: Kind | None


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
    """Proposes the sequences of morphemes that spell words. `readings` says what some kinds make, given what their
    spelling assumed about the word's features."""

    def __init__(
        self, inventory: Inventory, network: Network, cascade: Cascade, readings: Callable[[Kinds, int], Readings]
    ) -> None:
        self.inventory, self.lexicon, self.network, self.cascade = inventory, inventory.lexicon, network, cascade
        self._symbols = {letter: number for number, letter in enumerate(self.lexicon.alphabet, network.first_letter)}
        self._states, self._letters, self._assumptions = _Numbers(cascade.start), _Numbers(), _Numbers(0)
        self._readings, self.pattern = readings, cache(self._pattern)
        self._roles = cache(self._find_roles)
        self._lock = RLock()
        tables = network.transducer.tables
        self._search = two_level.Recogniser(
            tables, network.origins, network.stems, network.first_letter, self._moves, cache(self._both)
        )

    @property
    def size(self) -> int:
        return self.cascade.size + self._search.pattern_count()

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
                *(self._states[following], self._assumptions[assumed], self._letters[read]),
                *(len(text), *map(ord, text)),
            )
            for read, text, following, assumed in moves
        ]

    def _both(self, one: int, other: int) -> int:
        first, second = self._assumptions.things[one], self._assumptions.things[other]
        return -1 if first & self.cascade.conditions.excluded_by(second) else self._assumptions[first | second]

    def _find_roles(self, allowed: frozenset[int] | None, guessing: bool) -> tuple[bytes, bytes]:
        kinds, count, roots = self.lexicon.kinds, len(self.lexicon.kinds), self.network.roots
        usable = range(count) if allowed is None else allowed
        shapes = {kinds[kind].shape for kind in usable if guessing}
        guessed = (2 * (kinds[kind].shape in shapes) for kind in self.network.kinds[count:])
        roles = bytes([*bytes(len(SIGNS)), *(kind in usable for kind in range(count)), *guessed])
        states = range(max(roots, default=0) + 1)
        return roles, bytes(state not in roots or any(roles[symbol] for symbol in roots[state]) for state in states)

    def _encoded(self, words: Sequence[str]) -> tuple[Ints, Ints, Ints, Ints]:
        lengths = np.fromiter(map(len, words), np.intp, len(words))
        if lengths.max(initial=0) > LONGEST_WORD:
            return self._encoded([word if len(word) <= LONGEST_WORD else "" for word in words])
        text = "\0".join([*words, ""])
        plain = text.isascii()
        words = words if plain else [word if word.isascii() else decomposed(word) for word in words]
        bounds = bounds_of((lengths if plain else np.fromiter(map(len, words), np.intp, len(words))) + 1)
        points = ahead = code_points(text if plain else "\0".join([*words, ""]))
        if not plain:
            marked = np.unique(np.searchsorted(bounds, np.flatnonzero(points >= ord(FIRST_MARK)), "right") - 1)
            ahead = points.copy()
            for index, start in zip(marked.tolist(), bounds[marked].tolist(), strict=True):
                for at, rest in enumerate(letter_ends(words[index]), start):
                    if len(rest) > 1:
                        ahead[at] = _FIRST_CLUSTER + self._letters[rest]
        return points, ahead, bounds[:-1], bounds[1:] - 1

    def paths(self, words: Sequence[str], guessing: bool, allowed: frozenset[int] | None = None) -> Paths:
        """With `allowed`, those whose morphemes begin with one of these kinds."""
        text, ahead, starts, ends = self._encoded(words)
        # Words that begin alike meet the same states, which are then still in the processor's cache.
        initials = sum((text[np.minimum(starts + at, ends)] & 31) << (10 - 5 * at) for at in range(3))
        order = np.argsort(np.asarray(initials, np.uint16), kind="stable")
        encoded = text, ahead, starts[order], ends[order]
        with self._lock:
            try:
                return Paths(
                    order, *self._search.run(encoded, self._roles(allowed, guessing), guessing, search_limits())
                )
            except RecursionError:
                raise LimitError("this word has more morphemes than can be searched") from None

    def _pattern(self, number: int) -> Pattern:
        *origins, assumed = self._search.pattern(number)
        lexicon, entries = self.lexicon, len(self.lexicon.forms)
        stem = next((origin for origin in origins if origin in lexicon.guesses), None)
        morphs: Morphs = ()
        at, kinds, guess = -1, [-1], None
        for origin in origins:
            if origin == stem:
                at, guess = len(morphs), lexicon.kinds[lexicon.kind_of[origin]]
                kinds = [lexicon.kind_of[one] for _, some in self.inventory.guessers[guess.shape] for one in some]
            elif origin < 0:
                at, kinds = len(morphs), [-1 - origin]
            else:
                morphs += (lexicon.morph(origin),) if origin < entries else self.network.runs[origin - entries]
        before, after = morphs[: max(at, 0)], morphs[max(at, 0) :]
        words = {
            kind: (*(one.kind for one in before), *[kind][: at >= 0], *(one.kind for one in after)) for kind in kinds
        }
        readings = {kind: self._readings(word, self._assumptions.things[assumed]) for kind, word in words.items()}
        irregular = any(morph.form in self.inventory.irregular for morph in morphs)
        return Pattern(before, after, {kind: made for kind, made in readings.items() if made}, irregular, guess)

    def proposals(
        self, words: Sequence[str], guessing: bool, allowed: frozenset[int] | None = None
    ) -> Iterator[tuple[int, list[Proposal] | LimitError]]:
        """For each word by its index, the sequences with one guessed stem, or with none."""
        found = self.paths(words, guessing, allowed)
        rows, letters = iter(found.rows.tolist()), list(map(self._letters.things.__getitem__, found.letters.tolist()))
        forms, kind_of, start = self.lexicon.forms, self.lexicon.kind_of, 0
        for word, count in zip(found.words.tolist(), found.counts.tolist(), strict=True):
            if not count:
                continue
            proposals: list[Proposal] = []
            for number, stem, end in islice(rows, max(count, 0)):
                before, after, readings, irregular, guess = self.pattern(number)
                if not readings:
                    pass
                elif guess:
                    for morph in self._guessed(letters[start:end], guess):
                        if morph.kind in readings and (allowed is None or morph.kind in allowed):
                            listed = irregular or morph.form in self.inventory.irregular
                            proposals.append(((*before, morph, *after), readings[morph.kind], listed))
                elif stem < 0:
                    proposals.append((after, readings[-1], irregular))
                else:
                    morph = Morph(stem, forms[stem], kind_of[stem])
                    proposals.append(((*before, morph, *after), readings[morph.kind], irregular))
                start = end
            yield word, failure(count) if count < 0 else proposals

    def _guessed(self, stem: list[str], kind: Kind) -> list[Morph]:
        """The guesses of this kind's shape that the spelling rules read as these letters."""
        casing, capital = self.cascade.casing, stem[0] == CAPITAL
        letters = [casing.upper(stem[1]), *stem[2:]] if capital else stem
        form = nfc("".join(letters))
        if not form.isascii() and list(split(form)) != letters:
            return []
        if (capital or not form.islower()) and list(casing.set_aside(letters) if kind.stem else letters) != stem:
            return []
        return self.inventory.guessed_as(form, kind.shape)
