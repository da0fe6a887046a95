"""CoNLL-U and its kin. Comments, ranges, empty nodes and every column are kept, so that they can be written back."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import chain, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ruleengine.formats.readers.block import (
    NEWLINE,
    TAB,
    Block,
    Layout,
    Reader,
    Top,
    bounds_where_changed,
    numbers_of,
    set_offsets,
)
from ruleengine.formats.readers.heads import broken_heads
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.slicing import without

_RANGE, _EMPTY_NODE, _BAD_NUMBER = -1, -2, 1 << 30
_NUMBER = re.compile(r"([0-9]{1,9})(?:([-.])([0-9]{1,9}))?")
_PADDING = " \xa0"
COLUMNS = ("ID", "FORM", "LEMMA", "UPOS", "XPOS", "FEATS", "HEAD", "DEPREL", "DEPS", "MISC")
_DECLARATION = re.compile(r"(?m)^[^\S\n]*#\s*global\.columns\s*=(.*)")
_PADDED = re.compile(r"[ \xa0](?:\t|(?<=\t.))")


class _Lines(NamedTuple):
    """A block's lines, with each row cut in four: its number, form to features, head to dependencies, and the rest.

    Those groups repeat so often that cutting only the distinct ones into cells halves the work.
    """

    pieces: NDArray[np.object_]
    first_piece: Ints
    is_row: Bools
    is_comment: Bools
    form_start: Ints

    def group(self, lines: Ints, group: int) -> Column[str]:
        return Column.of(self.pieces[self.first_piece[lines] + group].tolist())

    def cells(self, line: int) -> list[str]:
        first = self.first_piece[line]
        return [cell.strip(_PADDING) or "_" for cell in "\t".join(self.pieces[first : first + 4]).split("\t")]


def conllu_layout(top: Top) -> Layout:
    """CoNLL-U Plus names its columns in a comment."""
    declared = _DECLARATION.search(top.head)
    names = (
        tuple(name.upper() if name.upper() in COLUMNS else name for name in declared[1].split())
        if declared
        else COLUMNS
    )
    if "FORM" not in names or len(set(names)) < len(names):
        span = Span(top.file, top.head.count("\n", 0, declared.start() if declared else 0) + 1)
        raise InputError(Diagnostic(span, "bad-input", "global.columns must name FORM, and no column twice"))
    return Layout("conllu", columns=() if names == COLUMNS else names)


def read_conllu(block: Block) -> Batch:
    lines = _cut_other_columns(block) if block.layout.columns else _cut(block.text) or _cut_untidy(block)
    rows = np.flatnonzero(lines.is_row)
    paragraph: Ints = np.cumsum(~(lines.is_row | lines.is_comment), dtype=np.intp)
    labels = lines.group(rows, 0)
    numbers = numbers_of(labels.map(_number))
    words = rows[numbers >= 0]
    bounds = bounds_where_changed(paragraph[words])
    batch = _words(lines, words, bounds)
    faults: dict[int, tuple[int, str]] = {}
    for word, message in chain(
        _misnumbered(batch, numbers[numbers >= 0]), broken_heads(batch, block.layout.keep_cycles)
    ):
        faults.setdefault(int(batch.sentence_of[word]), (words[word], message))
    empty_nodes: dict[int, list[tuple[int, str]]] = {}
    ranges = []
    for line, sentence, before in _other_rows(block, rows[numbers < 0], words, bounds, paragraph):
        cells = lines.cells(line)
        if "." in cells[0]:
            empty_nodes.setdefault(sentence, []).append((before, "\t".join(cells)))
            continue
        first, last = map(int, cells[0].split("-"))
        if before + 1 == first < last <= batch.lengths[sentence]:
            ranges.append((int(bounds[sentence]) + before, last - first + 1, cells))
        else:
            faults.setdefault(sentence, (line, f"the range {cells[0]} does not stand just before its words"))
    _set_tokens(batch, ranges)
    batch.origins = _origins(block, lines, words[bounds[:-1]], words[bounds[1:] - 1], empty_nodes)
    for line, message in faults.values():
        block.refuse(line, message)
    return without(batch, faults)


def _other_rows(block: Block, rows: Ints, words: Ints, bounds: Ints, paragraph: Ints) -> Iterator[tuple[int, int, int]]:
    """The line of each range or empty node, its sentence, and how many of that sentence's words precede it."""
    paragraphs = np.append(paragraph[words[bounds[:-1]]], paragraph[-1] + 1)
    sentence = np.searchsorted(paragraphs, paragraph[rows])
    housed = paragraphs[sentence] == paragraph[rows]
    for line in rows[~housed].tolist():
        block.refuse(line, "this sentence has no ordinary words")
    before = np.searchsorted(words, rows) - bounds[sentence]
    return zip(rows[housed].tolist(), sentence[housed].tolist(), before[housed].tolist(), strict=True)


