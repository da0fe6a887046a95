"""Many words in one array of letters, each with room to grow, and with Porter's measure of every prefix."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ruleengine.model.arrays import Bools, Ints, bounds_of, ranges
from ruleengine.model.text import letters
from ruleengine.notations.stem.rules import COMPARISONS, StemTest

# Below this a letter is one code point and its own number. Others are numbered from here as they are met.
_FIRST_NUMBERED = 0x300
_SEPARATOR = 0x10FFFF


class Alphabet:
    def __init__(self, numbered: dict[str, str] | None = None) -> None:
        self.numbered = dict(numbered or {})

    def packed(self, word: str) -> str:
        """With one code point for each letter."""
        if word.isascii() or max(word) < chr(_FIRST_NUMBERED):
            return word
        return "".join(
            letter if len(letter) == 1 and ord(letter) < _FIRST_NUMBERED else self._number(letter)
            for letter in letters(word)
        )

    def _number(self, letter: str) -> str:
        return self.numbered.setdefault(letter, chr(_FIRST_NUMBERED + len(self.numbered)))

    def numbers(self, word: str) -> list[int]:
        return list(map(ord, self.packed(word)))

    def unpacked(self, words: list[str]) -> list[str]:
        table = {ord(number): letter for letter, number in self.numbered.items()}
        return [word.translate(table) for word in words] if table else words


class Stems:
    """Word `w` is the letters from `first[w]` to `end[w]`. The slot before a word holds no letter."""

    def __init__(self, words: Sequence[str], alphabet: Alphabet, vowels: str, semivowels: str, room: int) -> None:
        self.alphabet = alphabet
        self.vowels, self.semivowels = alphabet.numbers(vowels), alphabet.numbers(semivowels)
        packed = words if "".join(words).isascii() else list(map(alphabet.packed, words))
        lengths = np.fromiter(map(len, packed), np.intp, len(packed))
        self.first = bounds_of(lengths + room + 1)[:-1] + 1
        self.end = self.first + lengths
        gap = "\0" * (room + 1)
        self.letters = np.frombuffer(f"\0{gap.join(packed)}{gap}".encode("utf-32-le", "surrogatepass"), np.int32).copy()
        self.kind = np.zeros(_FIRST_NUMBERED + len(alphabet.numbered), np.int8)
        self.kind[self.semivowels], self.kind[self.vowels] = 2, 1
        self.vowel = self._vowels_at_first()
        # Running totals over the whole array: a word's own are differences from its first slot.
        self.vowels_before = np.cumsum(self.vowel, dtype=np.int32)
        self.measure = np.zeros(len(self.vowel), np.int32)
        np.cumsum(self.vowel[:-1] & ~self.vowel[1:], out=self.measure[1:])
        self.base = self.measure[self.first - 1], self.vowels_before[self.first - 1]

    def _vowels_at_first(self) -> Bools:
        kinds = self.kind.take(self.letters)
        vowel: Bools = kinds == 1
        semi = np.flatnonzero(kinds == 2)
        # In a run of semivowels, the first follows from the letter before it and the rest alternate.
        run_start = np.maximum.accumulate(np.where(np.diff(semi, prepend=-2) > 1, semi, 0))
        is_first = np.zeros(len(vowel), bool)
        is_first[self.first] = True
        vowel[semi] = (~vowel[run_start - 1] & ~is_first[run_start]) ^ ((semi - run_start) % 2 == 1)
        return vowel

    def holds(self, test: StemTest, words: Ints, end: Ints) -> Bools:
        """Whether the stems that stop at `end` pass."""
        length, last = end - self.first[words], end - 1
        passes: Bools
        if test.kind in ("and", "or", "not"):
            parts = [self.holds(part, words, end) for part in test.parts] or [np.ones(len(words), bool)]
            passes = np.logical_or.reduce(parts) if test.kind == "or" else np.logical_and.reduce(parts)
            if test.kind == "not":
                passes = ~passes
        elif test.kind == "measure":
            passes = COMPARISONS[test.text](self.measure[last] - self.base[0][words], test.number)
        elif test.kind == "vowel":
            passes = self.vowels_before[last] > self.base[1][words]
        elif test.kind == "double":
            passes = (length >= 2) & (self.letters[last] == self.letters[last - 1]) & ~self.vowel[last]
        elif test.kind == "cvc":
            passes = (length >= 3) & ~self.vowel[last] & self.vowel[last - 1] & ~self.vowel.take(last - 2, mode="clip")
            passes &= ~np.isin(self.letters[last], list(b"wxy"))
        else:
            ending = self.alphabet.numbers(test.text)
            passes = length >= len(ending)
            for back, letter in enumerate(reversed(ending)):
                passes &= self.letters.take(last - back, mode="clip") == letter
        return passes

    def replace(self, words: Ints, end: Ints, replacement: str) -> None:
        """Writes the replacement from `end`, where the stems stop."""
        for letter in self.alphabet.numbers(replacement):
            after_vowel = self.vowel[end - 1]
            vowel = ~after_vowel & (end > self.first[words]) if self.kind[letter] == 2 else self.kind[letter] == 1
            self.letters[end], self.vowel[end] = letter, vowel
            self.vowels_before[end] = self.vowels_before[end - 1] + vowel
            self.measure[end] = self.measure[end - 1] + (after_vowel & ~vowel)
            end = end + 1
        self.end[words] = end

    def spelled(self, words: Ints) -> list[str]:
        lengths = self.end[words] - self.first[words] + 1
        letters = self.letters[ranges(self.first[words], lengths)]
        letters[np.cumsum(lengths) - 1] = _SEPARATOR
        texts = letters.tobytes().decode("utf-32-le", "surrogatepass").split(chr(_SEPARATOR))[:-1]
        return self.alphabet.unpacked(texts)
