"""Changes to users' files that keep everything else as it was: encoding, byte-order mark and line ends."""

from __future__ import annotations

import re
from collections.abc import Iterable
from itertools import accumulate

from ruleengine.files.decoding import decode, encoding_of
from ruleengine.files.writing import write_text
from ruleengine.interpreter.files import Location
from ruleengine.model.diagnostics import Diagnostic, Edit, Error, Span

_LINE_END = re.compile(r"\r\n|\r|\n")


def line_end_of(text: str) -> str:
    return found[0] if (found := _LINE_END.search(text)) else "\n"


def edited(text: str, edits: Iterable[Edit]) -> str:
    """Edits must not overlap. A deletion takes the rule's `;` with it, and its line if nothing else is left there."""
    lines = re.findall(r"[^\r\n]*(?:\r\n|\r|\n|\Z)", text)
    starts = [0, *accumulate(map(len, lines))]
    pieces, done, line_end = [], 0, line_end_of(text)
    for span, new in sorted(set(edits)):
        first, last = span.line - 1, (span.end_line or span.line) - 1
        start, line_stop = starts[first] + max(span.column - 1, 0), starts[last] + len(lines[last].rstrip("\r\n"))
        end = starts[last] + span.end_column - 1 if span.end_column else line_stop
        if not new:
            before, after = text[starts[first] : start], text[end:line_stop]
            if not before.strip() or before.rstrip().endswith(";"):
                end = line_stop - len(after.lstrip().removeprefix(";").lstrip())
            if end == line_stop:
                start, end = (
                    (starts[first] + len(before.rstrip()), end) if before.strip() else (starts[first], starts[last + 1])
                )
        pieces += [text[done:start], new.replace("\n", line_end)]
        done = max(done, end)
    return "".join([*pieces, text[done:]])


def text_of(data: bytes, name: str) -> str:
    """With its own line ends."""
    return decode(data, name)[0]


def save(location: Location, before: bytes, text: str) -> None:
    """Replaces the file, unless somebody changed it since `before` was read."""
    if location.path.endswith(".gz"):
        raise Error(Diagnostic(Span(location.name), "cannot-write", "a compressed file is not changed in place"))
    try:
        with open(location.path, "rb") as file:
            unchanged = file.read() == before
    except OSError:
        unchanged = False
    if not unchanged:
        raise Error(Diagnostic(Span(location.name), "cannot-write", "this file changed while it was read", "try again"))
    write_text(location.path, text, encoding=encoding_of(before, location.name))
