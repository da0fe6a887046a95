"""Finds morphemes by form, guesses stems, and puts listed forms in the place of their runs."""

from bisect import bisect_left, bisect_right
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple, TypeAlias

from ruleengine.algorithms.transducer.letters import CAPITAL, COPY, JOIN, split
from ruleengine.algorithms.transducer.lexicon import Lexicon, Morph
from ruleengine.algorithms.transducer.limits import LONGEST_GUESS, check_analyses
from ruleengine.algorithms.transducer.rules import Pairs, carries
from ruleengine.model.memo import memoized

Morphs: TypeAlias = tuple[Morph, ...]


class Piece(NamedTuple):
    """What stands between two joins: a morpheme, or a listed form (by its number) for the morphemes of a span."""

    key: str
    start: int
    end: int
    listed: int | None = None


class Inventory:
    def __init__(self, lexicon: Lexicon, matcher: Callable[[str], Callable[[str], object]]) -> None:
        self.lexicon = lexicon
        self._matcher = matcher
        self.guessed_as = memoized(self._guessed_as)
        self.runs: dict[str, list[int]] = {}
        for number, listed in enumerate(lexicon.listed):
            self.runs.setdefault(listed.run[0][0], []).append(number)

    @cached_property
    def irregular(self) -> set[str]:
        """The forms of the morphemes that may be written otherwise before the spelling rules apply."""
        return {*self.runs, *(self.lexicon.forms[entry] for entry in self.lexicon.copying)}

    @cached_property
    def empty_kinds(self) -> frozenset[int]:
        return frozenset(number for number, kind in enumerate(self.lexicon.kinds) if kind.empty)

    @cached_property
    def _sorted_keys(self) -> list[str]:
        return list(map(self.lexicon.keys.__getitem__, self.lexicon.by_key))

    def entries(self, key: str) -> Sequence[int]:
        start = bisect_left(self._sorted_keys, key)
        return self.lexicon.by_key[start : bisect_right(self._sorted_keys, key, start)]

    @cached_property
    def by_lemma(self) -> dict[str, list[int]]:
        index: dict[str, list[int]] = {}
        for entry, lemma in self.lexicon.lemmas.items():
            if entry not in self.lexicon.guesses:
                index.setdefault(lemma, []).append(entry)
        return index

    @cached_property
    def guessers(self) -> dict[int, list[tuple[Callable[[str], object], list[int]]]]:
        """For each shape, its tests of a stem in the order of the file, each with the entries that share it."""
        grouped: dict[int, dict[str, list[int]]] = {}
        for entry, pattern in self.lexicon.guesses.items():
            shape = self.lexicon.kinds[self.lexicon.kind_of[entry]].shape
            grouped.setdefault(shape, {}).setdefault(pattern, []).append(entry)
        return {
            shape: [(self._matcher(text) if text else _two_letters, entries) for text, entries in patterns.items()]
            for shape, patterns in grouped.items()
        }

    def known(self, form: str) -> list[Morph]:
        letters = split(form)
        keys = {"".join(letters), "".join(self.lexicon.casing.set_aside(letters))}
        keys.update(self.lexicon.keys[entry] for entry in self.lexicon.copying if self.lexicon.forms[entry] == form)
        entries = sorted(entry for key in keys for entry in self.entries(key))
        return [self.lexicon.morph(entry) for entry in entries]

    def guessed(self, form: str) -> list[Morph]:
        return [morph for shape in self.guessers for morph in self.guessed_as(form, shape)]

    def _guessed_as(self, form: str, shape: int) -> list[Morph]:
        """Among the guesses of one shape, the first that fits decides."""
        if 0 < len(form) <= LONGEST_GUESS:
            for fits, entries in self.guessers[shape]:
                if fits(form):
                    return [Morph(entry, form, self.lexicon.kind_of[entry]) for entry in entries]
        return []

    def fits(self, morph: Morph, part: tuple[str, Pairs]) -> bool:
        """Whether the morpheme is the one that a listed form names."""
        return morph.form == part[0] and (
            not part[1] or carries(dict(self.lexicon.kinds[morph.kind].features), part[1])
        )

    def key(self, morph: Morph) -> str:
        if morph.entry not in self.lexicon.guesses:
            return self.lexicon.keys[morph.entry]
        letters = split(morph.form)
        return "".join(self.lexicon.casing.set_aside(letters) if self.lexicon.kinds[morph.kind].stem else letters)

    def pieces(self, morphs: Morphs) -> list[tuple[Piece, ...]]:
        """The ways to write the morphemes before spelling rules apply. The leftmost run wins, then the longest."""
        done: list[tuple[Piece, ...]] = []
        agenda: list[tuple[int, tuple[Piece, ...]]] = [(0, ())]
        while agenda:
            start, pieces = agenda.pop()
            if start == len(morphs):
                done.append(pieces)
                check_analyses(len(done))
            else:
                for piece in self.pieces_at(morphs, start):
                    agenda.append((piece.end, (*pieces, piece) if piece.key else pieces))
        return done[::-1]

    def pieces_at(self, morphs: Morphs, start: int) -> Iterator[Piece]:
        ends = {number: self._run_end(morphs, start, number) for number in self.runs.get(morphs[start].form, ())}
        blocking = max((end for number, end in ends.items() if not self.lexicon.listed[number].also), default=0)
        if not blocking:
            key = self.key(morphs[start])
            copies = morphs[start].entry in self.lexicon.copying
            yield Piece(key.replace(COPY, self._nearest_stem(morphs, start)) if copies else key, start, start + 1)
        for number, end in sorted(ends.items(), key=lambda found: self.lexicon.listed[found[0]].also):
            if end and end >= blocking:
                yield Piece(self.lexicon.listed_keys[number], start, end, number)

    def _nearest_stem(self, morphs: Morphs, at: int) -> str:
        """The last before this morpheme, or else the first after it. In a word with no stem, any morpheme serves."""
        others = [
            one for one in (*morphs[:at][::-1], *morphs[at:]) if one.form and one.entry not in self.lexicon.copying
        ]
        stems = [morph for morph in others if self.lexicon.kinds[morph.kind].stem]
        return next(map(self.key, stems + others), "").removeprefix(CAPITAL)

    def may_begin_run(self, morphs: Morphs) -> bool:
        """Whether further morphemes could complete the run of a listed form."""
        return any(self._run_end(morphs, 0, number, -1) < 0 for number in self.runs.get(morphs[0].form, ()))

    def _run_end(self, morphs: Morphs, start: int, number: int, unfinished: int = 0) -> int:
        """Where the listed form's run ends, or 0. It passes over empty morphemes that it does not name."""
        at = start
        for part in self.lexicon.listed[number].run:
            while start < at < len(morphs) and not morphs[at].form and not self.fits(morphs[at], part):
                at += 1
            if at == len(morphs):
                return unfinished
            if not self.fits(morphs[at], part):
                return 0
            at += 1
        return at


def symbols_in(key: str) -> Sequence[str]:
    return (CAPITAL, *split(key[1:])) if key[0] == CAPITAL else split(key)


def symbols_of(keys: Sequence[str]) -> list[str]:
    """What the spelling rules read for these morphemes."""
    return [symbol for key in keys for symbol in (JOIN, *symbols_in(key))][1:]


def _two_letters(form: str) -> bool:
    if form.isascii() and form.isalpha():
        return len(form) > 1
    return sum(letter[0].isalpha() for letter in split(form)) > 1
