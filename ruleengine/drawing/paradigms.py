"""Paradigms as labelled tables."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ruleengine.model.generation import Cell
from ruleengine.model.terminal import printable, tabulate

_MOST_COLUMNS = 4


def paradigm_lines(cells: Sequence[Cell]) -> Iterator[str]:
    """A table for each lemma and class, with an empty line after it."""
    for title in dict.fromkeys(cell.title for cell in cells):
        own = [cell for cell in cells if cell.title == title]
        yield printable(title) + ", guessed" * all(cell.guessed for cell in own)
        yield from tabulate([list(map(printable, row)) for row in _table(own)])
        yield ""


def _features(cell: Cell) -> dict[str, str]:
    tags = " ".join(value for name, value in cell.labels if not name)
    return {name: value for name, value in cell.labels if name} | ({"": tags} if tags else {})


def _table(cells: Sequence[Cell]) -> list[list[str]]:
    """The feature that fills the grid best runs across, number if there is a choice. The others run down."""
    features = list(map(_features, cells))
    names = list(dict.fromkeys(name for own in features for name in own))
    values = {name: list(dict.fromkeys(own.get(name, "") for own in features)) for name in names}

    def grid(across: str | None) -> dict[tuple[str, ...], dict[str, dict[str, None]]]:
        rows: dict[tuple[str, ...], dict[str, dict[str, None]]] = {}
        for cell, own in zip(cells, features, strict=True):
            row = rows.setdefault(tuple(own.get(name, "") for name in names if name != across), {})
            row.setdefault(own.get(across, "") if across else "", {})[cell.form] = None
        return rows

    sizes = {name: len(set(values[name]) - {""}) for name in names}
    fit = [name for name in names if name and 1 < sizes[name] <= _MOST_COLUMNS and len(names) > 1]
    across = min(fit, key=lambda name: (len(grid(name)) * len(values[name]), name != "Number"), default=None)
    columns = values[across] if across else [""]
    heading = [
        *(name for name in names if name != across),
        *(f"{across}={one or '-'}" if across else "" for one in columns),
    ]
    rows = [
        [*(label or "-" for label in labels), *("|".join(forms.get(column, "-")) for column in columns)]
        for labels, forms in grid(across).items()
    ]
    return [heading] * any(heading) + rows
