"""Rows of cells in the text that a spreadsheet exports, or that a person types in its image."""

from __future__ import annotations

import csv
from collections.abc import Iterator, Sequence
from itertools import islice

DELIMITERS = "\t;,"

csv.field_size_limit(2**31 - 1)  # the limit `line-length` bounds a cell


def guess_delimiter(lines: Sequence[str], file: str = "") -> str:
    """The delimiter that most lines hold outside quotes. On a tie a tab wins, then the one that is most regular.

    `csv.Sniffer` will not do: it gives up on a title above the header, and on rows that leave out their last cells.
    """
    bare = ["x".join(line.split('"')[:: 1 if line.count('"') % 2 else 2]).strip() for line in lines[:200]]
    named = "\t" if file.lower().removesuffix(".gz").endswith(".tsv") else ","

    def merit(delimiter: str) -> tuple[int, bool, int, bool]:
        counts = [
            line.count(delimiter) for line in (lines[:200] if delimiter == "\t" else bare) if delimiter in line.strip()
        ]
        return len(counts), bool(counts) and delimiter == "\t", -len(set(counts)), not counts and delimiter == named

    return max(DELIMITERS, key=merit)


def _row(lines: Sequence[str], first: int, delimiter: str) -> tuple[list[str], int, bool]:
    """The cells of the row that starts at this line, the line after it, and whether the text ends inside its quotes."""
    if '"' not in lines[first]:
        return lines[first].split(delimiter), first + 1, False
    onward = (lines[at].replace("\r", " ") + "\n" if at < len(lines) else "" for at in range(first, len(lines) + 1))
    reader = csv.reader(onward, delimiter=delimiter, skipinitialspace=True)
    cells = next(reader)
    end = first + reader.line_num
    pieces = iter("\n".join(lines[first:end]).split(delimiter))
    typed = [delimiter.join(islice(pieces, cell.count(delimiter) + 1)) for cell in cells]
    inner = list(map(_unquoted, typed, cells))
    # With tabs few writers quote at all, so a lone quotation mark must not swallow the rows after it.
    lone = delimiter == "\t" and any("\t" in cell or cell.startswith("\n") for cell in cells)
    strays = "".join(cell for cell, text in zip(cells, inner, strict=True) if text is None)
    if lone or delimiter in strays or "\n" in strays:
        return lines[first].split(delimiter), first + 1, end > len(lines) and not lone
    bare = "".join(cell for cell, text in zip(typed, inner, strict=True) if text is None)
    if delimiter == "\t" and bare.strip("0123456789. "):
        # `"Heroes"` keeps its quotes unless a spreadsheet had a reason to add them, or quoted every cell.
        inner = [text if set(text or "") & set('",;\n') else None for text in inner]
    return [cell if text is None else text for cell, text in zip(typed, inner, strict=True)], end, False


def _unquoted(typed: str, cell: str) -> str | None:
    """None unless quotes enclose all of the cell: `csv` also drops those of `"Weird Al" Yankovic`."""
    typed = typed.strip(" ")
    text = typed[1:-1].replace('""', '"')
    return text if typed[:1] == typed[1:][-1:] == '"' and text.rstrip(" ") == cell.rstrip(" ") else None


def _rows(text: str, delimiter: str) -> Iterator[tuple[int, list[str], bool]]:
    lines, first = text.split("\n"), 0
    while first < len(lines):
        cells, end, is_open = _row(lines, first, delimiter)
        yield first + 1, cells, is_open
        first = end


def rows_of(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line and cells. A quotation mark that does not enclose a whole cell is part of the text."""
    return ((line, cells) for line, cells, _ in _rows(text, delimiter))


def end_of_rows(text: str, delimiter: str) -> int:
    """Where the last whole row ends, in text that may stop inside a quoted cell."""
    text = text[: text.rfind("\n") + 1]
    unfinished = next((line for line, _, is_open in _rows(text, delimiter) if is_open), 0)
    return len(text) - len(text.split("\n", unfinished - 1)[-1]) if unfinished else len(text)


def leaves_quote_open(line: str, cells: Sequence[str]) -> bool:
    return line.count('"') % 2 == 1 and any(cell.startswith('"') for cell in cells) and "\n" not in "".join(cells)
