"""A block: a stretch of a file that holds whole sentences, and what a reader needs to know to read it alone."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass, field
from itertools import repeat
from typing import Literal, NamedTuple

import numpy as np

from ruleengine.files.splitting import code_points, spaces_among, words_between
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.stage import Tokeniser
from ruleengine.model.tagging import set_tags
from ruleengine.registry import REGISTRY, Table

NEWLINE, TAB = 10, 9


class Layout(NamedTuple):
    """What the top of a file says about all of it."""

    format: str
    separator: str = ""  # between a word and its tag, or between cells
    columns: tuple[str, ...] = ()
    header_line: int = 0
    field: str | None = None
    flush_left: bool = False  # trees whose inner lines are not indented
    keep_traces: bool = False
    keep_cycles: bool = False

    @property
    def reader(self) -> Reader:
        return READERS[self.format]


@dataclass
class Block:
    """Every line of `text` ends in LF. Readers count lines and characters from the start of the block."""

    text: str
    layout: Layout
    file: str = ""
    line: int = 1
    keep_going: bool = False
    tag_column: str = "xpos"
    tokeniser: Tokeniser | None = None
    problems: list[Diagnostic] = field(default_factory=list)
    _lines: list[str] | None = None

    @property
    def lines(self) -> list[str]:
        if self._lines is None:
            self._lines = self.text.split("\n")[:-1]
        return self._lines

    def refuse(self, index: int, message: str, hint: str = "") -> None:
        """Notes a broken sentence at this line of the block. The reader then leaves the sentence out."""
        quoted = self.lines[index][:400] if index < len(self.lines) else ""
        span = Span(self.file, self.line + int(index))
        self.problems.append(Diagnostic(span, "bad-input", message, hint, source_line=quoted))

    def origins(self, indexes: Ints) -> list[Origin]:
        rest = (repeat(default) for default in Origin()[2:])
        rows = zip(repeat(self.file), (indexes + self.line).tolist(), *rest)
        return list(map(tuple.__new__, repeat(Origin), rows))

    def needs_tokeniser(self) -> Tokeniser:
        if self.tokeniser is None:
            message = "this is raw text, and a corpus with its words already split is needed here"
            raise InputError(Diagnostic(Span(self.file), "bad-input", message, "if it is not, name it with --from"))
        return self.tokeniser


class Top(NamedTuple):
    """The first lines of a file, and what the user said about it."""

    head: str
    file: str = ""
    field: str | None = None
    keep_traces: bool = False


class WholeFile(NamedTuple):
    """A file that its reader opens for itself. `source` is its path, or its bytes if it has none."""

    name: str
    source: str | bytes
    in_folder: bool = False  # whether the user named only its folder
    encoding: str | None = None
    field: str | None = None
    text: str = ""  # what a caller in Python gave with it


class Reader(NamedTuple):
    """An input format. With neither `read` nor `stream` it is raw text, for the tokeniser."""

    read: Callable[[Block], Batch] | None = None
    layout: Callable[[Top], Layout] | None = None
    # For a format that has no meaning in pieces: reads a whole file as it arrives.
    stream: Callable[[Iterable[str], Block], Iterator[Batch]] | None = None
    unit: Literal["line", "paragraph", "tree", "row"] = "line"  # between two of which a file may be cut
    has_comments: bool = False  # CoNLL-U's, which belong to the next sentence, and mark documents
    has_fields: bool = False  # whether `--field` applies, and offsets count within the field
    whole_items: bool = False  # whether no item is longer than a unit
    bulk: int = 1  # how many times longer than its raw text it is, so that a batch has about 100,000 words
    load: Callable[[WholeFile], Iterator[Batch]] | None = None  # for a format that is not text

    @property
    def is_raw(self) -> bool:
        return self.read is None and self.stream is None and self.load is None


READERS: Table[Reader] = REGISTRY.readers


class Words(NamedTuple):
    """The runs of characters between white space."""

    text: Column[str]
    start: Ints
    end: Ints
    line: Ints


def split_words(text: str) -> Words:
    points = code_points(text)
    spaces = spaces_among(points)
    words, start, end = words_between(text, spaces)
    line_ends = np.searchsorted(start, spaces[points[spaces] == NEWLINE])
    return Words(words, start, end, np.cumsum(np.bincount(line_ends, minlength=len(start) + 1))[: len(start)])


def bounds_where_changed(keys: Ints) -> Ints:
    """The bounds of the runs of equal keys."""
    if not len(keys):
        return np.zeros(1, np.intp)
    return np.concatenate([[0], np.flatnonzero(np.diff(keys)) + 1, [len(keys)]])


def numbers_of(column: Column[int]) -> Ints:
    numbers: Ints = np.array(column.values, np.intp)[column.codes]
    return numbers


def set_offsets(batch: Batch, start: Ints) -> None:
    form = batch.columns["form"]
    batch.numbers["start"] = start
    batch.numbers["end"] = start + np.fromiter(map(len, form.values), np.intp, len(form.values))[form.codes]


def give_tags(batch: Batch, tags: Column[str], column: str) -> None:
    set_tags(batch, column if column in ("upos", "chunk") else "xpos", tags)
