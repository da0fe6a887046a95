"""The words that can be built round given morphemes by adding others."""

from collections.abc import Callable, Iterator, Sequence
from enum import Enum
from functools import cache, partial, reduce
from itertools import product
from operator import or_
from typing import NamedTuple

from ruleengine.algorithms import categories
from ruleengine.algorithms.transducer.inventory import Inventory, Morphs
from ruleengine.algorithms.transducer.lexicon import Kind, Morph
from ruleengine.algorithms.transducer.limits import SILENT_MORPHEMES, check_morphemes, check_tries
from ruleengine.algorithms.transducer.morphotactics import WORD_START, Kinds, Morphotactics, Reading
from ruleengine.algorithms.transducer.rules import Pairs, carries
from ruleengine.model.memo import memoized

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
        self._frames = memoized(self._find_frames)
        self._addable = cache(self._find_addable)
        self._demand = memoized(partial(_Demand, tactics))
        self._of_kind, self._first_words = cache(self._morphs_of), memoized(self._find_first_words)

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

    def first_word(self, core: Morphs, wanted: Pairs) -> Analysis | None:
        """Of the words that add only endings to these morphemes and carry the features, the first in the file."""
        words = [
            Analysis(
                tuple(morph if place == ADDED else core[place] for morph, place in zip(morphs, places, strict=True)),
                reading,
            )
            for places, (morphs, reading) in self._first_words(tuple([morph.kind for morph in core]), wanted).items()
        ]
        return min(words, key=lambda word: word.morphs, default=None)

    def _find_first_words(self, core: Kinds, wanted: Pairs) -> dict[tuple[int, ...], Analysis]:
        """Among words with the given morphemes in the same places, the added ones alone decide which is first."""
        first: dict[tuple[int, ...], Analysis] = {}
        for kinds, places, reading in self._frames(tuple((kind,) for kind in core), Adding.ENDINGS, wanted, False):
            added = zip(kinds, places, strict=True)
            morphs = tuple(self._of_kind(kind)[0] if place == ADDED else Morph(0, "", kind) for kind, place in added)
            if places not in first or morphs < first[places].morphs:
                first[places] = Analysis(morphs, reading)
        return first

    def _morphs_of(self, kind: int) -> list[Morph]:
        return list(map(self.inventory.lexicon.morph, self.inventory.lexicon.by_kind[kind]))

    def _find_addable(self, following: frozenset[int], adding: Adding) -> list[int]:
        return [
            kind
            for kind in sorted(following)
            if adding.allows(self.kinds[kind]) and self.inventory.lexicon.by_kind[kind]
        ]

    def _find_frames(self, choices: tuple[Kinds, ...], adding: Adding, wanted: Pairs, loosely: bool) -> list[Frame]:
        frames, demand = [], self._demand(wanted, loosely)
        agenda: list[tuple[Kinds, tuple[int, ...], int, int, int]] = [((), (), 0, 0, 0)]
        for kinds, places, used, given, named in agenda:
            if kinds and used == len(choices) and self.tactics.may_end(kinds[-1]) and demand.met(given, named):
                readings = self.tactics.readings(kinds)
                frames += [Frame(kinds, places, one) for one in readings if _suits(one, wanted, loosely)]
            for kind, place in self._next(kinds, choices[used:][:1], used, adding):
                provides, names, later = demand.of_kind(kind)
                if demand.met(given | provides | later, named | names):
                    step = (*kinds, kind), (*places, place), used + (place != ADDED), given | provides, named | names
                    agenda.append(step)
            check_tries(len(agenda))
        return frames

    def _next(self, kinds: Kinds, choices: tuple[Kinds, ...], used: int, adding: Adding) -> Iterator[tuple[int, int]]:
        """An added morpheme that is not empty occurs once at most, so that a paradigm is finite."""
        check_morphemes(len(kinds))
        following = self.tactics.following(kinds[-1] if kinds else WORD_START)
        recent = kinds[-SILENT_MORPHEMES:]
        silent = len(recent) == SILENT_MORPHEMES and all(self.kinds[kind].empty for kind in recent)
        for kind in self._addable(following, adding):
            if not silent if self.kinds[kind].empty else kind not in kinds:
                yield kind, ADDED
        for kind in choices[0] if choices else ():
            if kind in following and not (silent and self.kinds[kind].empty):
                yield kind, used


class _Demand:
    """The features asked for, a bit each, so that words that cannot have them are given up early."""

    def __init__(self, tactics: Morphotactics, wanted: Pairs, loosely: bool) -> None:
        self._tactics, self._wanted = tactics, wanted
        self._all = (1 << len(wanted)) - 1
        self._may_lack = self._bits(lambda _, value: loosely or value == "no")
        self._gives = cache(self._find_gives)
        self._later = cache(self._find_later)
        self.of_kind = cache(self._of_kind)

    def _bits(self, test: Callable[[str, str], bool]) -> int:
        return sum(test(*pair) << bit for bit, pair in enumerate(self._wanted))

    def _find_gives(self, number: int) -> int:
        """A variable on a word's own category may take any value."""
        kind = self._tactics.kinds[number]
        own = dict(kind.features)
        variable = {name for name, value in categories.innermost(kind.category).features if not isinstance(value, str)}
        return self._bits(
            lambda name, value: name.partition(".")[0] in variable or (name in own and carries(own, ((name, value),)))
        )

    def _find_later(self, following: frozenset[int]) -> int:
        return reduce(or_, map(self._gives, self._tactics.reachable(following)), 0) if self._wanted else 0

    def _of_kind(self, kind: int) -> tuple[int, int, int]:
        """What the kind gives, what it has any value for, and what the kinds after it may give."""
        names = dict(self._tactics.kinds[kind].features)
        return self._gives(kind), self._bits(lambda name, _: name in names), self._later(self._tactics.following(kind))

    def met(self, given: int, named: int) -> bool:
        return given | (self._may_lack & ~named) == self._all


def _suits(reading: Reading, wanted: Pairs, loosely: bool) -> bool:
    if loosely:
        return carries(reading.features, tuple(pair for pair in wanted if pair[0] in reading.features))
    return carries(reading.features, wanted)