def _cut(text: str) -> _Lines | None:
    """None unless every line is blank, a comment or ten cells."""
    data = np.frombuffer(bytearray(text.encode("utf-8", "surrogatepass")), np.uint8)
    controls = np.flatnonzero(data <= NEWLINE)
    kinds = data[controls]
    ends, tabs = controls[kinds == NEWLINE], controls[kinds == TAB]
    starts = np.concatenate([[0], ends + 1])
    tabs_before = np.searchsorted(tabs, starts)
    first = data[starts[:-1]]
    is_row, is_comment = (first >= ord("0")) & (first <= ord("9")), first == ord("#")
    if not (is_row | is_comment | (first == NEWLINE)).all() or (np.diff(tabs_before)[is_row] != 9).any():
        return None
    first_tab = tabs_before[:-1][is_row]
    for column in (0, 5, 8):
        data[tabs[first_tab + column]] = NEWLINE
    pieces = str(data.data, "utf-8", "surrogatepass").split("\n")
    form_start = np.zeros(len(first), np.intp)
    form_start[is_row] = tabs[first_tab] + 1
    if len(data) != len(text):
        form_start -= np.searchsorted(np.flatnonzero(data.view(np.int8) < -64), form_start)
    first_piece = np.arange(len(first)) + 3 * (np.cumsum(is_row) - is_row)
    return _Lines(np.fromiter(pieces, object, len(pieces)), first_piece, is_row, is_comment, form_start)


def _cut_untidy(block: Block) -> _Lines:
    """Mends each line that can be mended, and blanks the sentences that hold any other."""
    tidy: list[str] = []
    form_start, offset, first, broken = [], 0, 0, False
    for index, line in enumerate([*block.lines, ""]):
        cells = _cells_of(line)
        if not cells:
            if broken:
                tidy[first:] = [""] * (index - first)
            first, broken = index + 1, False
        elif not cells[0].startswith("#") and (len(cells) != 10 or not "0" <= cells[0][:1] <= "9"):
            if not broken:
                block.refuse(index, _complaint(cells), "a word's line has a number and nine more cells, between tabs")
            broken = True
        tidy.append("\t".join(cells))
        form_start.append(offset + (line.find(cells[1], line.find(cells[0]) + len(cells[0])) if cells[1:] else 0))
        offset += len(line) + 1
    lines = _cut("\n".join(tidy) + "\n")
    assert lines is not None
    return lines._replace(form_start=np.array(form_start))


