# cython: infer_types=True
"""Loops over many short strings."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython
import numpy as np

from ruleengine.kernels.support import filled, indices, require, view

if not cython.compiled:
    from ruleengine.kernels.support import ConstInt32s, ConstInt64s, Int32s, Int64s

LOW_BITS = cython.declare(cython.ulonglong, 0xFFFFFFFF)


@cython.boundscheck(False)
def interned(
    text: str, points: Any, first_points: Any, last_points: Any, seed: cython.ulonglong
) -> tuple[Any, list[str]]:
    """A number for each word of the text, and a string for each distinct one. The table is probed linearly, and the
    hash is FNV-1a, whose `seed` keeps a hostile text from crowding it."""
    letters: ConstInt32s = view(points, np.int32)
    starts: ConstInt64s = indices(first_points, len(text) + 1, "words")
    ends: ConstInt64s = indices(last_points, len(text) + 1, "words")
    require(len(letters) == len(text) < 1 << 31 and len(starts) == len(ends), "words")
    mask: cython.longlong = (4 << len(starts).bit_length() >> 1) - 1
    table: Int32s = filled(mask + 1, -1, np.int32)  # the first word that has this spelling
    codes: Int64s = filled(len(starts), 0, np.int64)
    words: list[str] = []
    word: cython.longlong
    at: cython.longlong
    for word in range(len(starts)):
        start: cython.Py_ssize_t = starts[word]
        size: cython.Py_ssize_t = ends[word] - start
        mixed: cython.ulonglong = seed
        for at in range(start, start + size):
            mixed = ((mixed ^ letters[at]) * 16777619) & LOW_BITS
        cell: cython.longlong = (mixed ^ (mixed >> 15)) & mask
        while table[cell] >= 0:
            other, at = table[cell], 0
            if ends[other] - starts[other] == size:
                while at < size and letters[start + at] == letters[starts[other] + at]:
                    at += 1
                if at == size:
                    break
            cell = (cell + 1) & mask
        if table[cell] < 0:
            table[cell], codes[word] = word, len(words)
            words.append(text[start : start + size])
        else:
            codes[word] = codes[table[cell]]
    return np.asarray(codes), words


def listed_paths(
    first_paths: Any,
    path_counts: Any,
    paths: Any,
    forms: list[str],
    frame_of: Callable[[int], Any],
    most: cython.longlong,
) -> list[str | None]:
    """Each word's analyses, sorted and joined by `|`; or None if that cannot be told here, or they are over `most`.

    A path is a pattern, a stem and a third number. A pattern's frame is the text before the stem and after it, and
    its number of analyses; or None.
    """
    starts: ConstInt64s = view(first_paths, np.int64)
    counts: ConstInt64s = view(path_counts, np.int64)
    rows: ConstInt32s = view(paths, np.int32)
    frames: list[Any] = [False] * (int(paths[:, 0].max(initial=0)) + 1)
    texts: list[str | None] = []
    word: cython.longlong
    path: cython.longlong
    # Fetched in a loop of their own, the stems come from memory many at a time.
    stems: list[str] = [forms[rows[3 * path + 1]] if rows[3 * path + 1] >= 0 else "" for path in range(len(rows) // 3)]
    for word in range(len(starts)):
        text: str = ""
        several: set[str] | None = None
        analyses: cython.longlong = most + 1 if counts[word] < 0 else 0
        for path in range(starts[word], starts[word] + counts[word]):
            pattern: cython.int = rows[3 * path]
            if frames[pattern] is False:
                frames[pattern] = frame_of(pattern) or ("", "", most + 1)
            before: str
            after: str
            size: cython.longlong
            before, after, size = frames[pattern]
            analyses += size
            if size:
                last, text = text, before + stems[path] + after
                if last:
                    several = several or {last}
                    several.add(text)
        texts.append(None if analyses > most else text if several is None else "|".join(sorted(several)))
    return texts
