"""Words with what is known of each beneath it, like an interlinear gloss; and a translation beside its source."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ruleengine.drawing.analysis import Analysis, Word
from ruleengine.drawing.markup import GAP, LINE, Canvas, Picture, Referent, Role, width_of

_LINE_WIDTH = 720


class Cell(NamedTuple):
    text: str
    role: Role
    layer: str


def _cells(word: Word) -> list[Cell]:
    return [
        Cell(word.form, "word", "word"),
        Cell(word.xpos, "tag", "xpos"),
        Cell(word.upos, "tag", "upos"),
        Cell("|".join(word.candidates) if len(word.candidates) > 1 else "", "detail", "candidates"),
        Cell(word.morphs, "relation", "morphs"),
        Cell(word.stem, "relation", "stem"),
        Cell(word.lemma, "detail", "lemma"),
    ]


def columns_of(words: Sequence[Word]) -> list[list[Cell]]:
    """Each word's cells, without the rows that no word fills. Features come last, one a row."""
    table = [_cells(word) for word in words]
    filled = [any(cell.text for cell in row) for row in zip(*table, strict=True)]
    return [
        [cell for cell, keep in zip(cells, filled, strict=True) if keep]
        + [Cell(feature, "detail", "feats") for feature in word.feats.split("|") if feature]
        for word, cells in zip(words, table, strict=True)
    ]


def _width(cells: Sequence[Cell]) -> float:
    return GAP + max((width_of(cell.text, cell.role) for cell in cells), default=0)


def draw_words(analysis: Analysis) -> Picture:
    columns = columns_of(analysis.words)
    places, x, top, bottom, widest = [], 0.0, 0.0, 0.0, 0.0
    for cells in columns:
        width = _width(cells)
        if x and x + width > _LINE_WIDTH:
            x, top = 0, bottom + GAP
        places.append((x + width / 2, top))
        x += width
        widest, bottom = max(widest, x), max(bottom, top + len(cells) * (LINE - 2) + 4)
    canvas = Canvas(widest, analysis.right_to_left)
    for at, (cells, (x, top)) in enumerate(zip(columns, places, strict=True)):
        for row, cell in enumerate(cells, 1):
            part = Referent(cell.layer, at, at + 1, cell.text)
            canvas.text(x, top + row * (LINE - 2) + (3 if row > 1 else 1), cell.text, cell.role, part)
    return canvas.picture("Words", bottom)


def draw_alignment(source: Analysis, target: Analysis) -> Picture:
    """Each side runs in its own script's direction, with a line from each word to those made from it."""
    widths = [[GAP + width_of(word.form, "word") for word in side.words] for side in (source, target)]
    whole = max(map(sum, widths))
    above, below = (_spread(row, whole, side.right_to_left) for row, side in zip(widths, (source, target), strict=True))
    canvas = Canvas(whole, mirrored=False)
    for at, (word, x) in enumerate(zip(source.words, above, strict=True)):
        canvas.text(x, 18, word.form, "word", Referent("word", at, at + 1, word.form))
    for word, x in zip(target.words, below, strict=True):
        if 0 <= word.source < len(above):
            canvas.path("M", (above[word.source], 25), "C", (above[word.source], 44), (x, 42), (x, 61))
        canvas.text(
            x, 77, word.form, "word", Referent("translation", word.source, word.source + 1, word.form), word.feats
        )
    return canvas.picture("Translation", 78)


def _spread(widths: Sequence[float], whole: float, mirrored: bool) -> list[float]:
    scale = whole / (sum(widths) or 1)
    centres = [(edge - width / 2) * scale for edge, width in zip(accumulate(widths), widths, strict=True)]
    return [whole - x for x in centres] if mirrored else centres
