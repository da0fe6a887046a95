"""Reads the table of @phrases, which may have millions of rows: a source, a target, and any columns of scores."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from ruleengine.files.cells import guess_delimiter, rows_of
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.limits import check_limit
from ruleengine.model.text import nfc
from ruleengine.syntax.source import Source

# Columns that are no scores.
_REMARKS = ("id", "note", "notes", "comment", "comments")


class Rows(NamedTuple):
    sources: list[str]
    targets: list[str]
    columns: list[str]
    numbers: Floats  # a column of the array for each
    lines: Ints
    widths: Ints  # of those lines


def _number(cell: str) -> float:
    """An empty cell says nothing, and NaN stands for anything else that is no number."""
    try:
        return float(cell.replace(",", ".")) if cell.strip() else 1.0
    except ValueError:
        return math.nan


def _sides(cells: list[str]) -> list[int]:
    """The columns headed source and target, if there are such."""
    names = [cell.strip().lower().replace("translation", "target") for cell in cells]
    return [names.index("source"), names.index("target")] if {"source", "target"} <= set(names) else []


def _is_header(cells: list[str]) -> bool:
    names = [cell.strip() for cell in cells[2:] if cell.strip()]
    return bool(_sides(cells) or (names and all(name[0].isalpha() and math.isnan(_number(name)) for name in names)))


def _sides_first(cells: list[str], sides: list[int]) -> list[str]:
    cells += [""] * (max(sides) + 1 - len(cells))
    return [*(cells[at] for at in sides), *(cell for at, cell in enumerate(cells) if at not in sides)]


def read_rows(table: Source, header: str) -> Rows:
    """`header` is yes, no, or empty to go by the first row."""

    def refusal(line: int, message: str, hint: str = "") -> RulesError:
        return RulesError(Diagnostic(Span(table.name, line), "bad-table", message, hint))

    text = nfc(table.text)
    widths = np.fromiter(map(len, text.split("\n")), np.intp)
    check_limit("line-length", widths.max(), "this line", Span(table.name, int(widths.argmax()) + 1))
    delimiter = guess_delimiter([line for line in text[:50_000].split("\n") if line.strip()], table.name)
    sources, targets, lines, cells_of_numbers = list[str](), list[str](), list[int](), list[str]()
    columns: list[str] | None = None
    sides: list[int] = []  # if they are not the first two columns
    for line, cells in rows_of(text, delimiter):
        first = cells[0].strip()
        if (not first or first.startswith(("//", "#", "sep="))) and not "".join(cells[1:]).strip():
            continue
        if columns is None:
            if header == "yes" or (not header and _is_header(cells)):
                sides = _sides(cells) * (_sides(cells) != [0, 1])
                columns = [cell.strip() for cell in (_sides_first(cells, sides) if sides else cells)[2:]]
                continue
            columns = ["probability"]
        cells = _sides_first(cells, sides) if sides else cells
        if not (source := " ".join(cells[0].split())) or len(cells) < 2 or not (target := " ".join(cells[1].split())):
            hint = "separate the two phrases with a tab, and write ε for a translation with no words"
            raise refusal(line, f"this row has no {'target' if source else 'source'}", hint)
        if len(cells) != len(columns) + 2:
            if "".join(cells[len(columns) + 2 :]).strip():
                raise refusal(
                    line,
                    f"no header names column {len(columns) + 3}",
                    "add a row such as: source, target, forward, backward",
                )
            cells += [""] * len(columns)
        sources.append(source)
        targets.append("" if target == "ε" else target)
        lines.append(line)
        cells_of_numbers += cells[2 : len(columns) + 2]
    columns = columns or []
    known = {cell: _number(cell) for cell in set(cells_of_numbers)}
    numbers = np.fromiter(map(known.__getitem__, cells_of_numbers), float, len(cells_of_numbers))
    for at, name in enumerate(columns):
        if name.lower() in _REMARKS:
            numbers[at :: len(columns)] = 1
    for at in np.flatnonzero(~(np.isfinite(numbers) & (numbers >= 0)))[:1].tolist():
        message = f"{cells_of_numbers[at][:40]} is not a probability or a count"
        raise refusal(
            lines[at // len(columns)], message, "write a number from 0 up, not its logarithm; or head the column note"
        )
    places = np.array(lines, np.intp)
    return Rows(sources, targets, columns, numbers.reshape(len(lines), len(columns)), places, widths[places - 1])
