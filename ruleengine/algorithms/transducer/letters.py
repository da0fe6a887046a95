"""Letters are graphemes. The transducer reads and writes them decomposed, so a mark can be a morpheme of its own."""

import unicodedata
from collections.abc import Sequence
from dataclasses import dataclass

from ruleengine.model.text import letters, lower, nfc

# Symbols that are no letters. Unicode keeps these noncharacters for a program's own use.
JOIN = "\ufdd0"
CAPITAL = "\ufdd1"
WORD_END = "\ufdd2"
COPY = "\ufdd3"
END = ""

# No character below this one can cling to the letter before it.
FIRST_MARK = "\u0300"


def decomposed(text: str) -> str:
    return unicodedata.normalize("NFD", text)


def split(text: str) -> Sequence[str]:
    """The letters of a text, each decomposed."""
    return text if text.isascii() else [decomposed(letter) for letter in letters(nfc(text))]


def letter_ends(text: str) -> Sequence[str]:
    """For each position of a decomposed text, what remains there of the letter."""
    if text.isascii():
        return text
    return [letter[start:] for letter in split(text) for start in range(len(letter))]


@dataclass(frozen=True, slots=True)
class Casing:
    """Capital and small letters. Where the grammar has a dotless i, `I` goes with `ı` and `İ` with `i`."""

    dotless: bool = False

    def lower(self, text: str) -> str:
        """The composed text in lower case."""
        return lower(text.replace("I", "ı") if self.dotless else text)

    def upper(self, letter: str) -> str:
        """The decomposed letter as a capital."""
        return decomposed("İ") if self.dotless and letter == "i" else letter.title()

    def small(self, letter: str) -> str | None:
        """The small letter from which `upper` gives this decomposed capital back, if there is one."""
        small = decomposed(self.lower(nfc(letter)))
        return small if small != letter and self.upper(small) == letter else None

    def set_aside(self, stem: Sequence[str]) -> Sequence[str]:
        """A stem's letters, with a first capital turned into a mark and a small letter."""
        small = None if not stem or stem[0].islower() else self.small(stem[0])
        return stem if small is None else (CAPITAL, small, *stem[1:])