def _cut_other_columns(block: Block) -> _Lines:
    """Each cell goes to its column of CoNLL-U. One that has none there joins MISC, under its column's name."""
    names, tidy, form_start, offset, first, broken = block.layout.columns, list[str](), [], 0, 0, False
    others, number = [name for name in names if name not in COLUMNS], 0
    for index, line in enumerate([*block.lines, ""]):
        bare = line.strip()
        cells = [cell.strip(_PADDING) for cell in line.lstrip(_PADDING).split("\t")] if "\t" in bare else bare.split()
        cells = cells if any(cells[len(names) :]) else cells[: len(names)]
        row = dict(zip(names, cells, strict=False))
        form_start.append(offset + max(line.find(row.get("FORM", ""), len("".join(cells[: names.index("FORM")]))), 0))
        offset += len(line) + 1
        if not bare:
            tidy[first:] = [*([""] * (index - first) if broken else tidy[first:]), ""]
            first, broken, number = index + 1, False, 0
        elif bare[0] == "#" and (names[0] != "FORM" or ("\t" not in bare and cells[:2] != ["#", "#"])):
            tidy.append("" if _DECLARATION.match(bare) else bare)
        else:
            number += 1
            row.setdefault("ID", str(number))
            if (fault := _fault_of(row, len(cells), names)) and not broken:
                block.refuse(index, fault, "the columns are " + " ".join(names))
            broken = broken or bool(fault)
            misc = [
                row.get("MISC", ""),
                *(f"{name}=" + row[name].replace("|", r"\p") for name in others if _value(row.get(name, ""))),
            ]
            row["MISC"] = "|".join(filter(_value, misc))
            tidy.append("\t".join(row.get(name) or "_" for name in COLUMNS))
    lines = _cut("\n".join(tidy) + "\n")
    assert lines is not None
    return lines._replace(form_start=np.array(form_start))


def _fault_of(row: dict[str, str], width: int, names: Sequence[str]) -> str:
    if width != len(names):
        return f"this line has {width} column{'s' * (width != 1)}, and should have {len(names)}"
    if not row["FORM"]:
        return "the cell of the word is empty"
    return "" if "0" <= row["ID"][:1] <= "9" else "this line is neither a comment nor a numbered word"


def _cells_of(line: str) -> list[str]:
    bare = line.strip()
    if not bare or bare.startswith("#"):
        return [bare] if bare else []
    cells = bare.split("\t")
    if len(cells) != 10:
        spaced, padded = bare.split(), line.lstrip().split("\t")
        cells = next((way for way in (spaced, padded, re.split(r"\t+| {2,}", bare)) if len(way) == 10), cells)
        cells = spaced if len(cells) == 1 else cells
    # CoNLL-X files often leave out the two columns for projective heads.
    return [*cells, "_", "_"] if len(cells) == 8 else cells


def _complaint(cells: Sequence[str]) -> str:
    if "0" <= cells[0][:1] <= "9":
        return f"this line has {len(cells)} columns, and CoNLL-U has 10"
    return "this line is neither a comment nor a numbered word"


def _number(label: str) -> int:
    found = _NUMBER.fullmatch(label.strip(_PADDING))
    if not found:
        return _BAD_NUMBER
    return int(found[1]) if not found[2] else _RANGE if found[2] == "-" else _EMPTY_NODE


def _cell_columns(group: Column[str], width: int) -> list[Column[str]]:
    cells = "\t".join(group.values).split("\t") if group.values else []
    return [Column.gathered(group.codes, cells[index::width]) for index in range(width)]


def _is_tidy(cells: Column[str]) -> bool:
    return all(cells.values) and not _PADDED.search("\t".join(["", *cells.values, ""]))


def _value(cell: str) -> str:
    cell = cell.strip(_PADDING)
    return "" if cell == "_" else cell


def _values(cells: Column[str]) -> Column[str]:
    if not _is_tidy(cells):
        return cells.map(_value)
    return Column(cells.codes, ["" if cell == "_" else cell for cell in cells.values])


def _says_no_space(misc: str) -> bool:
    return "|SpaceAfter=No|" in f"|{misc}|"


def _head(cell: str) -> int:
    cell = _value(cell)
    return -1 if not cell else int(cell) if cell.isascii() and cell.isdigit() and len(cell) < 10 else _BAD_NUMBER


