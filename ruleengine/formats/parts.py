"""Cuts an input into parts that workers read by themselves, giving exactly the sentences of one pass."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from ruleengine.files.decoding import count_lines
from ruleengine.files.streams import PIECE_SIZE, cannot_read
from ruleengine.formats.cutting import Stretch, last_boundary, stretches
from ruleengine.formats.documents import Position
from ruleengine.formats.readers.block import Block, Layout
from ruleengine.formats.reading import (
    Input,
    OpenFile,
    each_file,
    load_whole,
    only_problems,
    read_file,
    read_raw,
    read_stretch,
    undamaged,
)
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.limits import limit
from ruleengine.model.stage import Tokeniser

# Encodings in which any stretch of whole characters can be decoded alone.
_SEEKABLE = re.compile(r"utf-8|utf-(16|32)-[lb]e|cp125\d|iso8859-\d+|ascii")
_WINDOW = 4000
_MOST_TRIES = 10


class Part(NamedTuple):
    """Plain data: the bytes `start` to `end` of the file at `path`, or where that cannot be, the `text` itself."""

    file: str
    layout: Layout
    line: int = 1
    offset: int = 0
    keep_going: bool = False
    problems: tuple[Diagnostic, ...] = ()
    text: str = ""
    path: str | None = None
    codec: str = "utf-8"
    start: int = 0
    end: int = 0
    position: Position = Position()
    batch: Batch | None = None  # what cannot be cut as text is read before it is sent
    is_awaited: bool = False  # its writer has paused, and may be waiting for the answer


def parts_of(
    source: Input,
    tokeniser: Tokeniser | None = None,
    size: int = PIECE_SIZE,
    carry_text: bool = False,
    tag_column: str = "xpos",
    whole_items: bool = False,
) -> Iterator[Part]:
    """Parts of about `size` characters of raw text, or as many words. `carry_text` is for workers without the files."""

    def cut(path: str | None) -> Iterator[Part]:
        if loaded := load_whole(source, path):
            return (Part(path or source.name, Layout("tokens"), batch=batch) for batch in loaded)
        file = OpenFile(source, path, size)
        cuts_items = (whole_items or file.holds_pairs) and not file.layout.reader.whole_items
        # A slow pipe is read here too, so that each sentence is complete as early as with one job.
        if file.layout.reader.stream or cuts_items or file.trickles:
            batches = read_file(file, source.keep_going, tokeniser, tag_column, whole_items)
            parts: Iterator[Part] = (Part(file.name, file.layout, batch=batch) for batch in batches)
        else:
            parts = _parts_of_file(file, source.keep_going, tokeniser, carry_text)
        return (part._replace(is_awaited=bool(file.bytes and file.bytes.is_idle())) for part in parts)

    yield from each_file(
        source,
        cut,
        lambda problems: Part(problems[0].file, Layout("tokens"), problems=tuple(problems)),
    )


def _parts_of_file(file: OpenFile, keep_going: bool, tokeniser: Tokeniser | None, carry_text: bool) -> Iterator[Part]:
    if file.layout.reader.is_raw:
        cut = _raw_stretches(file, Block("", file.layout, file.name, tokeniser=tokeniser).needs_tokeniser())
    else:
        cut = stretches(file.pieces(), file.layout, file.name, file.live)
    seekable = not (carry_text or file.bytes is None or file.bytes.path == "-" or file.live or file.bytes.compressed)
    seekable = seekable and file.is_as_saved
    position, done = file.start, len(file.decoder.encoding.mark)
    for stretch in cut:
        problems = (*file.take_problems(), *filter(None, [stretch.refusal]))
        part = Part(file.name, file.layout, stretch.line, stretch.offset, keep_going, problems, position=position)
        position = position.after(stretch.text, file.name, stretch.line, file.layout.reader.has_comments)
        codec = file.decoder.encoding.codec
        # Once anything was skipped or replaced, lengths of text no longer say where its bytes are.
        seekable = seekable and bool(_SEEKABLE.fullmatch(codec)) and all(p.severity != "error" for p in problems)
        if seekable:
            start, done = done, done + len(stretch.text.encode(codec))
            yield part._replace(path=os.path.abspath(file.name), codec=codec, start=start, end=done)
        else:
            yield part._replace(text=stretch.text)


def _raw_stretches(file: OpenFile, tokeniser: Tokeniser) -> Iterator[Stretch]:
    held, line, offset = "", 1, 0
    for piece in file.pieces():
        held += piece
        end = last_boundary(held, file.layout)
        if 2 * end < len(held) and len(held) > min(file.size // 2, _WINDOW):
            end = max(end, _last_sentence_start(held, tokeniser, file.layout.format == "lines"))
        if not end and len(held) > limit("line-length") and len(held.split(None, 9)) < 9:
            end = len(held)  # a few tokens that are over the limit, which one pass cuts too
        if end:
            text, held = held[:end], held[end:]
            yield Stretch(text, line, offset)
            line, offset = line + count_lines(text), offset + end
    yield Stretch(held, line, offset)


def _last_sentence_start(text: str, tokeniser: Tokeniser, lines: bool) -> int:
    """Asks the tokeniser about the end of the text, and failing that about all of it.

    The window's first boundary and its last are not trusted, since each lacks the words on one side.
    """
    for begin in dict.fromkeys([max(len(text) - _WINDOW, 0), 0]):
        batches: Iterable[Batch] = tokeniser.split([text[begin:]], lines=lines, offset=begin)
        starts = [
            int(start) for batch in batches for start in batch.numbers["start"][batch.bounds[:-1][batch.lengths > 0]]
        ]
        trusted = starts[2 if begin else 1 : -1]
        if trusted:
            # Best is a start after white space, with enough text behind it to see what a cut there does.
            trusted.sort(key=lambda start: (text[start - 1].isspace(), start < len(text) - _WINDOW // 4, start))
            tried = (
                start for start in trusted[: -_MOST_TRIES - 1 : -1] if _is_clean_cut(text, start, tokeniser, lines)
            )
            return next(tried, trusted[-1] if len(text) > limit("line-length") else 0)
    return 0


def _is_clean_cut(text: str, cut: int, tokeniser: Tokeniser, lines: bool) -> bool:
    """Whether the two sides split apart as they do together. The tokeniser's rules may look across the cut."""

    def ends(first: int, last: int) -> list[list[int]]:
        batches = tokeniser.split([text[first:last]], lines=lines, offset=first)
        return [part.tolist() for batch in batches for part in np.split(batch.numbers["end"], batch.bounds[1:-1])]

    first, last = max(cut - _WINDOW // 2, 0), cut + _WINDOW // 2
    return ends(first, cut) + ends(cut, last) == ends(first, last)


def read_part(part: Part, tokeniser: Tokeniser | None = None, tag_column: str = "xpos") -> Iterator[Batch]:
    if part.batch is not None:
        yield part.batch
    if part.problems:
        yield only_problems(part.problems)
    text = part.text if part.path is None else _text_at(part, part.path)
    if not text:
        return
    block = Block("", part.layout, part.file, part.line, part.keep_going, tag_column, tokeniser)
    if part.layout.reader.is_raw:
        batches = read_raw([text], block, part.position, part.offset)
    else:
        batches = iter([read_stretch(Stretch(text, part.line, part.offset), block, part.position)])
    yield from map(undamaged, batches) if part.keep_going else batches


def _text_at(part: Part, path: str) -> str:
    try:
        with open(path, "rb") as stream:
            stream.seek(part.start)
            data = stream.read(part.end - part.start)
        if len(data) == part.end - part.start:
            return data.decode(part.codec)
    except OSError as error:
        raise InputError(cannot_read(path, error)._replace(suggestion="every worker must see this path")) from None
    except UnicodeError:
        pass
    raise InputError(Diagnostic(Span(part.file, part.line), "bad-input", "this file changed while it was being read"))
