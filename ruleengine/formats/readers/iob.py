"""One word a line with its tags: the column files of the CoNLL tasks, in IOB1, IOB2 or BIOES."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from ruleengine.formats.readers.block import (
    Block,
    Layout,
    Reader,
    Words,
    bounds_where_changed,
    give_tags,
    split_words,
)
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.phrases import Phrases
from ruleengine.model.slicing import without

CHUNK_TAG = re.compile(r"O|[BIESLU](?:-\S+)?")

_DOCUMENT_START = "-DOCSTART-"
_COMMENT = re.compile(r"(?m)^# ?[\w .-]+ = (?!(?:.*\s)?(?:O|[BIESLU]-\S+)[^\S\n]*$).*")
_SAME_AS = {"L": "E", "U": "S"}


def cells_of(line: str) -> list[str]:
    return [cell.strip() for cell in line.split("\t") if cell.strip()] if "\t" in line.strip() else line.split()


def sample_rows(head: str) -> list[list[str]]:
    rows = map(cells_of, _COMMENT.sub("", head).split("\n")[:3000])
    return [row for row in rows if row and row[0] != _DOCUMENT_START]


def iob_layout(head: str) -> Layout:
    """Names the columns: the word, perhaps after its number; then perhaps a tag, others, and a chunk tag."""
    rows = sample_rows(head)
    width = Counter(map(len, rows)).most_common(1)[0][0] if rows else 1
    rows = [row for row in rows if len(row) == width]
    numbered = width > 2 and len(rows) > 1 and all(row[0].isdigit() for row in rows)
    names = ["number", "form"] if numbered else ["form"]
    chunked = width > len(names) and 2 * sum(bool(CHUNK_TAG.fullmatch(row[-1])) for row in rows) > len(rows)
    for index in range(len(names), width - chunked):
        names.append("tag" if names[-1] == "form" else f"other column{index + 1}")
    return Layout("iob", columns=(*names, "chunk") if chunked else tuple(names))


def read_iob(block: Block) -> Batch:
    names = block.layout.columns
    text = _COMMENT.sub(lambda comment: " " * len(comment[0]), block.text) if " = " in block.text else block.text
    cells, faults = _rows(block, split_words(text), len(names))
    line = cells.line[:: len(names)]
    bounds = bounds_where_changed(line - np.arange(len(line)))
    columns = {name: slice(index, None, len(names)) for index, name in enumerate(names)}
    values = {name: cells.text.take(rows).compact() for name, rows in columns.items() if name != "number"}
    batch = Batch(values.pop("form"), bounds, block.origins(line[bounds[:-1]]))
    batch.numbers.update(start=cells.start[columns["form"]], end=cells.end[columns["form"]])
    if "tag" in values:
        tags = values.pop("tag").map(lambda tag: "" if tag == "_" else tag)
        give_tags(batch, tags, "upos" if block.tag_column == "upos" else "xpos")
    if "chunk" in values:
        chunks = values.pop("chunk")
        for word in np.flatnonzero(~chunks.test(CHUNK_TAG.fullmatch)).tolist():
            faults.setdefault(int(line[word]), f"{chunks[word][:60]} is not a chunk tag such as B-NP, I-NP or O")
        batch.set_phrases(Phrases.from_iob(chunks.map(_standard_tag), batch.sentence_of))
    batch.columns.update(values)
    broken: set[int] = set()
    for index in sorted(faults):
        sentence = int(batch.sentence_of[np.searchsorted(line, index)])
        if sentence not in broken:
            block.refuse(index, faults[index])
            broken.add(sentence)
    return without(batch, broken)


def _standard_tag(tag: str) -> str:
    return tag if tag == "O" else f"{_SAME_AS.get(tag[0], tag[0])}-{tag[2:] or 'CHUNK'}"


def _rows(block: Block, cells: Words, width: int) -> tuple[Words, dict[int, str]]:
    """Exactly `width` cells for each line that is not blank, and what is wrong with any lines."""
    starts = cells.line[cells.text.equals(_DOCUMENT_START)]
    counts = np.bincount(cells.line)
    counts[starts] = 0
    odd = np.flatnonzero((counts != width) & (counts != 0))
    if not len(odd) and not len(starts):
        return cells, {}
    kept = counts[cells.line] == width
    mended, faults = [], {}
    for index, first in zip(odd.tolist(), cells.start[np.searchsorted(cells.line, odd)].tolist(), strict=True):
        row = cells_of(block.lines[index])
        if len(row) != width:
            typed = [cell.strip() for cell in block.lines[index].split("\t")]
            faults[index] = f"this line has {len(row)} column{'s' * (len(row) != 1)}, and the others have {width}"
            if len(typed) == width and "" in typed:
                faults[index] = f"cell {typed.index('') + 1} of this line is empty; write _ for no tag, O for no chunk"
            row = row[:1] * width
        mended.append(_located(block.text, row, first, index))
    return _merged(
        [Words(cells.text.take(kept), cells.start[kept], cells.end[kept], cells.line[kept]), *mended]
    ), faults


def _located(text: str, row: Sequence[str], place: int, line: int) -> Words:
    starts = []
    for cell in row:
        starts.append(max(text.find(cell, place, place + 2 * len(cell) + 200), place))
        place = starts[-1] + len(cell)
    start: Ints = np.array(starts)
    return Words(Column.of(row), start, start + np.array(list(map(len, row))), np.full(len(row), line))


def _merged(parts: Sequence[Words]) -> Words:
    texts, starts, ends, lines = zip(*parts, strict=True)
    line = np.concatenate(lines)
    order = np.argsort(line, kind="stable")
    text = Column.concatenate(texts).take(order)
    return Words(text, np.concatenate(starts)[order], np.concatenate(ends)[order], line[order])


IOB = Reader(read_iob, lambda top: iob_layout(top.head), unit="paragraph", bulk=2)
