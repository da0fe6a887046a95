"""Builds output from columns: each distinct value is formatted once, and one join makes the whole text."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column

_TEXTS_AT_ONCE = 8192
_BREAKS = re.compile(r"[\t\n\r]")


class Strand(NamedTuple):
    """`texts[code]` for each row. Unlike a column's values, the texts may repeat."""

    codes: Ints
    texts: Sequence[str]

    def pieces(self) -> Iterator[str]:
        """The rows' texts, joined a few thousand at a time: small strings stay in the cache, and mostly in ASCII."""
        texts = np.fromiter(self.texts, object, len(self.texts))
        for start in range(0, len(self.codes), _TEXTS_AT_ONCE):
            yield "".join(texts[self.codes[start : start + _TEXTS_AT_ONCE]].tolist())


def strand(column: Column[Any], show: Callable[[Any], str]) -> Strand:
    return Strand(column.codes, list(map(show, column.values)))


def one_line(text: str) -> str:
    return _BREAKS.sub(" ", text)


def plain(column: Column[str], before: str = "", after: str = "", blank: str = "") -> Strand:
    """The values between two fixed texts, with `blank` for an empty one. No value may break a line or a row."""
    values = column.values
    together = "".join(values)
    if "\n" in together or "\t" in together or "\r" in together:
        values = list(map(one_line, values))
    if blank and not all(values):
        values = [value or blank for value in values]
    if before or after:
        values = [f"{before}{value}{after}" for value in values]
    return Strand(column.codes, values)


def numbered(numbers: Ints, form: str = "{}", missing: str = "") -> Strand:
    """Numbers in a format; `missing` stands for those below zero."""
    top = int(numbers.max(initial=0))
    if top < len(numbers):
        return Strand(np.maximum(numbers, -1) + 1, [missing, *map(form.format, range(top + 1))])
    before, _, after = form.format("\0").partition("\0")
    texts = [f"{before}{number}{after}" for number in numbers.tolist()]
    return Strand(np.where(numbers < 0, 0, np.arange(1, len(numbers) + 1)), [missing, *texts])


def either(mask: Bools, yes: str, no: str = "") -> Strand:
    return Strand(mask.astype(np.intp), [no, yes])


def placed(size: int, rows: Ints | Sequence[int], texts: Iterable[str], elsewhere: str = "") -> Strand:
    codes = np.zeros(size, np.intp)
    codes[np.asarray(rows, np.intp)] = np.arange(1, len(rows) + 1)
    return Strand(codes, [elsewhere, *texts])


def only(mask: Bools, part: Strand) -> Strand:
    return Strand(np.where(mask, part.codes, len(part.texts)), [*part.texts, ""])


def last_words(batch: Batch) -> Bools:
    last = np.zeros(len(batch), bool)
    last[batch.bounds[1:][batch.lengths > 0] - 1] = True
    return last


def _merged(size: int, parts: Iterable[Strand | str]) -> list[Strand]:
    """Joins neighbours that have few combinations, so that there are fewer pieces to gather."""
    merged: list[Strand] = []
    for part in parts:
        new = Strand(np.zeros(size, np.intp), [part]) if isinstance(part, str) else part
        if len(new.texts) == 1 and not new.texts[0] and merged:
            continue
        if merged and len(merged[-1].texts) * len(new.texts) <= size // 8 + 1:
            old = merged.pop()
            texts = [left + right for left in old.texts for right in new.texts]
            new = Strand(old.codes.astype(np.intp, copy=False) * len(new.texts) + new.codes, texts)
        merged.append(new)
    return merged


def grid(size: int, parts: Iterable[Strand | str]) -> tuple[Ints, list[str]]:
    """A row of codes for each of `size` rows, and the texts that they stand for."""
    merged = _merged(size, parts)
    codes = np.empty((size, len(merged)), np.intp)
    texts: list[str] = []
    for index, part in enumerate(merged):
        np.add(part.codes, len(texts), out=codes[:, index], dtype=np.intp)
        texts += part.texts
    return codes, texts


def interleave(size: int, parts: Iterable[Strand | str]) -> str:
    """The parts of the first row, then those of the second, and so on."""
    codes, texts = grid(size, parts)
    return "".join(Strand(codes.ravel(), texts).pieces())


def weave_sentences(
    batch: Batch, parts: Iterable[Strand | str], before: Sequence[str] | str, after: Sequence[str] | str
) -> Iterator[str]:
    """`weave` over the words, with something before and after each sentence, even one that has no words."""
    codes, texts = grid(len(batch), parts)
    places = np.repeat(batch.bounds * codes.shape[1], 2)[1:-1]
    edges = np.empty((batch.sentence_count, 2), np.intp)
    for side, edge in enumerate((before, after)):
        edges[:, side] = len(texts) + (0 if isinstance(edge, str) else np.arange(batch.sentence_count))
        texts += [edge] if isinstance(edge, str) else edge
    return Strand(np.insert(codes.ravel(), places, edges.ravel()), texts).pieces()


def weave_lines(batch: Batch, parts: Iterable[Strand | str]) -> Iterator[str]:
    """One line a sentence, with spaces between its words."""
    return weave_sentences(batch, [*parts, either(last_words(batch), "", " ")], "", "\n")
