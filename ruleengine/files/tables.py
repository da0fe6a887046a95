"""The tables that `table=` names: two columns for a rule's sides, then features that a header row names."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from ruleengine.files.cells import guess_delimiter, rows_of
from ruleengine.files.decoding import unix_lines
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.limits import check_limit
from ruleengine.model.text import nfc

_LEFT_HEADINGS = "word form token morpheme name entry term phrase entity source left input"
_RIGHT_HEADINGS = "tag pos upos xpos category label type class translation target right output replacement"
_OTHER_HEADINGS = "lemma stem from to english french german spanish italian portuguese dutch arabic turkish welsh"
_STANDARD_NAMES = (
    "lemma upos xpos count weight Abbr Animacy Aspect Case Clusivity Definite Degree Evident ExtPos Foreign Gender "
    "Mood NounClass Number NumForm NumType Person Polarity Polite Poss PronType Reflex Tense Typo VerbForm Voice"
)
_STANDARD_VALUES = "Masc Fem Neut Sing Plur Nom Acc Gen Dat Past Pres Inf NOUN VERB ADJ ADV PROPN m f yes no"
_TITLE_ROWS = 6
_MOST_PROBLEMS = 20
_ODD_SPACE = re.compile(r"[^\S\t\n ]")
_ASSIGNMENT = re.compile(r"([\w.\[\]-]+) ?= ?(.+)")

Row = tuple[int, list[str]]


class TableRow(NamedTuple):
    left: str
    right: str
    features: dict[str, str]
    span: Span


def read_table(text: str, file: str, rules: str = "") -> list[TableRow]:
    """The entries. A heading takes the letter case that the feature has in `rules`, the text that names the table."""
    text = _ODD_SPACE.sub(" ", unix_lines(nfc(text)))
    lines = text.split("\n")
    if lines and len(longest := max(lines, key=len)) > 1:
        check_limit("line-length", len(longest), "this line", Span(file, lines.index(longest) + 1))
    rows = _filled_rows(text, guess_delimiter([line for line in lines[:400] if line.strip()], file))
    header = _header_index(rows)
    if header is None:
        rows, names = rows[_title_length(rows) :], []
    else:
        headings, *rows = _with_sides_first(rows[header:])
        names = _feature_names(headings, file, rules)
    entries, problems = [], []
    for line, cells in rows:
        span = Span(file, line, 1, line, len(lines[line - 1]) + 1)
        try:
            if len(cells) < 2 or not cells[0] or not cells[1]:
                raise ValueError("this row needs two cells, one for each side of a rule")
            entries.append(TableRow(cells[0], cells[1], _features(cells, names) if len(cells) > 2 else {}, span))
        except ValueError as error:
            hint = "separate cells with tabs, commas or semicolons; a header row names those after the second"
            problems.append(Diagnostic(span, "bad-table", str(error), hint, source_line=lines[line - 1]))
    if problems:
        raise RulesError(problems[:_MOST_PROBLEMS])
    return entries


def _filled_rows(text: str, delimiter: str) -> list[Row]:
    """Rows without empty cells at the end, and without comments, empty rows and a margin of empty columns."""
    rows = []
    for line, raw in rows_of(text, delimiter):
        cells = [" ".join(cell.split()) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not _is_comment(cells):
            rows.append((line, cells))
    while rows and not any(cells[0] for _, cells in rows if len(cells) > 1) and any(len(c) > 2 for _, c in rows):
        rows = [(line, cells[1:] or cells) for line, cells in rows]
    return rows


def _is_comment(cells: Sequence[str]) -> bool:
    return cells[0].startswith("// ") or (len(cells) == 1 and cells[0].startswith(("//", "#", "sep=")))


def _is_among(cell: str, headings: str) -> bool:
    return not {cell.lower(), cell.lower().removesuffix("s")}.isdisjoint(headings.split())


def _has_usual_headings(cells: Sequence[str]) -> bool:
    usual = [cell for cell in cells[:2] if _is_among(cell, f"{_LEFT_HEADINGS} {_RIGHT_HEADINGS} {_OTHER_HEADINGS}")]
    return len(set(usual)) == 2 or _sides(cells) != (0, 1)


def _sides(headings: Sequence[str]) -> tuple[int, int]:
    """The first two columns, unless the headings plainly name others."""
    lefts, rights = (
        [n for n, cell in enumerate(headings) if _is_among(cell, side)] for side in (_LEFT_HEADINGS, _RIGHT_HEADINGS)
    )
    return (lefts[0], rights[0]) if len(lefts) == len(rights) == 1 and lefts[0] > 0 else (0, 1)


def _with_sides_first(rows: Sequence[Row]) -> list[Row]:
    """The rows from the header on."""
    sides = _sides(rows[0][1])
    if sides == (0, 1):
        return list(rows)
    padded = ((line, cells + [""] * (max(sides) + 1 - len(cells))) for line, cells in rows)
    return [
        (line, [cells[n] for n in (*sides, *(n for n in range(len(cells)) if n not in sides))])
        for line, cells in padded
    ]


def _header_index(rows: Sequence[Row]) -> int | None:
    """A row is the header if it has the usual headings, or if it is the first of a table that needs one."""
    first = next((index for index, (_, cells) in enumerate(rows[:_TITLE_ROWS]) if sum(map(bool, cells)) > 1), None)
    if first is None:
        return None
    cells = rows[first][1]
    # A title may fill two cells, but then a blank row or a wider one follows it.
    for index in range(first, min(len(rows), _TITLE_ROWS)):
        (line, headings), (line_above, above) = rows[index], rows[index - 1]
        if _has_usual_headings(headings) and (index == first or line > line_above + 1 or len(headings) > len(above)):
            return index
    names = {(column, name) for column, name in enumerate(cells) if column > 1 and name}
    if not names or not all(re.fullmatch(r"[^\W\d][\w .\[\]-]*", name) for _, name in names):
        return None
    # A value that comes again in its column is no heading, and nor is a well-known value.
    if any(name in _STANDARD_VALUES.split() for _, name in names):
        return None
    return None if any(names.intersection(enumerate(later)) for _, later in rows[first + 1 :]) else first


def _title_length(rows: Sequence[Row]) -> int:
    """With no header below it, a lone cell at the top is a title only if it could not be half an entry."""
    if len(rows) > 1 and len(rows[0][1]) == 1 and len(rows[1][1]) > 1:
        return int(rows[1][0] > rows[0][0] + 1 or rows[0][1][0].count(" ") > 1)
    return 0


def _feature_names(header: Row, file: str, rules: str) -> list[str]:
    line, cells = header
    if len(cells) < 3:
        return []
    used = re.findall(r"[\[,]\s*[+-]?(\w+)(?=\s*(?:!?=|[,\]]))", rules)
    spelling = {name.lower(): name for name in (*_STANDARD_NAMES.split(), *used)}
    names = [name if name in used else spelling.get(name.lower(), name) for name in cells[2:]]
    for index, name in enumerate(names):
        if name and name in names[:index]:
            raise RulesError(Diagnostic(Span(file, line), "bad-table", f"two columns are named {name}"))
    return names


def _features(cells: Sequence[str], names: Sequence[str]) -> dict[str, str]:
    features = {}
    for index, cell in enumerate(cells[2:]):
        if not cell:
            continue
        if index < len(names) and names[index]:
            features[names[index]] = cell
            continue
        for part in cell.split("|"):
            if not (assignment := _ASSIGNMENT.fullmatch(part)):
                raise ValueError(f"no header names column {index + 3}, which holds {cell}")
            features[assignment[1]] = assignment[2]
    return features
