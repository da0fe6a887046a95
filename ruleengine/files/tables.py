"""The tables that `table=` names: two columns for a rule's sides, then features that a header row names."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ruleengine.files.cells import guess_delimiter, rows_of
from ruleengine.files.decoding import unix_lines
from ruleengine.model.diagnostics import Diagnostic, RulesError, Severity, Span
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
_SETTLE = "write header=yes after table="
_ODD_SPACE = re.compile(r"[^\S\t\n ]")
_FEATURE_IN_RULES = re.compile(r"[\[,]\s*[+-]?(\w+)(?=\s*(?:!?=|[,\]]))")
_DECIMAL_COMMA = re.compile(r"[+-]?(?:[0-9]*|[1-9][0-9]{0,2}(?:\.[0-9]{3})+)(?:,[0-9]+)?(?:[eE][+-]?[0-9]+)?")
_LISTS_OF_DIGITS = ("Person", "NounClass")  # Person=1,2 is two values
_ASSIGNMENT = re.compile(r"([\w.\[\]-]+) ?= ?(.+)")

Row = tuple[int, list[str]]


class TableRow(NamedTuple):
    left: str
    right: str
    features: dict[str, str]
    span: Span


def read_table(
    text: str, file: str, rules: str = "", header: str = "", notices: list[Diagnostic] | None = None
) -> list[TableRow]:
    """The entries. A heading takes the letter case that the feature has in `rules`, the text that names the table.

    `header` is yes, no, or empty to go by the evidence. Each row that is passed over adds to `notices`.
    """
    text = _ODD_SPACE.sub(" ", unix_lines(nfc(text)))
    lines = text.split("\n")
    if lines and len(longest := max(lines, key=len)) > 1:
        check_limit("line-length", len(longest), "this line", Span(file, lines.index(longest) + 1))
    found = [] if notices is None else notices
    most = len(found) + _MOST_PROBLEMS

    def note(line: int, message: str, hint: str, severity: Severity = "notice") -> None:
        if len(found) < most:
            found.append(
                Diagnostic(Span(file, line), "table-row", message, hint, severity, source_line=lines[line - 1])
            )

    delimiter = guess_delimiter([line for line in lines[:400] if line.strip()], file)
    rows = _filled_rows(text, delimiter, note)
    used = _FEATURE_IN_RULES.findall(rules)
    titles = 0 if header == "no" else _title_length(rows)
    for line, _ in rows[:titles]:
        note(line, "this row is passed over as a title", 'to make it a comment, begin it with "// "')
    rows, names = rows[titles:], []
    if rows and header != "no":
        line, first = rows[0]
        if header or _is_header(rows, used):
            if not header:
                note(line, "this row is passed over as the header", f"{_SETTLE}, or header=no if it is an entry")
            headings, *rows = _with_sides_first(rows)
            names = _feature_names(headings, file, used)
        elif _may_name_columns(rows):
            message = f"this row is read as an entry, and {first[-1]} as the name of its column"
            note(line, message, f"{_SETTLE} if it is the header; if not, add a header row", "warning")
            rows, names = [(line, first[:2]), *rows[1:]], _feature_names(rows[0], file, used)
        elif len(rows) > 1 and rows[1][0] > line + 1 and _has_usual_headings(rows[1][1]):
            hint = "if the row above is a title, remove it; if both are entries, write header=no after table="
            note(rows[1][0], "this row looks like a header, but is read as an entry", hint)
    entries, problems = [], []
    for line, cells in rows:
        span = Span(file, line, 1, line, len(lines[line - 1]) + 1)
        try:
            if len(cells) < 2 or not cells[0] or not cells[1]:
                side = "second" if cells[0] else "first"
                raise ValueError(f"the {side} cell of this row is empty, and a rule needs two cells, one for each side")
            if header == "no" and len(cells) > 2 and not all("=" in cell for cell in cells[2:] if cell):
                note(line, "a cell after the second has no name, and is left out", "write it as Name=value", "warning")
                cells = [*cells[:2], *(cell for cell in cells[2:] if "=" in cell)]
            entries.append(TableRow(cells[0], cells[1], _features(cells, names) if len(cells) > 2 else {}, span))
        except ValueError as error:
            hint = "separate cells with tabs, commas or semicolons; a header row names those after the second"
            problems.append(Diagnostic(span, "bad-table", str(error), hint, source_line=lines[line - 1]))
    if problems:
        raise RulesError(problems[:_MOST_PROBLEMS])
    if any(entry.features for entry in entries) and re.search("[0-9],[0-9]", text):
        _use_decimal_points(entries, sure=delimiter == ";")
    return entries


def _use_decimal_points(entries: Sequence[TableRow], sure: bool) -> None:
    """In each column of numbers that has decimal commas, as where a spreadsheet puts semicolons between cells.

    Unless that is `sure`, a column of numbers such as 1,234 may as well hold thousands, and is left as it is.
    """
    for name in {name for entry in entries for name in entry.features}.difference(_LISTS_OF_DIGITS):
        rows = [entry.features for entry in entries if name in entry.features]
        commas = [row[name] for row in rows if "," in row[name]]
        ambiguous = not sure and all(re.fullmatch(r"-?[1-9][0-9]{0,2},[0-9]{3}", cell) for cell in commas)
        if commas and not ambiguous and all(_DECIMAL_COMMA.fullmatch(row[name]) for row in rows):
            for row in rows:
                row[name] = row[name].replace(".", "").replace(",", ".")


def _filled_rows(text: str, delimiter: str, note: Callable[[int, str, str], None]) -> list[Row]:
    """Rows without empty cells at the end, and without comments, empty rows and a margin of empty columns."""
    rows = []
    for line, raw in rows_of(text, delimiter):
        cells = [" ".join(cell.split()) for cell in raw]
        while cells and not cells[-1]:
            cells.pop()
        if cells and not _is_comment(cells):
            rows.append((line, cells))
        elif cells and re.match(r"#\w", cells[0]):
            note(line, "this row is passed over as a comment", "give an entry two cells, or put a space after the #")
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


def _title_length(rows: Sequence[Row]) -> int:
    """Titles are narrower than the header below them. With no header, a title is a cell that is no half of an entry."""
    widths = [sum(map(bool, cells)) for _, cells in rows[:_TITLE_ROWS]]
    for index, (_, cells) in enumerate(rows[1:_TITLE_ROWS], 1):
        above = max(widths[:index])
        if above < widths[index] and (
            (_has_usual_headings(cells) and "=" not in "".join(cells))
            or (above == 1 and _may_name_columns(rows[index:]))
        ):
            return index
    if len(widths) > 1 and len(rows[0][1]) == 1 < widths[1]:
        return int(rows[1][0] > rows[0][0] + 1 or rows[0][1][0].count(" ") > 1)
    return 0


def _may_name_columns(rows: Sequence[Row]) -> bool:
    """A value that comes again in its column is no heading, and nor is a well-known value."""
    names = {(column, name) for column, name in enumerate(rows[0][1]) if column > 1 and name}
    return (
        bool(names)
        and all(
            re.fullmatch(r"[^\W\d][\w .\[\]-]*", name) and name not in _STANDARD_VALUES.split() for _, name in names
        )
        and not any(names.intersection(enumerate(later)) for _, later in rows[1:])
    )


def _is_header(rows: Sequence[Row], used: Sequence[str]) -> bool:
    """It has the usual headings, or names a feature, or stands over a column of numbers or of well-known values."""
    if _has_usual_headings(rows[0][1]):
        return True
    features = {name.lower() for name in (*_STANDARD_NAMES.split(), *used)}
    for column, name in enumerate(rows[0][1][2:], 2):
        below = {cells[column] for _, cells in rows[1:] if len(cells) > column} - {""}
        typed = below and all(cell in _STANDARD_VALUES.split() or cell[0].isdigit() for cell in below)
        if typed or name.lower() in features or name.startswith("if "):
            return _may_name_columns(rows)
    return False


def _feature_names(header: Row, file: str, used: Sequence[str]) -> list[str]:
    line, cells = header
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
