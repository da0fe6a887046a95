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
    if layout.format in ("conllu", "iob", "text"):
        return _after_blank_line(text, end, layout.format == "conllu")
    if layout.format == "ptb":
        return _after_tree(text[:end], layout.flush_left)
    if layout.format == "csv" and layout.separator != "\t" and '"' in text:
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
    if layout.format in ("conllu", "iob"):
        found = _BLANK_LINE.search(text)
        return found.end() if found else 0
    return text.find("\n(" if layout.format == "ptb" else "\n") + 1


def _passed_limit(text: str, layout: Layout) -> str | None:
    """The limit that an unfinished sentence has already passed."""
    if len(text) <= limit("line-length") + 1:
        return None
    if len(text) - max(text.rfind("\n"), text.rfind("\r")) > limit("line-length") + 2 or layout.format == "csv":
        return "line-length"
    return "sentence-words" if len(text) > _CHARACTERS_A_WORD * limit("sentence-words") else None


def stretches(pieces: Iterable[str], layout: Layout, file: str, live: bool = False) -> Iterator[Stretch]:
    """Unless the input is `live`, each piece waits for the next, so that the last is not cut for nothing."""
    held, line, offset, skipping = "", 1, 0, False
    for piece, following in zip(pieces, repeat("?")) if live else pairwise(chain(pieces, [""])):
        held += piece
        if not following:
            break
        if skipping:
            end = _first_boundary(held, layout)
            skipping = not end
            end = end or max(len(held) - 64, 0)
            end -= held[end - 1 : end + 1] == "\r\n"
            held, line, offset = held[end:], line + count_lines(held[:end]), offset + end
        if not skipping and (end := last_boundary(held, layout)):
            text, held = held[:end], held[end:]
            yield Stretch(text, line, offset)
            line, offset = line + count_lines(text), offset + end
        if not skipping and (name := _passed_limit(held, layout)):
            span = Span(file, line + (count_lines(held) if name == "line-length" and layout.format != "csv" else 0))
            yield Stretch(
                "", line, offset, over_limit(name, "this line" if name == "line-length" else "this sentence", span)
            )
            skipping = True
    if skipping:
        end = _first_boundary(held, layout) or len(held)
        held, line, offset = held[end:], line + count_lines(held[:end]), offset + end
    if held:
        yield Stretch(held, line, offset)
