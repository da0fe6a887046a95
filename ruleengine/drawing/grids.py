"""The grid of a pair's word links: a row for each source word, and a column for each target word."""

from __future__ import annotations

from collections.abc import Collection, Sequence

from ruleengine.drawing.markup import GAP, LINE, Canvas, Picture, width_of
from ruleengine.model.terminal import printable, tabulate

_CELL = LINE + 5


def grid_lines(source: Sequence[str], target: Sequence[str], links: Collection[tuple[int, int]]) -> list[str]:
    rows = [[printable(word), *(".#"[(i, j) in links] for j in range(len(target)))] for i, word in enumerate(source)]
    return tabulate([["", *map(printable, target)], *rows], gap=" ")


def draw_grid(source: Sequence[str], target: Sequence[str], links: Collection[tuple[int, int]]) -> Picture:
    edges = [GAP + max(width_of(word, "word") for word in source)]
    for word in target:
        edges.append(edges[-1] + max(_CELL, width_of(word, "word") + GAP / 2))
    canvas, bottom = Canvas(edges[-1], mirrored=False), _CELL * (len(source) + 1)
    for j, word in enumerate(target):
        canvas.text((edges[j] + edges[j + 1]) / 2, _CELL - 7, word, "word")
    for i, word in enumerate(source, 2):
        canvas.text(edges[0] / 2, _CELL * i - 7, word, "word")
    for x in edges:
        canvas.path("M", (x, _CELL), "L", (x, bottom))
    for y in range(_CELL, bottom + 1, _CELL):
        canvas.path("M", (edges[0], y), "L", (edges[-1], y))
    for i, j in sorted(links):
        left, right, top, low = edges[j] + 2, edges[j + 1] - 2, _CELL * (i + 1) + 2, _CELL * (i + 2) - 2
        canvas.path("M", (left, top), "L", (right, top), (right, low), (left, low), "Z", filled=True)
    return canvas.picture("Links", bottom)
