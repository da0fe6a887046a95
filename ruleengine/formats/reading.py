"""From files, folders, pipes and strings to batches."""

from __future__ import annotations

import os
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from importlib import import_module
from itertools import chain
from typing import TypeVar

import numpy as np

from ruleengine.files.decoding import DAMAGE, Decoder, unix_lines
from ruleengine.files.streams import PIECE_SIZE, Source, cannot_read
from ruleengine.formats.cutting import Stretch, stretches
from ruleengine.formats.guessing import guess_format, needs_more
from ruleengine.formats.merging import merged
from ruleengine.formats.readers.block import NEWLINE, Block, Layout, without
from ruleengine.formats.readers.iob import iob_layout
from ruleengine.formats.readers.ptb import ptb_layout
from ruleengine.formats.readers.tokens import batch_of_lists, tagged_layout
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span, did_you_mean
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.splitting import ascii_shadow
from ruleengine.model.stage import Tokeniser

__all__ = ["FORMATS", "Input", "batch_of_lists", "files_of", "read_batches"]

FORMATS = ("text", "lines", "tokens", "tagged", "conllu", "iob", "ptb", "xml", "jsonl", "csv")
RAW_FORMATS = ("text", "lines")
RECORD_FORMATS = ("jsonl", "csv")

Item = TypeVar("Item")

_MODULES = {"tagged": "tokens", "jsonl": "records", "csv": "records"}
_HEAD_SIZE = 1 << 16
# How many times longer than its raw text a corpus is, so that a batch has about 100,000 words in any format.
_BULK = {"tagged": 2, "iob": 2, "ptb": 3, "conllu": 12, "xml": 8}


@dataclass(frozen=True)
class Input:
    """A path (`-` is standard input, a folder is its files) or a text, and how to read it."""

    path: str | None = None
    text: str | None = None
    format: str | None = None
    encoding: str | None = None
    field: str | None = None
    keep_going: bool = False
    name: str = "<text>"
    keep_traces: bool = False


class OpenFile:
    """One file's text, in pieces, and the layout that its first lines show."""

    def __init__(self, source: Input, path: str | None, size: int = PIECE_SIZE) -> None:
        self.bytes = None if path is None else Source(path, size)
        self.name = source.name if self.bytes is None else self.bytes.name
        self.decoder = Decoder(self.name, source.encoding, source.keep_going)
        rest = self._decoded((source.text or "").removeprefix("\ufeff"), size)
        first, taken = "", []
        for piece in rest:
            taken.append(piece)
            first += piece
            typed = self.live and first.endswith("\n") and not needs_more(first)
            if typed or len(first) > _HEAD_SIZE:
                break
        self.layout = _layout(source, self.name if path else "", _head(first), self.name)
        self._pieces = chain([first] if self.live else taken, rest)
        self.size = size * _BULK.get(self.layout.format, 1)
        if self.layout.format == "jsonl" and '"tokens": [{' in first:
            self.size *= _BULK["conllu"]

    @property
    def live(self) -> bool:
        return self.bytes is not None and self.bytes.live

    def _decoded(self, text: str, size: int) -> Iterator[str]:
        if self.bytes is None:
            yield from (text[start : start + size] for start in range(0, len(text), size))
            return
        yield from filter(None, map(self.decoder.feed, self.bytes.pieces()))
        yield self.decoder.feed(b"", final=True)

    def pieces(self) -> Iterator[str]:
        """From a pipe, what has arrived; from anything else, a batch's worth at a time."""
        if self.bytes is not None and self.bytes.live:
            self.bytes.size = self.size
            yield from self._pieces
            return
        held, length = [], 0
        for piece in self._pieces:
            held.append(piece)
            length += len(piece)
            if 4 * length >= 3 * self.size:
                yield "".join(held)
                held, length = [], 0
        if length:
            yield "".join(held)

    def take_problems(self) -> list[Diagnostic]:
        problems, self.decoder.problems = self.decoder.problems, []
        return problems


def _head(text: str) -> str:
    if len(text) <= _HEAD_SIZE:
        return unix_lines(text)
    head = unix_lines(text[:_HEAD_SIZE])
    return head[: head.rfind("\n") + 1] or head


def _layout(source: Input, path: str, head: str, file: str) -> Layout:
    name = source.format or guess_format(path, head, source.field is not None)
    if source.field is not None and name not in RECORD_FORMATS:
        message = f"--field picks a field of JSON Lines or CSV, and this is read as {name}"
        raise InputError(Diagnostic(Span(file), "usage", message, "name the format with --from"))
    if name == "csv":
        from ruleengine.formats.readers.records import csv_layout

        return csv_layout(head, file, source.field)
    if name == "ptb":
        return ptb_layout(head, source.keep_traces)
    if name in ("tagged", "iob"):
        return tagged_layout(head) if name == "tagged" else iob_layout(head)
    return Layout(name, field=source.field)


