"""Typography: how `’` comes to match `'`, in every notation at once.

Each stage sees the words of a batch respelled the way its own rules write them, so its tests and indexes can compare
plain strings. The batch keeps the input's characters.
"""

from __future__ import annotations

import re
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from functools import cached_property
from itertools import count

import numpy as np

from ruleengine.model.arrays import Ints
from ruleengine.model.column import Column

INVISIBLE = "\u00ad\u200b\u200c\u200d\u200e\u200f\u2060\ufeff"
FIXED_SPACES = "\u00a0\u2007\u2009\u202f"
LIGATURES = {"ﬀ": "ff", "ﬁ": "fi", "ﬂ": "fl", "ﬃ": "ffi", "ﬄ": "ffl", "ﬅ": "st", "ﬆ": "st"}
QUOTES = dict.fromkeys("’‘‚‛ʼ′´＇‹›", "'") | dict.fromkeys("“”„‟″«»＂", '"')
DASHES = dict.fromkeys("‐‑‒–—―−", "-")
# What each typographic character is typed as on a plain keyboard.
PLAIN_FORMS = (
    QUOTES | DASHES | LIGATURES | dict.fromkeys(INVISIBLE, "") | dict.fromkeys(FIXED_SPACES, " ") | {"…": "..."}
)
MARKS = frozenset(PLAIN_FORMS) | frozenset("'\"-")
TYPOGRAPHIC = re.compile(f"[{''.join(PLAIN_FORMS)}]")

_FOLDING, _STRAIGHTENING = str.maketrans(PLAIN_FORMS), str.maketrans(QUOTES)
_LONG_DASHES = ("—", "―")
_PAIRS = ("“”", "„“", "«»", "‘’", "‚‘", "‹›")


def _translated(text: str, table: dict[int, str]) -> str:
    # Among signs alone, as in an emoji, a joiner is part of the sign.
    parts = [text] if any(map(str.isalnum, text)) else text.split("\u200d")
    return "\u200d".join(part.translate(table) for part in parts) or text


def fold(text: str) -> str:
    """Plain apostrophes, quotes, hyphens and letters: two texts compare alike if this makes them equal."""
    return text if text.isascii() or not TYPOGRAPHIC.search(text) else _translated(text, _FOLDING)


def straight(text: str) -> str:
    """With straight quotes and apostrophes, as a lemma has them."""
    return text if text.isascii() else text.translate(_STRAIGHTENING)


def styled_like(text: str, model: str) -> str:
    """`text` with the apostrophes, quotes and dashes that `model` uses."""
    marks = {PLAIN_FORMS[letter]: letter for letter in model if letter in QUOTES or letter in DASHES}
    return text.translate({ord(plain): letter for plain, letter in marks.items() if plain not in model})


def marked_values(words: Column[str]) -> list[int]:
    """The codes of those that hold anything but ASCII letters and digits."""
    return words.derive(
        "marked", lambda: [at for at, w in enumerate(words.values) if not (w.isascii() and w.isalnum())]
    )


@dataclass(frozen=True)
class Typography:
    """How one section writes its words. If it writes nothing typographic, all of this is empty but perhaps `--`."""

    words: frozenset[str] = frozenset()
    escaped: frozenset[str] = frozenset()  # words written with `\u`, which match only themselves
    fixed: frozenset[str] = frozenset()  # characters that an expression or an escape asks for

    def __or__(self, other: Typography) -> Typography:
        return Typography(self.words | other.words, self.escaped | other.escaped, self.fixed | other.fixed)

    @cached_property
    def is_plain(self) -> bool:
        return self.words <= {"--"} and not self.escaped and not self.fixed

    @cached_property
    def respells_letters(self) -> bool:
        """Whether a word of letters and digits alone may change, as where the section writes a ligature."""
        return any(fold(word) != word and fold(word).isalnum() for word in self.words)

    @cached_property
    def _by_fold(self) -> dict[str, str]:
        """Of several spellings the plainest comes first in code point order, and is kept."""
        words = sorted(self.words - self.escaped, reverse=True)
        found = {fold(word).lower(): word for word in words} | {word.lower(): word for word in words if word.isascii()}
        return ({"--": "—"} if "—" in words else {}) | found

    @cached_property
    def _letters(self) -> dict[int, str]:
        """For words that the section does not name, but may build from parts or match with an expression."""
        written = set("".join(self.words - self.escaped))
        usual = {QUOTES[letter]: letter for letter in reversed(QUOTES) if letter in written}
        usual = {plain: letter for plain, letter in usual.items() if plain not in written}
        table = {letter: usual.get(plain, plain) for letter, plain in PLAIN_FORMS.items()} | usual
        kept = self.fixed | written.intersection(INVISIBLE)
        return {ord(letter): other for letter, other in table.items() if letter not in kept}

    def respell(self, word: str) -> str:
        """The word itself if the section names it; else the section's spelling of it; else a plain one."""
        if word in _LONG_DASHES and "--" in self.words and word not in self.words:
            return "--"
        if self.is_plain:
            return fold(word)
        if word in self.words:
            return word
        folded = fold(word)
        named = self._by_fold.get(folded.lower())
        if named is None:
            respelled = _translated(word, self._letters)
        elif fold(named) == folded or folded == "--":
            respelled = named
        else:
            respelled = styled_like(folded, named)
        return word if respelled in self.escaped else respelled

    def column(self, words: Column[str]) -> Column[str]:
        if self.is_plain and not words.derive("typographic", lambda: bool(TYPOGRAPHIC.search("".join(words.values)))):
            return words
        return words.derive(self, lambda: words.map(self.respell) if self.respells_letters else self._respelled(words))

    def _respelled(self, words: Column[str]) -> Column[str]:
        changes = {
            at: new for at in marked_values(words) if (new := self.respell(words.values[at])) != words.values[at]
        }
        return Column.gathered(words.codes, map(changes.get, count(), words.values)) if changes else words

    @cached_property
    def _pairs(self) -> dict[str, str]:
        """The opening and closing quotes that the section tells apart, by the straight one, which it does not name."""
        named = self.words - self.escaped
        return {fold(pair[0]): pair for pair in _PAIRS[::-1] if named >= set(pair) and fold(pair[0]) not in self.words}

    def sentences(self, forms: Column[str], bounds: Ints) -> Column[str]:
        """As `column`, where a straight quote opens or closes by its place in the sentence."""
        words = self.column(forms)
        for plain, pair in self._pairs.items():
            is_quote = forms.map(lambda form: "" if form in self.words else fold(form)).equals(plain)
            rows = np.flatnonzero(is_quote)
            sentence = np.searchsorted(bounds, rows, "right") - 1
            closes = (np.arange(len(rows)) - np.searchsorted(sentence, sentence)) % 2 == 1
            closes |= (np.diff(sentence, append=-1) != 0) & (rows != bounds[sentence])
            codes = np.zeros(len(forms), np.intp)
            codes[rows] = closes
            words = Column(codes, list(pair)).where(is_quote, words)
        return words


# Outside any stage, as for a learner. A dash stays distinct from a hyphen.
PLAIN = Typography(frozenset({"--"}))

_in_force: ContextVar[Typography] = ContextVar("typography", default=PLAIN)


def typography_in_force() -> Typography:
    return _in_force.get()


@contextmanager
def applying_typography(typography: Typography) -> Iterator[None]:
    """Runs a stage's work. Never hold it across a `yield`: it would leak to the caller."""
    token = _in_force.set(typography)
    try:
        yield
    finally:
        _in_force.reset(token)
