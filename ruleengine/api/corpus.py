"""Input for the Python interface: files, texts, lists of words, and sentences that were read before."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from operator import length_hint
from typing import Any, NamedTuple

from ruleengine.api.sentence import Sentence, place_of, sentences_of
from ruleengine.formats.reading import Input, batch_of_lists, read_batches
from ruleengine.interpreter.program import Program, tokeniser_of
from ruleengine.interpreter.running import read_for
from ruleengine.model.batch import Batch, Item
from ruleengine.model.diagnostics import Diagnostic, InputError
from ruleengine.model.items import BETWEEN_SIDES, item_of, items_in
from ruleengine.model.limits import applying_limits
from ruleengine.model.slicing import select

_BATCH_WORDS = 100_000
_CHARACTERS_A_WORD = 6

Given = str | Sentence | Sequence[str] | Sequence[tuple[str, str]]


class Numbered(NamedTuple):
    batch: Batch
    numbers: Sequence[int]  # of each sentence's item, from 0
    items: int  # so far, empty ones included


class Corpus:
    """A file or folder that is read each time it is iterated. In `Pipeline.pipe` it takes that pipeline's tokeniser."""

    def __init__(self, source: Input) -> None:
        self._source = source

    def __iter__(self) -> Iterator[Sentence]:
        for batch, numbers, _ in numbered(read_batches(self._source, tokeniser_of(()))):
            warn_of(batch.problems)
            yield from sentences_of(batch, numbers)

    def __repr__(self) -> str:
        return f"<Corpus {self._source.path!r}>"


def read(
    path: str | os.PathLike[str],
    format: str | None = None,
    *,
    encoding: str | None = None,
    field: str | None = None,
    keep_going: bool = False,
) -> Corpus:
    """The arguments are those of `run`: `--from`, `--encoding`, `--field` and `--keep-going`."""
    return Corpus(Input(os.fspath(path), format=format, encoding=encoding, field=field, keep_going=keep_going))


def warn_of(problems: Iterable[Diagnostic]) -> None:
    for problem in problems:
        warnings.warn(str(problem), stacklevel=3)


def numbered(batches: Iterable[Batch]) -> Iterator[Numbered]:
    """A document may go on from one batch to the next."""
    last, count = None, 0
    for batch in batches:
        numbers: list[int] = []
        for sentences in items_in(batch):
            opening = batch.origins[sentences.start]
            count += opening.opens == "item" or item_of(opening) != last
            last = item_of(opening)
            numbers += [count - 1] * len(sentences)
        yield Numbered(batch, numbers, count)


def batches_of(items: Corpus | Iterable[Given], program: Program, format: str | None = None) -> Iterator[Numbered]:
    if format not in (None, "pairs") or (format and isinstance(items, Corpus)):
        raise InputError('the only format of pipe is "pairs", for pairs of texts: give others to run or to read')
    if isinstance(items, Corpus):
        yield from numbered(read_for(program, items._source))
        return
    count = 0
    for kind, alike in groupby([items] if isinstance(items, str) else items, (lambda _: format) if format else _kind):
        for group in _groups(alike, _BATCH_WORDS * (_CHARACTERS_A_WORD if kind is str else 1) // (20 if format else 1)):
            with applying_limits(program.limits):
                batch, owners = _read(group, kind, count, program)
            yield Numbered(batch, [count + owner for owner in owners], count := count + len(group))


def _read(group: list[Any], kind: object, first: int, program: Program) -> tuple[Batch, Sequence[int]]:
    """The sentences of items that are alike, and the item that each came from."""
    owners: Sequence[int] = range(len(group))
    if isinstance(kind, Batch):
        return select(kind, [place_of(sentence)[1] for sentence in group]), owners
    if kind == "pairs":
        from ruleengine.formats.readers.pairs import TextPair, batch_of_pairs

        pairs = [TextPair(Item("", at, is_pair=True), _sides(pair, at)) for at, pair in enumerate(group, first + 1)]
        batch = batch_of_pairs(pairs, program.tokeniser)
        return batch, [origin.line - first - 1 for origin in batch.origins]
    if kind is str:
        batch, owners = program.tokeniser.split_each(group)
    else:
        batch = batch_of_lists(group, program.tag_column)
    if program.whole_items:
        places = zip(batch.origins, owners, strict=True)
        batch.origins = [origin._replace(item=Item("", first + owner + 1)) for origin, owner in places]
    return batch, owners


def _sides(pair: object, number: int) -> Sequence[str]:
    sides = pair.split(BETWEEN_SIDES) if isinstance(pair, str) else pair
    if (
        isinstance(sides, Sequence)
        and len(sides) == 2
        and all(isinstance(side, str) and side.strip() for side in sides)
    ):
        return sides
    raise InputError(f"pair {number} must be two texts, neither of them empty, and is {pair!r:.60}")


def _kind(item: object) -> object:
    if isinstance(item, (list, tuple)):
        return list if item and isinstance(item[0], str) else tuple
    if isinstance(item, Sentence):
        return place_of(item)[0]
    if isinstance(item, str):
        return str
    raise InputError(
        f"a pipeline takes texts, sentences, or lists of words or of (word, tag), not {type(item).__name__}"
    )


def _groups(items: Iterable[Any], size: int) -> Iterator[list[Any]]:
    group, filled = [], 0
    for item in items:
        group.append(item)
        filled += length_hint(item) + 1
        if filled >= size:
            yield group
            group, filled = [], 0
    if group:
        yield group