def files_of(source: Input) -> list[str | None]:
    """The paths to read, in order; None stands for the text. Hidden files and folders are left out."""
    if source.format is not None and source.format not in FORMATS:
        hint = did_you_mean(source.format, FORMATS) or "the formats are " + ", ".join(FORMATS)
        raise Error(Diagnostic(Span(""), "usage", f"there is no input format named {source.format}", hint))
    if source.path is None or source.path == "-" or not os.path.isdir(source.path):
        return [None if source.path is None else os.fspath(source.path)]

    def refuse(error: OSError) -> None:
        raise InputError(cannot_read(error.filename, error))

    paths: list[str | None] = []
    for folder, folders, names in os.walk(source.path, onerror=refuse):
        folders[:] = sorted(name for name in folders if not name.startswith((".", "__MACOSX")))
        shown = (
            name for name in sorted(names) if not name.startswith(".") and name not in ("Thumbs.db", "desktop.ini")
        )
        paths += (os.path.join(folder, name) for name in shown)
    if not paths:
        raise InputError(Diagnostic(Span(os.fspath(source.path)), "bad-input", "this folder holds no files"))
    return paths


def read_batches(source: Input, tokeniser: Tokeniser | None = None, tag_column: str = "xpos") -> Iterator[Batch]:
    """The input's sentences, lazily. A batch may hold only problems, and no sentences."""
    batches = each_file(
        source, lambda path: read_file(OpenFile(source, path), source.keep_going, tokeniser, tag_column), only_problems
    )
    yield from merged(batches) if source.path and os.path.isdir(source.path) else batches


def each_file(
    source: Input, read: Callable[[str | None], Iterator[Item]], skipped: Callable[[Sequence[Diagnostic]], Item]
) -> Iterator[Item]:
    for path in files_of(source):
        try:
            yield from read(path)
        except InputError as error:
            # Nothing at all could be done with a single file that cannot be opened.
            if not source.keep_going or (path == source.path and not error.diagnostics[0].line):
                raise
            yield skipped(error.diagnostics)


def only_problems(problems: Iterable[Diagnostic]) -> Batch:
    batch = Batch.of_words([])
    batch.problems += problems
    return batch


def read_file(file: OpenFile, keep_going: bool, tokeniser: Tokeniser | None, tag_column: str) -> Iterator[Batch]:
    def block(text: str = "", line: int = 1) -> Block:
        return Block(text, file.layout, file.name, line, keep_going, tag_column, tokeniser)

    batches: Iterable[Batch]
    if file.layout.format in RAW_FORMATS:
        batches = block().needs_tokeniser().split(file.pieces(), file.name, lines=file.layout.format == "lines")
    elif file.layout.format == "xml":
        from ruleengine.formats.readers.xml import read_xml

        whole = block()
        batches = (_finished(batch, whole) for batch in read_xml(file.pieces(), whole))
    else:
        cut = stretches(file.pieces(), file.layout, file.name, file.live)
        batches = (read_stretch(stretch, block(line=stretch.line)) for stretch in cut)
    for batch in batches:
        batch = undamaged(batch) if keep_going else batch
        batch.problems[:0] = file.take_problems()
        if batch.sentence_count or batch.problems:
            yield batch
    if file.decoder.problems:
        yield only_problems(file.take_problems())


def undamaged(batch: Batch) -> Batch:
    """Without the sentences that held bytes which could not be decoded. The decoder has reported those."""
    damaged = {number for number, origin in enumerate(batch.origins) if ascii(DAMAGE)[1:-1] in ascii(origin[2:])}
    for column in batch.columns.values():
        if DAMAGE in "".join(column.values):
            damaged.update(batch.sentence_of[column.test(lambda value: DAMAGE in value)].tolist())
    return without(batch, damaged)


def read_stretch(stretch: Stretch, block: Block) -> Batch:
    if stretch.refusal is not None:
        return only_problems([stretch.refusal])
    name, text = block.layout.format, unix_lines(stretch.text)
    block.text = text if text.endswith("\n") else text + "\n"
    read: Callable[[Block], Batch] = getattr(
        import_module(f"ruleengine.formats.readers.{_MODULES.get(name, name)}"), f"read_{name}"
    )
    batch = read(block)
    if name not in RECORD_FORMATS:
        _place_in_file(batch, stretch, shortened=len(text) < len(stretch.text))
    return _finished(batch, block)


def _place_in_file(batch: Batch, stretch: Stretch, shortened: bool) -> None:
    """Offsets count the CR of each CRLF, as the file does."""
    shift: int | np.ndarray = stretch.offset
    if shortened:
        shadow = ascii_shadow(stretch.text)
        dropped = np.flatnonzero((shadow[:-1] == ord("\r")) & (shadow[1:] == NEWLINE))
        shift = shift + np.searchsorted(dropped - np.arange(len(dropped)), batch.numbers["start"])
    for name in ("start", "end"):
        batch.numbers[name] = batch.numbers[name] + shift


def _finished(batch: Batch, block: Block) -> Batch:
    """Applies the limits, and stops at the first broken sentence unless told to keep going."""
    problems, block.problems = sorted(block.problems, key=lambda problem: problem.line), []
    broken = [problem for problem in problems if problem.code == "bad-input"]
    if broken and not block.keep_going:
        hint = "; ".join(filter(None, [broken[0].suggestion, "--keep-going skips such sentences"]))
        raise InputError(broken[0]._replace(suggestion=hint))
    problems += batch.problems
    long = np.flatnonzero(batch.lengths > limit("sentence-words")).tolist()
    problems += (over_limit("sentence-words", "this sentence", batch.place_of(sentence)) for sentence in long)
    batch = without(batch, long)
    batch.problems = problems
    return batch
