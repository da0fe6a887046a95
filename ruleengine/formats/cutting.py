"""Cuts text that arrives in pieces at the ends of sentences, holding back no more than one sentence."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from itertools import chain, pairwise, repeat
from typing import NamedTuple

import numpy as np

from ruleengine.files.cells import end_of_rows
from ruleengine.files.decoding import count_lines
from ruleengine.formats.readers.block import Layout
from ruleengine.formats.readers.ptb import depths, without_comments
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.limits import limit, over_limit

# Searched in the reversed text: the last blank line, and the line before it.
_BLANK_LINE_BACKWARDS = re.compile(r"\n[^\S\n]*+\n\s*+([^\n]*)")
_BLANK_LINE = re.compile(r"\n[^\S\n]*\n")
_CHARACTERS_A_WORD = 400


class Stretch(NamedTuple):
    """Whole sentences as the file has them, or a refusal in the place of one that was too long to hold."""

    text: str
    line: int
    offset: int
    refusal: Diagnostic | None = None


def _same_length_with_lf(text: str) -> str:
    """A CR at the very end is not yet a line end: an LF may follow it."""
    if "\r" not in text:
        return text
    text = text.replace("\r\n", " \n")
    return text[:-1].replace("\r", "\n") + text[-1]


def last_boundary(text: str, layout: Layout) -> int:
    """Where the last whole sentence ends, or 0."""
    text = _same_length_with_lf(text)
    end = text.rfind("\n") + 1
    if layout.reader.unit == "paragraph":
        return _after_blank_line(text, end, layout.reader.has_comments)
    if layout.reader.unit == "tree":
        return _after_tree(text[:end], layout.flush_left)
    if layout.reader.unit == "row" and layout.columns and '"' in text:
        return end_of_rows(text, layout.separator)
    return end


def _after_blank_line(text: str, end: int, has_comments: bool) -> int:
    for window in (1 << 14, end):
        for found in _BLANK_LINE_BACKWARDS.finditer(text[max(end - window, 0) : end][::-1]):
            cut_short = found.end() == window < end
            # Comments belong to the sentence after them, even across a blank line.
            if not cut_short and not (has_comments and found[1].rstrip().endswith("#")):
                return end - found.start()
    return 0


def _after_tree(text: str, flush_left: bool) -> int:
    first = 0 if flush_left else text.rfind("\n(") + 1
    tail = without_comments(text[first:])
    if tail.count("(") <= tail.count(")"):
        return len(text)
    if not flush_left:
        return first
    depth = depths(tail)
    outside = np.flatnonzero(depth <= np.minimum(np.minimum.accumulate(depth), 0))
    return next((int(place) + 1 for place in outside[::-1] if tail[place] == "\n"), 0)


def _first_boundary(text: str, layout: Layout) -> int:
    text = _same_length_with_lf(text)
    if layout.reader.unit == "paragraph":
        found = _BLANK_LINE.search(text)
        return found.end() if found else 0
    return text.find("\n(" if layout.reader.unit == "tree" else "\n") + 1


def _long_line(text: str) -> int | None:
    """Where the first line over the limit begins."""
    most, start = limit("line-length"), 0
    while len(text) - start > most:
        end = max(text.rfind("\n", start, start + most + 1), text.rfind("\r", start, start + most + 1))
        if end < 0:
            return start
        start = end + 1
    return None


class _Cutter:
    def __init__(self, layout: Layout, file: str) -> None:
        self.layout, self.file = layout, file
        self.held, self.line, self.offset = "", 1, 0
        self.skipping = False  # through the rest of a sentence that was refused

    def _take(self, end: int) -> Stretch:
        taken = Stretch(self.held[:end], self.line, self.offset)
        self.held, self.line, self.offset = self.held[end:], self.line + count_lines(taken.text), self.offset + end
        return taken

    def _refuse(self, name: str, what: str, at: int) -> Stretch:
        first = self._take(at)
        self.skipping = True
        return first._replace(text="", refusal=over_limit(name, what, Span(self.file, self.line)))

    def _skip(self) -> None:
        end = _first_boundary(self.held, self.layout)
        self.skipping = not end
        end = end or max(len(self.held) - 64, 0)
        self._take(end - (self.held[end - 1 : end + 1] == "\r\n"))

    def feed(self, piece: str, final: bool) -> Iterator[Stretch]:
        self.held += piece
        while True:
            if self.skipping:
                self._skip()
            if self.skipping:
                return
            long = _long_line(self.held)
            if long is None:
                break
            if end := last_boundary(self.held[: long + 1], self.layout):
                yield self._take(end)
            yield self._refuse("line-length", "this line", long - end)
        if end := len(self.held) if final else last_boundary(self.held, self.layout):
            yield self._take(end)
        if self.layout.reader.unit == "row" and len(self.held) > limit("line-length"):
            yield self._refuse("line-length", "this row", 0)
        elif len(self.held) > limit("line-length") + _CHARACTERS_A_WORD * limit("sentence-words"):
            yield self._refuse("sentence-words", "this sentence", 0)


def stretches(pieces: Iterable[str], layout: Layout, file: str, live: bool = False) -> Iterator[Stretch]:
    """Unless the input is `live`, each piece waits for the next, so that the last is not cut for nothing."""
    cutter = _Cutter(layout, file)
    for piece, following in zip(pieces, repeat("?")) if live else pairwise(chain(pieces, [""])):
        yield from cutter.feed(piece, final=not following)
    yield from cutter.feed("", final=True)
