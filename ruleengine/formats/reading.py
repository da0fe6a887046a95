"""From files, folders, pipes and strings to batches."""

from __future__ import annotations

import os
import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import chain
from typing import TypeVar

import numpy as np

from ruleengine.files.decoding import DAMAGE, Decoder, unix_lines
from ruleengine.files.splitting import ascii_shadow
from ruleengine.files.streams import PIECE_SIZE, Source, cannot_read
from ruleengine.formats.cutting import Stretch, stretches
from ruleengine.formats.documents import Position, mark_corpus, mark_raw
from ruleengine.formats.guessing import guess_format, needs_more, tabs_in_text
from ruleengine.formats.merging import in_whole_items, merged
from ruleengine.formats.readers.block import NEWLINE, READERS, Block, Layout, Top, WholeFile
from ruleengine.formats.readers.tokens import batch_of_lists
from ruleengine.model.batch import Batch, Item
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.slicing import without
from ruleengine.model.stage import Tokeniser

__all__ = ["FORMATS", "Input", "batch_of_lists", "files_of", "read_batches"]

FORMATS = READERS

Read = TypeVar("Read")

_HEAD_SIZE = 1 << 16
_JSON_ARRAY = re.compile(r'\s*(?:\[\s*(?:[{"\]]|\Z)|\{[^\S\n]*[\r\n])')
_BULK_OF_SAVED_SENTENCES = 12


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
    number: int = 0  # from 1, if it is one of several
    wants_pairs: bool = False
    keep_cycles: bool = False  # for a search for faulty trees
    data: bytes | None = None  # in the place of a path, the bytes of a file that is not text
    assumed: str = ""  # the format of files, unless their extension names another

    def assuming(self, format: str) -> Input:
        return replace(self, assumed=format) if format and not self.assumed else self

    def as_pairs(self) -> Input:
        """For rules that only read pairs. JSON Lines may also be a saved run, so that is told apart once it is open."""
        return replace(self, wants_pairs=True) if self.format in (None, "lines") else self


class OpenFile:
    """One file's text, in pieces, and the layout that its first lines show."""

    def __init__(self, source: Input, path: str | None, size: int = PIECE_SIZE) -> None:
        self.bytes = None if path is None else Source(path, size)
        self.name = source.name if self.bytes is None else self.bytes.name
        self.decoder = Decoder(self.name, source.encoding, source.keep_going)
        rest = self._decoded((source.text or "").removeprefix("\ufeff"), size)
        taken = self._top(rest)
        name = _format(source, self.name if path else "", _head("".join(taken)))
        self.is_as_saved = not (READERS[name].has_fields and name != "csv" and _JSON_ARRAY.match("".join(taken)))
        if not self.is_as_saved:
            from ruleengine.formats.json_arrays import as_json_lines

            taken = self._top(rest := as_json_lines(chain(taken, rest), self.name))
        first = "".join(taken)
        self.layout = _layout(source, name, _head(first), self.name)
        if source.format is None and self.layout.reader.is_raw:
            self.decoder.problems += tabs_in_text(_head(first), self.name)
        self.trickles = self.live and len(first) <= _HEAD_SIZE
        self._pieces = chain([first] if self.live else taken, rest)
        self.size = size * self.layout.reader.bulk
        if self.layout.format == "jsonl" and '"tokens": [{' in first:
            self.size *= _BULK_OF_SAVED_SENTENCES
        self.holds_pairs = '"is_pair": true' in first
        is_one_of_several = source.number or path != (source.path and os.fspath(source.path))
        self.start = Position(Item(self.name, 0 if path else source.number) if is_one_of_several else None)

    @property
    def live(self) -> bool:
        return self.bytes is not None and self.bytes.live

    def _top(self, pieces: Iterator[str]) -> list[str]:
        """Enough pieces to tell the layout."""
        first, taken = "", []
        for piece in pieces:
            taken.append(piece)
            first += piece
            if len(first) > _HEAD_SIZE or (self.live and first.endswith("\n") and not needs_more(first)):
                break
        return taken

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


def _format(source: Input, path: str, head: str) -> str:
    name = source.format or guess_format(path, head, source.field is not None)
    if name == "pairs" or (source.wants_pairs and '"is_pair": true' not in head):
        return "fracas" if READERS.for_path(path) == "xml" else "pairs"
    return name


def _layout(source: Input, name: str, head: str, file: str) -> Layout:
    if source.field is not None and not READERS[name].has_fields:
        message = f"--field picks a field of JSON Lines or CSV, and this is read as {name}"
        raise InputError(Diagnostic(Span(file), "usage", message, "name the format with --from"))
    layout = READERS[name].layout
    found = layout(Top(head, file, source.field, source.keep_traces)) if layout else Layout(name, field=source.field)
    return found._replace(keep_cycles=source.keep_cycles)