def _words(lines: _Lines, words: Ints, bounds: Ints) -> Batch:
    form, *lexical = _cell_columns(lines.group(words, 1), 5)
    head, rel, deps = _cell_columns(lines.group(words, 2), 3)
    batch, start = Batch(form, bounds), lines.form_start[words]
    if not _is_tidy(form):
        batch.columns["form"] = form.map(lambda cell: cell.strip(_PADDING) or cell or "_")
        start += numbers_of(form.map(lambda cell: cell.find(cell.strip(_PADDING))))
    set_offsets(batch, start)
    named = zip(("lemma", "upos", "xpos", "feats"), lexical, strict=True)
    for name, cells in (*named, ("rel", rel), ("deps", deps), ("misc", lines.group(words, 3))):
        column = _values(cells)
        if any(column.values):
            batch.columns[name] = column
    heads = np.array(list(map(_head, head.values)), np.intp)
    if (heads >= 0).any():
        batch.numbers["head"] = heads[head.codes]
    batch.numbers["joined"] = batch.column("misc").test(_says_no_space).astype(np.intp)
    return batch


def _misnumbered(batch: Batch, numbers: Ints) -> Iterator[tuple[int, str]]:
    wrong = np.flatnonzero(numbers != batch.position + 1)
    for word in wrong[np.unique(batch.sentence_of[wrong], return_index=True)[1]].tolist():
        cause = ": a blank line is missing above it" if numbers[word] == 1 else ""
        yield word, f"this should be word {batch.position[word] + 1} of its sentence{cause}"


def _set_tokens(batch: Batch, ranges: Sequence[tuple[int, int, list[str]]]) -> None:
    if not ranges:
        return
    size, which = np.zeros(len(batch), np.intp), np.zeros(len(batch), np.intp)
    joined, form = batch.numbers["joined"], batch.columns["form"]
    for number, (word, count, cells) in enumerate(ranges, 1):
        size[word], which[word] = count, number
        joined[word : word + count - 1] = "".join(form.tolist(word, word + count)) == cells[1]
        joined[word + count - 1] = _says_no_space(cells[9])
    batch.numbers["token_size"] = size
    batch.columns["token"] = Column.gathered(which, ["", *(cells[1] for _, _, cells in ranges)])
    batch.columns["token_cells"] = Column.gathered(which, ["", *("\t".join(cells[2:]) for _, _, cells in ranges)])


def _origins(
    block: Block, lines: _Lines, firsts: Ints, lasts: Ints, empty_nodes: dict[int, list[tuple[int, str]]]
) -> list[Origin]:
    """A comment belongs to the next sentence that ends after it."""
    comment_lines = np.flatnonzero(lines.is_comment)
    comments = lines.pieces[lines.first_piece[comment_lines]].tolist()
    cuts = [0, *np.searchsorted(comment_lines, lasts).tolist()]
    if cuts[-1] < len(comments) and not block.problems:
        span = Span(block.file, block.line + int(comment_lines[cuts[-1]]))
        block.problems.append(Diagnostic(span, "left-out", "comments after the last sentence", severity="notice"))
    # Spaces that end a comment are its own, unless the words' lines end with them too.
    padded = lines.group(firsts, 3).test(lambda cell: cell != cell.rstrip()).tolist()
    origins = []
    for sentence, (line, (first, last)) in enumerate(zip((firsts + block.line).tolist(), pairwise(cuts), strict=True)):
        own = tuple(map(str.rstrip, comments[first:last]) if padded[sentence] else comments[first:last])
        origins.append(Origin(block.file, line, text_in(own), own, tuple(empty_nodes.get(sentence, ()))))
    return origins


def text_in(comments: Sequence[str]) -> str | None:
    for comment in comments:
        if comment.startswith("# text = "):
            return comment[9:].rstrip()
    return None


CONLLU = Reader(read_conllu, conllu_layout, unit="paragraph", has_comments=True, bulk=12)
