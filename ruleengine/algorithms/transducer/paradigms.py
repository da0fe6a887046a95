"""The words that can be built round given morphemes by adding others."""

from collections.abc import Iterator, Sequence
from enum import Enum
from functools import cache, lru_cache
from itertools import product
from typing import NamedTuple

from ruleengine.algorithms import categories
from ruleengine.algorithms.transducer.inventory import Inventory, Morphs
from ruleengine.algorithms.transducer.lexicon import Kind, Morph
from ruleengine.algorithms.transducer.limits import MOST_MORPHEMES, SILENT_MORPHEMES, check_tries
from ruleengine.algorithms.transducer.morphotactics import WORD_START, Kinds, Morphotactics, Reading
from ruleengine.algorithms.transducer.rules import Pairs, carries

MEMO_SIZE = 1 << 12
ADDED = -1


class Analysis(NamedTuple):
    morphs: Morphs
    reading: Reading


class Adding(Enum):
    """Which morphemes may be added."""

    EMPTY = 1
    ENDINGS = 2  # those that are no part of a lemma
    EITHER = 3

    def allows(self, kind: Kind) -> bool:
        return (kind.empty and self is not Adding.ENDINGS) or (not kind.in_lemma and self is not Adding.EMPTY)


class Frame(NamedTuple):
    """A word's kinds, and for each the given morpheme that fills it, or ADDED."""

    kinds: Kinds
    places: tuple[int, ...]
    reading: Reading


class Paradigms:
    def __init__(self, inventory: Inventory, tactics: Morphotactics) -> None:
        self.inventory = inventory
        self.kinds = inventory.lexicon.kinds
        self.tactics = tactics
        self._frames = lru_cache(MEMO_SIZE)(self._find_frames)
        self._addable = cache(self._find_addable)
        self._still_to_come = cache(self._find_still_to_come)
        self._open = [_open_features(kind) for kind in self.kinds]

    def words(
        self, given: Sequence[Sequence[Morph]], adding: Adding, wanted: Pairs = (), loosely: bool = False
    ) -> list[Analysis]:
        """The words with one of each set of given morphemes, in that order, that carry the wanted features.

        With `loosely` it is enough that they carry no other value for them.
        """
        found: list[Analysis] = []
        choices = tuple(tuple(dict.fromkeys(morph.kind for morph in morphs)) for morphs in given)
        for kinds, places, reading in self._frames(choices, adding, wanted, loosely):
            fillers = [
                self._of_kind(kind) if place == ADDED else [morph for morph in given[place] if morph.kind == kind]
                for kind, place in zip(kinds, places, strict=True)
            ]
            for morphs in product(*fillers):
                found.append(Analysis(morphs, reading))
                check_tries(len(found))
        return found

    def _of_kind(self, kind: int) -> list[Morph]:
        return list(map(self.inventory.lexicon.morph, self.inventory.by_kind[kind]))

    def _find_addable(self, following: frozenset[int], adding: Adding) -> list[int]:
        return [kind for kind in sorted(following) if adding.allows(self.kinds[kind]) and self.inventory.by_kind[kind]]

    def _find_still_to_come(self, following: frozenset[int]) -> set[tuple[str, str]]:
        return {pair for kind in self.tactics.reachable(following) for pair in self._offered(kind)}

    def _offered(self, kind: int) -> Pairs:
        return self.kinds[kind].features + self._open[kind]

    def _find_frames(self, choices: tuple[Kinds, ...], adding: Adding, wanted: Pairs, loosely: bool) -> list[Frame]:
        frames = []
        agenda: list[tuple[Kinds, tuple[int, ...], int]] = [((), (), 0)]
        for kinds, places, used in agenda:
            if kinds and used == len(choices) and self.tactics.may_end(kinds[-1]):
                readings = self.tactics.readings(kinds)
                frames += [Frame(kinds, places, one) for one in readings if _suits(one, wanted, loosely)]
            for kind, place in self._next(kinds, choices[used:][:1], used, adding):
                if self._promising((*kinds, kind), wanted, loosely):
                    agenda.append(((*kinds, kind), (*places, place), used + (place != ADDED)))
            check_tries(len(agenda))
        return frames

    def _next(self, kinds: Kinds, choices: tuple[Kinds, ...], used: int, adding: Adding) -> Iterator[tuple[int, int]]:
        """An added morpheme that is not empty occurs once at most, so that a paradigm is finite."""
        if len(kinds) >= MOST_MORPHEMES:
            return
        following = self.tactics.following(kinds[-1] if kinds else WORD_START)
        recent = kinds[-SILENT_MORPHEMES:]
        silent = len(recent) == SILENT_MORPHEMES and all(self.kinds[kind].empty for kind in recent)
        for kind in self._addable(following, adding):
            if not silent if self.kinds[kind].empty else kind not in kinds:
                yield kind, ADDED
        for kind in choices[0] if choices else ():
            if kind in following and not (silent and self.kinds[kind].empty):
                yield kind, used

    def _promising(self, kinds: Kinds, wanted: Pairs, loosely: bool) -> bool:
        """Whether a word that begins so can still have the wanted features."""
        if not wanted:
            return True
        offered = {pair for kind in kinds for pair in self._offered(kind)}
        to_come = self._still_to_come(self.tactics.following(kinds[-1]))
        named = {name for kind in kinds for name, _ in self.kinds[kind].features}
        return all(
            ((loosely or value == "no") and name not in named)
            or any(pair in offered or pair in to_come for pair in ((name, value), (name.partition(".")[0], "")))
            for name, value in wanted
        )


def _open_features(kind: Kind) -> Pairs:
    """The features of a word that this morpheme may fill through a variable, each with an empty value."""
    features = categories.innermost(kind.category).features
    return tuple((name, "") for name, value in features if not isinstance(value, str))


def _suits(reading: Reading, wanted: Pairs, loosely: bool) -> bool:
    if loosely:
        return all(reading.features.get(name, value) == value for name, value in wanted)
    return carries(reading.features, wanted)
