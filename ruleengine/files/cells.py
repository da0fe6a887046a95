"""Rows of cells in the text that a spreadsheet exports, or that a person types in its image."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence

DELIMITERS = "\t;,"


def guess_delimiter(lines: Sequence[str], file: str = "") -> str:
    """The delimiter that most lines hold outside quotes. On a tie a tab wins, then the one that is most regular."""
    bare = [re.sub(r'(?:^|(?<=[\t;,])) *"(?:[^"\t]|"")*"', "x", line).strip() for line in lines[:200]]

    def merit(delimiter: str) -> tuple[int, bool, int, bool]:
        counts = [line.count(delimiter) for line in bare if delimiter in line]
        named = not counts and file.lower().removesuffix(".gz").endswith(".tsv" if delimiter == "\t" else ".csv")
        return len(counts), bool(counts) and delimiter == "\t", -len(set(counts)), named

    return max(
        DELIMITERS[::-1] if not any(mark in line for line in bare for mark in DELIMITERS) else DELIMITERS, key=merit
    )


def _inside_quotes(delimiter: str) -> str:
    # With tabs few writers quote at all, so a lone quotation mark must not swallow the rows after it.
    return '(?!\n)(?:[^"\t]++|"")*+' if delimiter == "\t" else '(?:[^"]++|"")*+'


def rows_of(text: str, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's line and cells. A quotation mark that does not enclose a whole cell is part of the text."""
    lines = text.split("\n")
    cell = re.compile(rf' *"({_inside_quotes(delimiter)})" *(?![^{delimiter}\n])|[^{delimiter}\n]*')
    number = offset = 0
    while number < len(lines):
        if '"' not in lines[number]:
            yield number + 1, lines[number].split(delimiter)
            offset, number = offset + len(lines[number]) + 1, number + 1
            continue
        found, place = [], offset
        while (match := cell.match(text, place)) is not None:
            found.append(match)
            place = match.end() + 1
            if text[match.end() : place] != delimiter:
                break
        yield number + 1, _unquoted(found, delimiter)
        offset, number = place, number + 1 + text.count("\n", offset, place - 1)


def end_of_rows(text: str, delimiter: str) -> int:
    """Where the last whole row ends, in text that may stop inside a quoted cell."""
    opened = f' *+"{_inside_quotes(delimiter)}'
    cell = rf'(?>{opened}" *+(?=[{delimiter}\n])|(?!{opened}(?:" *)?\Z)[^{delimiter}\n]*+)'
    rows = re.match(f"(?:{cell}(?:{delimiter}{cell})*+\n)*+", text)
    return rows.end() if rows else 0


def leaves_quote_open(line: str, cells: Sequence[str]) -> bool:
    return line.count('"') % 2 == 1 and any(cell.startswith('"') for cell in cells) and "\n" not in "".join(cells)


def _unquoted(cells: Sequence[re.Match[str]], delimiter: str) -> list[str]:
    """Between tabs, `"Heroes"` keeps its quotes unless a spreadsheet had a reason to add them, or quoted every cell."""
    always = delimiter != "\t" or all(cell[1] is not None or re.fullmatch(r"[0-9. ]*", cell[0]) for cell in cells)
    return [
        cell[1].replace('""', '"') if cell[1] is not None and (always or re.search('[",;\n]', cell[1])) else cell[0]
        for cell in cells
    ]
