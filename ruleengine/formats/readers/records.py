"""JSON Lines and CSV: records with a field of raw text, or the sentences that the `jsonl` view printed."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby, islice
from typing import Any, NamedTuple

from ruleengine.files.cells import DELIMITERS, guess_delimiter, leaves_quote_open, rows_of
from ruleengine.formats.readers.block import Block, Layout, Reader, Top
from ruleengine.formats.readers.senses import is_lexical_sample, read_lexical_sample
from ruleengine.formats.readers.sentences import (
    Malformed,
    Record,
    Sentence,
    as_text,
    batch_of_sentences,
    checked_sentence,
    parse_json,
)
from ruleengine.model.batch import Batch, Item, Origin
from ruleengine.model.diagnostics import Diagnostic, InputError, Span, did_you_mean
from ruleengine.model.readings import Cohort
from ruleengine.model.slicing import concatenate

_USUAL_FIELDS = ("text", "sentence", "content", "body", "tokens", "words")
_TITLE_ROWS = 10
_DEEPEST_FIELD = 100


class _Text(NamedTuple):
    line: int
    text: str
    fields: Record


def field_among(names: Sequence[str], wanted: str | None) -> str | None:
    if wanted in names:
        return wanted
    folded = {name.casefold(): name for name in reversed(names)}
    return next((folded[name] for name in ([wanted.casefold()] if wanted else _USUAL_FIELDS) if name in folded), None)


def _no_field(names: Sequence[str], wanted: str | None) -> tuple[str, str]:
    known = f"name one with --field: {', '.join(names)[:300]}"
    if wanted is None:
        return "it is not clear which field holds the text", known
    return f"there is no field named {wanted}", did_you_mean(wanted, names[:200]) or known


def _others(record: Mapping[str, Any], field: str) -> Record:
    others = Record(record)
    del others[field]
    others.field, others.column = field, list(record).index(field)
    return others


def _origin(block: Block, index: int, fields: Record, text: str | None = None, opens: bool = True) -> Origin:
    """Each record is an item."""
    item = Item(block.file, block.line + index, as_text(fields.get("id")))
    return Origin(block.file, item.line, text, None, (), fields, item, 0, "item" if opens else "")


def _tokenised(texts: Sequence[_Text], block: Block) -> Batch:
    """Offsets count from the start of each field."""
    if not texts:
        return Batch.of_words([])
    batch, owners = block.needs_tokeniser().split_each([text.text for text in texts])
    batch.origins = [
        _origin(block, texts[owner].line, texts[owner].fields, origin.text, not at or owners[at - 1] != owner)
        for at, (origin, owner) in enumerate(zip(batch.origins, owners, strict=True))
    ]
    for empty in sorted(set(range(len(texts))).difference(owners)):
        span = Span(block.file, block.line + texts[empty].line)
        batch.problems.append(
            Diagnostic(
                span,
                "left-out",
                f"this record has no text: its field {texts[empty].fields.field} is empty",
                severity="notice",
            )
        )
    return batch


def json_records(block: Block) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each with its line in the block. A bare string is a record of that text."""
    for index, line in enumerate(block.lines):
        try:
            record = _parsed(line) if line.strip() else None
        except Malformed as error:
            block.refuse(index, *error.args)
            continue
        if isinstance(record, dict | str):
            yield index, record if isinstance(record, dict) else {block.layout.field or "text": record}
        elif line.strip():
            block.refuse(index, "this line is not a JSON object", "JSON Lines has one whole object on each line")


def read_jsonl(block: Block) -> Batch:
    items: list[_Text | Sentence] = []
    cohorts: dict[str, Cohort] = {}
    for index, record in json_records(block):
        try:
            items.append(_item(record, block, index, cohorts))
        except Malformed as error:
            block.refuse(index, *error.args)
    runs: Iterable[tuple[type, Iterable[Any]]] = groupby(items, type)
    return concatenate(
        [_tokenised(list(run), block) if kind is _Text else batch_of_sentences(list(run), block) for kind, run in runs]
    )


def _parsed(line: str) -> Any:
    if "\\u0000" in line and "\\u0000" in line.replace("\\\\", ""):
        raise Malformed("this is not text: it holds a NUL character")
    try:
        record = parse_json(line.strip())
    except json.JSONDecodeError as error:
        hint = "JSON Lines has one whole object on each line"
        raise Malformed(
            f"this line is not JSON: {error.msg.lower().removesuffix(' at')} at column {error.colno}", hint
        ) from None
    except (ValueError, RecursionError):
        raise Malformed("this line holds too long a number, or is nested too deeply") from None
    if line.count("[") + line.count("{") > _DEEPEST_FIELD and isinstance(record, dict):
        level = [value for key, value in record.items() if key not in ("tokens", "phrases")]
        for _ in range(_DEEPEST_FIELD):
            if not level:
                return record
            nested = (
                each.values() if isinstance(each, dict) else each for each in level if isinstance(each, dict | list)
            )
            level = [value for values in nested for value in values]
        raise Malformed("this line is nested too deeply")
    return record


