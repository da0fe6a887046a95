"""Words with what is known of each beneath it, like an interlinear gloss; and a translation beside its source."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ruleengine.drawing.analysis import Analysis, Word
from ruleengine.drawing.markup import GAP, LINE, Canvas, Picture, Referent, Role, stencil, width_of
from ruleengine.model.memo import Memo, memoized

_LINE_WIDTH = 720


class Cell(NamedTuple):
    text: str
    role: Role
    layer: str


_ROWS: tuple[tuple[Role, str], ...] = (
    ("word", "word"),
    ("tag", "xpos"),
    ("tag", "upos"),
    ("detail", "candidates"),
    ("relation", "morphs"),
    ("relation", "stem"),
    ("detail", "lemma"),
)
_stencils: Memo[tuple[object, ...], str] = Memo()


def _table(words: Sequence[Word]) -> tuple[list[tuple[str, ...]], tuple[bool, ...]]:
    """Each word's texts by `_ROWS`, and then its features; and which rows some word fills."""
    table = [
        (w.form, w.xpos, w.upos, "|".join(w.candidates) if w.candidates[1:] else "", w.morphs, w.stem, w.lemma, w.feats)
        for w in words
    ]
    return list(table), tuple(map(any, zip(*table, strict=True)))


def _cells(texts: tuple[str, ...], filled: tuple[bool, ...]) -> list[Cell]:
    cells = [Cell(text, *row) for text, row, keep in zip(texts, _ROWS, filled, strict=False) if keep]
    return cells + [Cell(feature, "detail", "feats") for feature in texts[-1].split("|") if feature]


def columns_of(words: Sequence[Word]) -> list[list[Cell]]:
    """Each word's cells, without the rows that no word fills. Features come last, one a row."""
    table, filled = _table(words)
    return [_cells(texts, filled) for texts in table]


@memoized
def _size(texts: tuple[str, ...], filled: tuple[bool, ...]) -> tuple[float, int]:
    cells = _cells(texts, filled)
    return GAP + max((width_of(cell.text, cell.role) for cell in cells), default=0), len(cells) * (LINE - 2) + 4


def _stencil(texts: tuple[str, ...], filled: tuple[bool, ...], top: float) -> str:
    rows = enumerate(_cells(texts, filled), 1)
    made = stencil((top + row * (LINE - 2) + (3 if row > 1 else 1), *cell) for row, cell in rows)
    return _stencils.keep((texts, filled, top), made, len(made))


def draw_words(analysis: Analysis) -> Picture:
    table, filled = _table(analysis.words)
    places, x, top, bottom, widest = [], 0.0, 0.0, 0.0, 0.0
    for texts in table:
        width, height = _size(texts, filled)
        if x and x + width > _LINE_WIDTH:
            x, top = 0, bottom + GAP
        places.append((x + width / 2, top))
        x += width
        widest, bottom = max(widest, x), max(bottom, top + height)
    canvas = Canvas(widest, analysis.right_to_left)
    for at, (texts, (x, top)) in enumerate(zip(table, places, strict=True)):
        canvas.stamp(_stencils.get((texts, filled, top)) or _stencil(texts, filled, top), x, at)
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
            # Straight, since curves that cross at a slant are read as touching and turning back.
            canvas.line(above[word.source], 25, x, 73)
        canvas.value(x, 89, word.form, "word", "translation", word.source, word.source + 1, word.feats)
    return canvas.picture("Translation", 90)


def _spread(widths: Sequence[float], whole: float, mirrored: bool) -> list[float]:
    scale = whole / (sum(widths) or 1)
    centres = [(edge - width / 2) * scale for edge, width in zip(accumulate(widths), widths, strict=True)]
    return [whole - x for x in centres] if mirrored else centres
