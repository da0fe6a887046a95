"""What the streams of Apertium and CG-3 share: words with their readings, and no mark at the end of a sentence."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ruleengine.files.decoding import unix_lines
from ruleengine.formats.readers.block import Block
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.readings import Cohort
from ruleengine.model.streams import STATIC_TAGS, STREAM, TEXT_AFTER, TEXT_BEFORE
from ruleengine.model.tagging import set_candidates, show_first

_SENTENCE_ENDS = frozenset(".?!")
_MOST_WORDS = 500  # in a sentence, as in CG-3
_MOST_HELD = 1 << 22  # characters that wait for the end of a sentence


class Unit(NamedTuple):
    form: str
    cohort: Cohort
    static_tags: str = ""


def read_stream(
    pieces: Iterable[str],
    block: Block,
    sentence: re.Pattern[str],
    word: re.Pattern[str],
    read: Callable[[Block], Batch],
) -> Iterator[Batch]:
    """Cuts after the last match of `sentence`, or in a very long one of `word`. Both take in the text that follows."""
    held, line = "", block.line

    def batch(text: str) -> Batch:
        return read(replace(block, text=unix_lines(text), line=line, problems=block.problems, _lines=None))

    for piece in pieces:
        held += piece
        ends = [found.end() for found in sentence.finditer(held)]
        if not ends and len(held) > _MOST_HELD:
            ends = [found.end() for found in word.finditer(held)]
        if ends:
            yield batch(held[: ends[-1]])
            held, line = held[ends[-1] :], line + unix_lines(held[: ends[-1]]).count("\n")
    if held:
        yield batch(held)


def sentence_bounds(forms: Column[str], breaks: Bools) -> Ints:
    """A sentence ends at `.`, `?` or `!`, and after each word in `breaks`."""
    ends = (np.flatnonzero(forms.test(_SENTENCE_ENDS.__contains__) | breaks) + 1).tolist()
    stops = pairwise([0, *ends, len(forms)])
    return np.array([*(at for start, end in stops for at in range(start, end, _MOST_WORDS)), len(forms)], np.intp)


def batch_of(block: Block, units: Column[Unit], bounds: Ints, lines: Ints, before: str, after: Sequence[str]) -> Batch:
    """`lines` says where each word begins, `before` is the text above the first, and `after` that behind each."""
    batch = Batch(units.map(lambda unit: unit.form), bounds, block.origins(lines[bounds[:-1]]))
    batch.columns[STREAM], batch.columns[TEXT_AFTER] = Column.filled(len(batch), block.layout.format), Column.of(after)
    if before:
        batch.columns[TEXT_BEFORE] = Column((np.arange(len(batch)) == 0).astype(np.intp), ["", before])
    if any(unit.static_tags for unit in units.values):
        batch.columns[STATIC_TAGS] = units.map(lambda unit: unit.static_tags)
    cohorts = units.map(lambda unit: unit.cohort)
    set_candidates(batch, cohorts)
    show_first(batch, cohorts)
    batch.given |= {"candidates", "tag"}
    return batch
