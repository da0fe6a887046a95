"""Matrices with row and column headings, pasted into a section or kept in a table."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from ruleengine.files.cells import guess_delimiter, rows_of
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.text import nfc
from ruleengine.notations.hmm.syntax import UNSEEN, Item, MatrixRow, is_number
from ruleengine.syntax.source import Source

_BLANKS = ("-", "—", "–")
_FORMS = "a line is DT -> NN 0.7, JJ 0.3, or NN : dog 0.6, cat 0.4, or part of a matrix: headings, then rows of numbers"


class Matrix(NamedTuple):
    """Each row is its heading, and then the heading of each column with the number under it."""

    columns: tuple[Item, ...]
    rows: list[MatrixRow]


def table_rows(source: Source) -> Iterator[MatrixRow]:
    """An empty cell is 0, and a row that begins with one holds headings."""
    delimiter = guess_delimiter([line for line in source.lines[:400] if line.strip()], source.name)
    width = 0
    for line, raw in rows_of(nfc(source.text), delimiter):
        cells = [cell.strip() for cell in raw] if len(raw) > 1 else raw[0].split()
        if not any(cells) or cells[0].startswith(("//", "sep=")):
            width *= any(cells)
            continue
        span = Span(source.name, line, 1, line, len(source.lines[line - 1]) + 1)
        while len(cells) > width * bool(cells[0]) and not cells[-1]:
            cells.pop()
        if not cells[0] or not width:
            width = len(cells)
            names = cells[not cells[0] :]
        else:
            numbers = (
                cell.replace(",", ".") if is_number(cell.replace(",", ".")) else cell or "0" for cell in cells[1:]
            )
            names = [cells[0], *numbers]
        if "" in names:
            raise RulesError(Diagnostic(span, "bad-table", "a column has no heading", "name it, or remove it"))
        yield MatrixRow(tuple(Item(UNSEEN if name == "*" else name, span) for name in names), span)


def _is_value(cell: Item) -> bool:
    return not cell.is_quoted and (is_number(cell.name) or cell.name in _BLANKS)


def _continues(group: list[MatrixRow], row: MatrixRow) -> bool:
    """Headings may be numbers, as where the words are 1, 2 and 3."""
    label, *values = row.cells
    if not values or not any(map(_is_value, values)):
        return False
    if len(group) == 1:
        return True
    is_apart = row.span.line > group[-1].span.end_line + 1 and all(cell.name.isdecimal() for cell in values)
    if is_number(label.name):
        return is_number(group[-1].cells[0].name) and not is_apart
    return not is_apart or any(row.cells[0].name == cell.name for cell in group[0].cells)


def _matrix(headings: MatrixRow, *rows: MatrixRow) -> Matrix:
    if not rows:
        message = "this line has no arrow or colon, and is neither the headings of a matrix nor a row that fits one"
        raise RulesError(Diagnostic(headings.span, "syntax", message, f"put // before a title; {_FORMS}"))
    columns = headings.cells
    if len(columns) == len(rows[0].cells) and columns[0].name not in (row.cells[0].name for row in rows):
        columns = columns[1:]  # The first names the matrix.
    is_decimal = any(
        _is_value(cell) and not cell.name.isdecimal() and cell.name not in _BLANKS
        for row in rows
        for cell in row.cells[1:]
    )
    filled = []
    for (label, *values), span in rows:
        if len(values) != len(columns):
            message = f"this row has {len(values)} cells under the {len(columns)} headings of line {headings.span.line}"
            raise RulesError(Diagnostic(span, "syntax", message, f"write 0 for an empty cell; {_FORMS}"))
        for value in values:
            if not _is_value(value):
                raise RulesError(
                    Diagnostic(value.span, "syntax", f"{value.name} is not a count or a probability", _FORMS)
                )
        numbers = (0.0 if value.name in _BLANKS else float(value.name) for value in values)
        cells = (column._replace(number=n, is_decimal=is_decimal) for column, n in zip(columns, numbers, strict=True))
        filled.append(MatrixRow((label, *cells), span))
    return Matrix(columns, filled)


def matrices(rows: Iterable[MatrixRow]) -> list[Matrix]:
    groups: list[list[MatrixRow]] = []
    for row in rows:
        if groups and _continues(groups[-1], row):
            groups[-1].append(row)
        else:
            groups.append([row])
    return [_matrix(*group) for group in groups]


def transposed(matrix: Matrix) -> Matrix:
    def column(at: int, heading: Item) -> MatrixRow:
        cells = (row.cells[at]._replace(name=row.cells[0].name, span=row.cells[0].span) for row in matrix.rows)
        return MatrixRow((heading, *cells), heading.span)

    labels = tuple(row.cells[0] for row in matrix.rows)
    return Matrix(labels, [column(at, heading) for at, heading in enumerate(matrix.columns, 1)])
