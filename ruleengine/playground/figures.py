"""Where on a chart, a trellis or a parser's arcs each step of a figure lies."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

from ruleengine.model.trace import Figure, Row
from ruleengine.playground.requests import Json


def placed_rows(figure: Figure, rows: Sequence[Row]) -> Iterator[Json]:
    """For each row: its `span` in a chart, the row that it points `back` to, or the word that it `attaches`."""
    if figure.kind == "trellis" or "back-pointer" in figure.columns:
        return _pointers(figure, rows)
    if figure.kind == "chart" and "entry" in figure.columns:
        return ({"span": _span(row)} for row in rows)
    if figure.kind == "steps" and "action" in figure.columns:
        return ({"attaches": _attached(row, row.cells[figure.columns.index("action")])} for row in rows)
    return ({} for _ in rows)


def _span(row: Row) -> tuple[int, int] | None:
    """A prediction has no words, so only its first cell tells its place."""
    if written := re.fullmatch(r"(\d+)-(\d+)", row.cells[0]) if not row.words else None:
        return int(written[1]), int(written[2])
    return (row.words[0], row.words[-1] + 1) if row.words else None


def _attached(row: Row, action: str) -> int | None:
    if len(row.words) != 2:
        return None
    return row.words[0] if action.startswith("leftArc") else row.words[1] if action.startswith("rightArc") else None


def _pointers(figure: Figure, rows: Sequence[Row]) -> Iterator[Json]:
    """A row is a state of a word. Where it names no state before it, only the best path is known."""
    states = {(row.words[:1], row.cells[1]): at for at, row in enumerate(rows)}
    best = {row.words[:1]: at for at, row in enumerate(rows) if row.chosen}
    column = next((at for at, name in enumerate(figure.columns) if name in ("after", "back-pointer")), None)
    for row in rows:
        before = tuple(word - 1 for word in row.words[:1])
        if column is not None:
            yield {"back": states.get((before, row.cells[column]))}
        else:
            yield {"back": best.get(before) if row.chosen else None}
