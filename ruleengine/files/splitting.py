"""`str.split` with offsets. It makes a string only of each distinct word."""

from __future__ import annotations

from functools import cache

import numpy as np
from numpy.typing import NDArray

from ruleengine.kernels.strings import interned
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.column import Column

_LAST_SPACE = 0x3000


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
    return Column(*interned(text, code_points(text), start, end, hash("seed") & 0xFFFFFFFF)), start, end