def _item(record: dict[str, Any], block: Block, index: int, cohorts: dict[str, Cohort]) -> _Text | Sentence:
    wanted = block.layout.field
    tokens = record.get("tokens")
    if (
        wanted is None
        and isinstance(tokens, list)
        and (isinstance(tokens[0], dict) if tokens else "sentence" in record)
    ):
        return checked_sentence(record, block, index, cohorts)
    field = field_among(list(record), wanted)
    if field is None:
        raise Malformed(*_no_field(list(record), wanted))
    value, others = record[field], _others(record, field)
    if isinstance(value, list) and all(isinstance(word, str) and word for word in value):
        return Sentence(index, _origin(block, index, others), [{"word": word} for word in value], None)
    if isinstance(value, dict | list):
        raise Malformed(f"the field {field} holds neither text nor a list of words")
    return _Text(index, "" if value is None else str(value), others)


def _trimmed(cells: Iterable[str]) -> list[str]:
    trimmed = [cell.strip() for cell in cells]
    while trimmed and not trimmed[-1]:
        trimmed.pop()
    return trimmed


def csv_layout(top: Top) -> Layout:
    """The header is the first row that names the field; a row above it is a title."""
    head, file, wanted, _ = top
    lines = [line for line in head.split("\n") if line.strip()]
    if not lines:
        return Layout("csv", ",", ("text",), 0, "text")
    likeliest = guess_delimiter(lines, file)
    candidates = []
    for rank, delimiter in enumerate(dict.fromkeys([likeliest, *DELIMITERS])):
        rows = ((line, _trimmed(cells)) for line, cells in rows_of(head, delimiter))
        for line, names in islice((row for row in rows if row[1]), _TITLE_ROWS):
            if field_among(names, wanted) is not None:
                candidates.append((len(names) == 1, line, rank, delimiter, names))
    if not candidates:
        filled = [(line, names) for line, cells in rows_of(head, likeliest) if (names := _trimmed(cells))]
        width = Counter(len(names) for _, names in filled).most_common(1)[0][0] if filled else 0
        line, names = next((row for row in filled if len(row[1]) >= width), (1, []))
        message, hint = _no_field(names, wanted)
        hint = hint if width > 1 else f"{hint}; for one sentence a line with no header, use --from lines"
        raise InputError(Diagnostic(Span(file, line), "bad-input", message, hint))
    _, line, _, delimiter, names = min(candidates)
    return Layout("csv", delimiter, _distinct(names), line, field_among(names, wanted))


def _distinct(names: Sequence[str]) -> tuple[str, ...]:
    distinct: dict[str, None] = {}
    for number, name in enumerate(names, 1):
        distinct[name if name and name not in distinct else f"{name or 'column'}_{number}"] = None
    return tuple(distinct)


def csv_records(block: Block) -> Iterator[tuple[int, dict[str, Any]]]:
    """Each with its line in the block. The cell of the text keeps its spaces, so that offsets count them."""
    names, field, delimiter = block.layout.columns, block.layout.field or "", block.layout.separator
    for line, cells in rows_of(block.text, delimiter):
        if block.line + line - 1 <= block.layout.header_line or not "".join(cells).strip():
            continue
        if len(names) == 1:
            cells = [delimiter.join(cells).rstrip(f"{delimiter} ") if len(cells) > 1 else cells[0]]
        if delimiter != "\t" and len(names) > 1 and leaves_quote_open(block.lines[line - 1], cells):
            block.refuse(line - 1, "a quotation mark opens a cell, and none closes it", 'inside quotes, write " as ""')
        elif "".join(cells[len(names) :]).strip():
            hint = "put a cell that holds the separator in double quotes"
            block.refuse(line - 1, f"this row has {len(_trimmed(cells))} cells, and the header has {len(names)}", hint)
        elif field in names[len(cells) :]:
            block.refuse(line - 1, f"this row ends before the column {field}")
        else:
            record = {name: cells[index].strip() if index < len(cells) else "" for index, name in enumerate(names)}
            yield line - 1, record | {field: cells[names.index(field)]} if field in names else record


def read_csv(block: Block) -> Batch:
    field = block.layout.field or ""
    texts = [_Text(index, row[field], _others(row, field)) for index, row in csv_records(block)]
    if is_lexical_sample(block.layout.columns):
        return read_lexical_sample(((text, _origin(block, line, fields)) for line, text, fields in texts), block)
    return _tokenised(texts, block)


JSONL = Reader(read_jsonl, has_fields=True)
CSV = Reader(read_csv, csv_layout, unit="row", has_fields=True, whole_items=True)
