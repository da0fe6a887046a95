"""One SVG file that holds many drawings, each below the last."""

from __future__ import annotations

import re
import tempfile
from collections.abc import Iterable, Iterator

from ruleengine.drawing.analysis import Analysis
from ruleengine.drawing.markup import GAP, LINE, Canvas, Picture, opening, width_of
from ruleengine.drawing.pictures import pictures_of

_SIZE = re.compile(r'width="(\d+)" height="(\d+)"')
_MOST_IN_MEMORY = 1 << 22


def pictures_and_notes(analysis: Analysis) -> Iterator[Picture]:
    """With what a page says in words."""
    yield from pictures_of(analysis)
    yield from (_note(line) for name, reason in analysis.refusals for line in f"{name}: {reason}".splitlines())
    yield from (_note(analysis.describe(match)) for match in analysis.matches or ())
    if analysis.translation is not None:
        yield _note(analysis.translation.text)
    yield from (_note(f"{name}: {text}") for name, text in analysis.notes)


def _note(text: str) -> Picture:
    width = width_of(text, "word")
    canvas = Canvas(width, mirrored=False)
    canvas.text(width / 2, LINE, text, "word")
    return canvas.picture("Note", LINE)


def _size(drawing: str) -> tuple[int, int]:
    found = _SIZE.search(drawing)
    assert found
    return int(found[1]), int(found[2]) + GAP


def stacked(pieces: Iterable[str]) -> Iterator[str]:
    """From one drawing a line. The file begins with their total size, so they wait on disk until that is known."""
    with tempfile.SpooledTemporaryFile(_MOST_IN_MEMORY, "w+", encoding="utf-8", newline="\n") as spool:
        for piece in pieces:
            spool.write(piece)
        spool.seek(0)
        widest = whole = top = 0
        for width, height in map(_size, spool):
            widest, whole = max(widest, width), whole + height
        yield opening("Sentences", max(widest, 1), max(whole - GAP, 1)) + "\n"
        spool.seek(0)
        for drawing in spool:
            yield drawing.replace("<svg", f'<svg y="{top}"', 1)
            top += _size(drawing)[1]
        yield "</svg>\n"
