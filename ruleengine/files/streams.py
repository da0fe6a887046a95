"""A file, a gzip file or a pipe as pieces of bytes. From a pipe, a piece is whatever has arrived."""

from __future__ import annotations

import io
import os
import select
import stat
import sys
import time
import zlib
from collections.abc import Iterable, Iterator
from contextlib import nullcontext
from io import BufferedReader
from itertools import chain, repeat
from typing import cast

from ruleengine.files.decoding import Decoder
from ruleengine.model.diagnostics import Diagnostic, InputError, Span, did_you_mean
from ruleengine.model.limits import check_limit

STANDARD_INPUT = "<stdin>"
GZIP_MAGIC = b"\x1f\x8b"
PIECE_SIZE = 1 << 19

# Long enough for a fast writer to refill the pipe, and too short for a person to notice.
_PATIENCE_SECONDS = 0.005
# The first piece decides the format, so it waits longer for a writer that is only starting.
_FIRST_PATIENCE_SECONDS = 0.1
_PAUSE_SECONDS = 0.03
# A steady trickle must not hold back the answers.
_LONGEST_WAIT_SECONDS = 0.3


class Source:
    """The bytes at a path, or on standard input for `-`. `size` may be changed between pieces."""

    def __init__(self, path: str, size: int = PIECE_SIZE) -> None:
        self.path, self.size = path, size
        self.name = STANDARD_INPUT if path == "-" else path
        self.live = False  # a pipe or terminal, whose writer may be waiting for an answer
        self.compressed = False
        self._pipe: BufferedReader | None = None

    def is_idle(self) -> bool:
        """Whether the writer has paused, so that the next piece may be long in coming."""
        return self._pipe is not None and not self._pipe.closed and not _has_more(self._pipe, _PAUSE_SECONDS)

    def pieces(self) -> Iterator[bytes]:
        try:
            with self._open() as stream:
                raw = self._raw_pieces(stream)
                first = next(raw, b"")
                if first == GZIP_MAGIC[:1]:
                    first += next(raw, b"")
                self.compressed = first.startswith(GZIP_MAGIC)
                yield from self._unzipped(chain([first], raw)) if self.compressed else chain([first], raw)
        except (OSError, ValueError) as error:
            raise InputError(cannot_read(self.name, error)) from None
        except zlib.error as error:
            raise InputError(Diagnostic(Span(self.name), "bad-input", f"this gzip file is damaged: {error}")) from None

    def _open(self) -> BufferedReader | nullcontext[BufferedReader]:
        if self.path != "-":
            return open(self.path, "rb")
        if sys.stdin is None:
            raise OSError("standard input is closed")
        return nullcontext(cast(BufferedReader, sys.stdin.buffer))

    def _raw_pieces(self, stream: BufferedReader) -> Iterator[bytes]:
        try:
            self.live = not stat.S_ISREG(os.fstat(stream.fileno()).st_mode)
        except OSError:
            self.live = False
        if not self.live:
            yield from iter(lambda: stream.read(self.size), b"")
            return
        # Through the stream, not its descriptor: only so does a Windows console give UTF-8.
        self._pipe = stream
        for patience in chain([_FIRST_PATIENCE_SECONDS], repeat(_PATIENCE_SECONDS)):
            parts = [stream.read1(self.size)]
            room = self.size - len(parts[0])
            deadline = time.monotonic() + _LONGEST_WAIT_SECONDS
            while parts[-1] and room > 0 and time.monotonic() < deadline and _has_more(stream, patience):
                parts.append(stream.read1(room))
                room -= len(parts[-1])
            if parts[0]:
                yield b"".join(parts)
            if not parts[-1]:
                return

    def _unzipped(self, pieces: Iterable[bytes]) -> Iterator[bytes]:
        member, begun = zlib.decompressobj(31), False
        ready = b""
        for data in pieces:
            while data := (data if begun else data.lstrip(b"\0")):
                ready += member.decompress(data, max(self.size - len(ready), 1))
                data, begun = member.unconsumed_tail, True
                if member.eof:
                    data, member, begun = member.unused_data, zlib.decompressobj(31), False
                if len(ready) >= self.size or (self.live and not data):
                    yield ready
                    ready = b""
        yield ready + member.flush()
        if begun and not member.eof:
            raise zlib.error("it ends too soon")


def lines_of(source: Source, encoding: str | None, problems: list[Diagnostic]) -> Iterator[str]:
    """Without their ends, and each as soon as it has come."""
    decoder, line_ends, rest = Decoder(source.name, encoding), io.IncrementalNewlineDecoder(None, True), ""
    for data in chain(source.pieces(), [None]):
        *lines, rest = (rest + line_ends.decode(decoder.feed(data or b"", data is None), data is None)).split("\n")
        check_limit("line-length", len(rest), "this line", Span(source.name, decoder.line))
        yield from lines
    yield from filter(None, [rest])
    problems += decoder.problems


def _has_more(stream: BufferedReader, seconds: float) -> bool:
    try:
        if sys.platform == "win32":  # which can wait only on sockets
            from _winapi import PeekNamedPipe
            from msvcrt import get_osfhandle

            pipe, deadline = get_osfhandle(stream.fileno()), time.monotonic() + seconds
            while not (waiting := PeekNamedPipe(pipe)[0]) and time.monotonic() < deadline:
                time.sleep(0.001)
            return bool(waiting)
        return bool(select.select([stream], [], [], seconds)[0])
    except OSError:
        return False


def cannot_read(name: str, error: Exception) -> Diagnostic:
    if not isinstance(error, FileNotFoundError):
        return Diagnostic(Span(name), "bad-input", f"cannot read this: {getattr(error, 'strerror', None) or error}")
    folder, base = os.path.split(name)
    try:
        hint = did_you_mean(base, os.listdir(folder or ".")[:2000], os.path.join(folder, ""))
    except OSError:
        hint = ""
    if not hint and " " in name and not folder:
        hint = "to give the text itself, put -t before it"
    return Diagnostic(Span(name), "bad-input", "there is no such file", hint)