def files_of(source: Input) -> list[str | None]:
    """The paths to read, in order; None stands for the text. Hidden files and folders are left out."""
    if source.format is not None:
        READERS[source.format]  # A wrong name is refused before anything is opened.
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


def read_batches(
    source: Input, tokeniser: Tokeniser | None = None, tag_column: str = "xpos", whole_items: bool = False
) -> Iterator[Batch]:
    """The input's sentences, lazily. A batch may hold only problems, and no sentences. Pairs are never cut."""

    def read(path: str | None) -> Iterator[Batch]:
        loaded = load_whole(source, path)
        return loaded or read_file(OpenFile(source, path), source.keep_going, tokeniser, tag_column, whole_items)

    batches = each_file(source, read, only_problems)
    yield from merged(batches) if source.path and os.path.isdir(source.path) else batches


def load_whole(source: Input, path: str | None) -> Iterator[Batch] | None:
    """The batches of a file that is not read as text; None for any other."""
    if path is None and source.data is None:
        if source.format and READERS[source.format].load:
            raise InputError(f"the format {source.format} is for files, and a text cannot be read so")
        return None
    claimed = READERS.for_path(path or source.name)
    if source.assumed and (claimed in (None, "csv") or READERS[claimed or ""].load):
        claimed = source.assumed
    name = source.format or claimed
    if name is None or (load := READERS[name].load) is None:
        return None
    if path is None:
        return load(WholeFile(source.name, source.data or b"", text=source.text or ""))
    file = Source(path)
    is_pipe = path == "-" or (os.path.exists(path) and not os.path.isfile(path))
    held = b"".join(file.pieces()) if is_pipe else os.path.abspath(path)
    in_folder = path != os.fspath(source.path or "")
    return load(WholeFile(file.name, held, in_folder, source.encoding, source.field, source.text or ""))


def each_file(
    source: Input, read: Callable[[str | None], Iterator[Read]], skipped: Callable[[Sequence[Diagnostic]], Read]
) -> Iterator[Read]:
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


def read_file(
    file: OpenFile, keep_going: bool, tokeniser: Tokeniser | None, tag_column: str, whole_items: bool = False
) -> Iterator[Batch]:
    def block(line: int = 1) -> Block:
        return Block("", file.layout, file.name, line, keep_going, tag_column, tokeniser)

    def batches() -> Iterator[Batch]:
        position = file.start
        if reader.is_raw:
            yield from read_raw(file.pieces(), block(), position)
        elif reader.stream:
            whole = block()
            for batch in reader.stream(file.pieces(), whole):
                mark_corpus(batch, position)
                position = position._replace(last_line=position.last_line or batch.sentence_count)
                yield _finished(batch, whole)
        else:
            for stretch in stretches(file.pieces(), file.layout, file.name, file.live):
                yield read_stretch(stretch, block(stretch.line), position)
                position = position.after(stretch.text, file.name, stretch.line, reader.has_comments)

    reader = file.layout.reader
    for batch in batches() if reader.whole_items else in_whole_items(batches(), whole_items):
        batch = undamaged(batch) if keep_going else batch
        batch.problems[:0] = file.take_problems()
        if batch.sentence_count or batch.problems:
            yield batch
    if file.decoder.problems:
        yield only_problems(file.take_problems())


def read_raw(pieces: Iterable[str], block: Block, position: Position, offset: int = 0) -> Iterator[Batch]:
    lines = block.layout.reader.unit == "line"
    for batch in block.needs_tokeniser().split(pieces, block.file, lines=lines, offset=offset, line=block.line):
        position = mark_raw(batch, position)
        yield batch


def undamaged(batch: Batch) -> Batch:
    """Without the sentences that held bytes which could not be decoded. The decoder has reported those."""
    damaged = {number for number, origin in enumerate(batch.origins) if ascii(DAMAGE)[1:-1] in ascii(origin[2:])}
    for column in batch.columns.values():
        if DAMAGE in "".join(column.values):
            damaged.update(batch.sentence_of[column.test(lambda value: DAMAGE in value)].tolist())
    return without(batch, damaged)


def read_stretch(stretch: Stretch, block: Block, position: Position) -> Batch:
    reader, text = block.layout.reader, unix_lines(stretch.text)
    if stretch.refusal is not None:
        return only_problems([stretch.refusal])
    assert reader.read
    block.text = text if text.endswith("\n") else text + "\n"
    batch = reader.read(block)
    if not reader.has_fields and "start" in batch.numbers:
        _place_in_file(batch, stretch, shortened=len(text) < len(stretch.text))
    mark_corpus(batch, position, text if reader.has_comments else "", block.file, block.line)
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
