"""`str.split` as array code. It makes a string only of each distinct word."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.column import Column
from ruleengine.model.hashing import GOLDEN, first_occurrences

_LAST_SPACE = 0x3000
_FEW_WORDS = 2000
_FIRST_BYTES = np.array([(1 << 8 * size) - 1 for size in range(9)], np.uint64)


@cache
def _spaces() -> Bools:
    """By code point, those at which `str.split` splits. The last entry stands for all higher ones."""
    table = np.zeros(_LAST_SPACE + 2, bool)
    candidates = (*range(0xA1), 0x1680, *range(0x2000, 0x2060), _LAST_SPACE)
    table[[point for point in candidates if chr(point).isspace()]] = True
    return table


def code_points(text: str) -> Ints:
    if text.isascii():
        return np.frombuffer(text.encode("ascii"), np.int8)
    return np.frombuffer(text.encode("utf-32-le", "surrogatepass"), np.int32)


def ascii_shadow(text: str) -> NDArray[np.uint8]:
    """One byte a character, so that an array of positions in it indexes the text. What is not ASCII becomes `?`."""
    return np.frombuffer(text.encode("ascii", "replace"), np.uint8)


def spaces_among(points: Ints) -> Ints:
    doubtful = np.flatnonzero((points <= 0x20) | (points >= 0x7F))
    spaces: Ints = doubtful[_spaces().take(points[doubtful], mode="clip")]
    return spaces


def words_between(text: str, spaces: Ints) -> tuple[Column[str], Ints, Ints]:
    """The words, where each starts, and where each ends."""
    start, end = np.append(0, spaces + 1), np.append(spaces, len(text))
    filled = np.flatnonzero(end > start)
    start, end = start.take(filled), end.take(filled)
    return _interned(text, start, end), start, end


def _interned(text: str, start: Ints, end: Ints) -> Column[str]:
    if len(start) < _FEW_WORDS:
        return Column.of(text.split())
    shadow, size = np.append(ascii_shadow(text), np.zeros(16, np.uint8)), end - start
    # Sixteen bytes say exactly what a word is, unless one stands for another character or looks like padding.
    unsure = np.flatnonzero((shadow[: len(text)] == ord("?")) | (shadow[: len(text)] == 0))
    if 2 * len(unsure) > len(start):
        return Column.of(text.split())
    packs = size <= 16
    packs[np.searchsorted(start, unsure, "right") - 1] = False
    eights = np.ndarray(len(shadow) - 7, "<u8", shadow, strides=(1,))
    heads = eights[start] & _FIRST_BYTES.take(size, mode="clip")
    tails = eights[start + 8] & _FIRST_BYTES.take(size - 8, mode="clip")
    first = first_occurrences(heads * GOLDEN + tails)
    alike = packs & packs.take(first) & (heads == heads.take(first)) & (tails == tails.take(first))
    # The words that their bytes do not identify are told apart as strings.
    others = np.flatnonzero(~alike)
    named = Column.of(_slices(text, start[others], end[others]))
    is_new = alike & (first == np.arange(len(first)))
    codes, words = (np.cumsum(is_new) - 1).take(first), _slices(text, start[is_new], end[is_new])
    codes[others] = len(words) + named.codes
    return Column(codes, [*words, *named.values])


def _slices(text: str, start: Ints, end: Ints) -> list[str]:
    return [text[first:last] for first, last in zip(start.tolist(), end.tolist(), strict=True)]
