"""Marks where the documents and paragraphs of a file begin."""

from __future__ import annotations

import re
from bisect import bisect_right
from typing import NamedTuple

from ruleengine.files.decoding import count_lines
from ruleengine.model.batch import Batch, Item

_MARK = re.compile(r"(?m)^#[^\S\n]*new(doc|par)\b(?:[^\S\n]+id[^\S\n]*=([^\n]*))?")


class Position(NamedTuple):
    """What the text before a stretch means for it, so that a worker marks it as one pass would."""

    item: Item | None = None
    last_line: int = 0  # where the last sentence ended; 0 before the first

    def after(self, text: str, file: str, line: int, has_marks: bool) -> Position:
        """At the end of this text, which begins on this line."""
        documents = [item for _, item in _marks(text, file, line) if item] if has_marks else []
        filled = text.rstrip()
        return Position(
            documents[-1] if documents else self.item, line + count_lines(filled) if filled else self.last_line
        )


def _marks(text: str, file: str, line: int) -> list[tuple[int, Item | None]]:
    """The line of each of CoNLL-U's `newdoc` comments with its document, and of each `newpar` with None."""
    marks: list[tuple[int, Item | None]] = []
    done = 0
    for found in _MARK.finditer(text) if "newdoc" in text or "newpar" in text else ():
        line, done = line + count_lines(text[done : found.start()]), found.start()
        marks.append((line, Item(file, line, (found[2] or "").strip()) if found[1] == "doc" else None))
    return marks


def mark_raw(batch: Batch, position: Position) -> Position:
    """A blank line begins a paragraph."""
    item, last = position
    origins = list(batch.origins)
    for at, origin in enumerate(origins):
        opens = "paragraph" if 0 < last < origin.line - 1 else "item" if item and not last else ""
        if opens or item:
            origins[at] = origin._replace(item=item, opens=opens)
        last = origin.line + count_lines(origin.text or "")
    batch.origins = origins
    return Position(item, last)


def mark_corpus(batch: Batch, position: Position, text: str = "", file: str = "", line: int = 1) -> None:
    """`text` is given for a format that has CoNLL-U's comments. A sentence that has its item keeps it."""
    marks, item = _marks(text, file, line), position.item
    if not marks and not item:
        return
    origins, passed, lines = list(batch.origins), 0, [line for line, _ in marks]
    for at, origin in enumerate(origins):
        own = marks[passed : (passed := bisect_right(lines, origin.line))]
        documents = [document for _, document in own if document]
        item = documents[-1] if documents else item
        opens = "item" if documents or (item and not at and not position.last_line) else "paragraph" if own else ""
        if not origin.item:
            origins[at] = origin._replace(item=item, opens=opens or origin.opens)
    batch.origins = origins
