"""Input for the Python interface: files, texts, lists of words, and sentences that were read before."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby
from typing import Any

from ruleengine.api.sentence import Sentence, place_of, sentences_of
from ruleengine.formats.reading import Input, batch_of_lists, read_batches
from ruleengine.interpreter.program import Program, tokeniser_of
from ruleengine.interpreter.running import read_for
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import InputError
from ruleengine.model.limits import applying_limits
from ruleengine.model.slicing import select

_BATCH_WORDS = 100_000
_CHARACTERS_A_WORD = 6

Item = str | Sentence | Sequence[str] | Sequence[tuple[str, str]]


class Corpus:
    """A file or folder that is read each time it is iterated. In `Pipeline.pipe` it takes that pipeline's tokeniser."""

    def __init__(self, source: Input) -> None:
        self._source = source

    def __iter__(self) -> Iterator[Sentence]:
        for batch in read_batches(self._source, tokeniser_of(())):
            warn_of_problems(batch)
            yield from sentences_of(batch)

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


def warn_of_problems(batch: Batch) -> None:
    for problem in batch.problems:
        warnings.warn(str(problem), stacklevel=3)


def batches_of(items: Corpus | Iterable[Item], program: Program) -> Iterator[Batch]:
    if isinstance(items, Corpus):
        yield from read_for(program, items._source)
        return
    for kind, alike in groupby([items] if isinstance(items, str) else items, _kind):
        for group in _groups(alike, _BATCH_WORDS * (_CHARACTERS_A_WORD if kind is str else 1)):
            with applying_limits(program.limits):
                if kind is str:
                    batch = program.tokeniser.split_each(group)[0]
                elif isinstance(kind, Batch):
                    batch = select(kind, [place_of(sentence)[1] for sentence in group])
                else:
                    batch = batch_of_lists(group, program.tag_column)
            yield batch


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
        filled += len(item) + 1
        if filled >= size:
            yield group
            group, filled = [], 0
    if group:
        yield group
