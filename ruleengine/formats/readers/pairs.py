"""Pairs of texts: `FIRST || SECOND` a line, or two fields of each record of a table or of JSON Lines."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

from ruleengine.formats.readers.block import Block, Layout, Reader, Top
from ruleengine.formats.readers.records import csv_layout, csv_records, field_among, json_records
from ruleengine.formats.readers.sentences import as_text
from ruleengine.model.batch import Batch, Item, Origin
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.items import BETWEEN_SIDES
from ruleengine.model.stage import Tokeniser

_USUAL_SIDES = ("premise,hypothesis", "sentence1,sentence2", "sentence_A,sentence_B", "source,target")
_LABELS = ("label", "gold_label", "entailment_judgment")
_IDS = ("id", "pair_id", "pairID", "index")
_JSON = "{"  # as the layout's separator
_HINT = f"write FIRST {BETWEEN_SIDES} SECOND a line, or a table whose two columns --field A,B names"


class TextPair(NamedTuple):
    item: Item
    texts: Sequence[str]
    fields: dict[str, Any] | None = None


def _sides(names: Sequence[str], wanted: str | None) -> list[str]:
    for choice in [wanted] if wanted else _USUAL_SIDES:
        found = [name for side in choice.split(",") if (name := field_among(names, side.strip()))]
        if len(set(found)) == len(found) == 2:
            return found
    return []


def pairs_layout(top: Top) -> Layout:
    first = next((line for line in top.head.split("\n") if line.strip()), BETWEEN_SIDES)
    if top.field and len(top.field.split(",")) != 2:
        raise InputError(Diagnostic(Span(top.file), "usage", "for pairs, --field names two fields", "write A,B"))
    if first.lstrip().startswith('{"'):
        return Layout("pairs", _JSON, field=top.field)
    if BETWEEN_SIDES in first and not top.field:
        return Layout("pairs")
    for choice in [top.field] if top.field else _USUAL_SIDES:
        try:
            layout = csv_layout(top._replace(field=choice.split(",")[0].strip()))
        except InputError:
            continue
        if _sides(layout.columns, choice):
            return layout._replace(format="pairs", field=choice)
    if BETWEEN_SIDES in top.head and not top.field:
        return Layout("pairs")
    wanted = top.field or " or ".join(_USUAL_SIDES)
    message = f"this has no {BETWEEN_SIDES} between two texts, and no header with the columns {wanted}"
    raise InputError(Diagnostic(Span(top.file, 1), "bad-input", message, _HINT))


def _in_lines(block: Block) -> Iterator[tuple[int, TextPair]]:
    for index, line in enumerate(block.lines):
        if line.count(BETWEEN_SIDES) == 1:
            yield index, TextPair(Item(block.file, block.line + index, is_pair=True), line.split(BETWEEN_SIDES))
        elif line.strip():
            block.refuse(index, f"a pair has one {BETWEEN_SIDES}, and this line has {line.count(BETWEEN_SIDES)}", _HINT)


def _in_records(block: Block) -> Iterator[tuple[int, TextPair]]:
    for index, record in json_records(block) if block.layout.separator == _JSON else csv_records(block):
        if not (sides := _sides(list(record), block.layout.field)):
            block.refuse(index, f"this record lacks the fields {block.layout.field or 'of a pair'}", _HINT)
            continue
        texts = [as_text(record.pop(side)) for side in sides]
        name, label = (
            next((as_text(record[key]) for usual in names if (key := field_among(list(record), usual))), "")
            for names in (_IDS, _LABELS)
        )
        yield index, TextPair(Item(block.file, block.line + index, name, label.strip(), True), texts, record)


def batch_of_pairs(pairs: Sequence[TextPair], tokeniser: Tokeniser) -> Batch:
    """Offsets count from the start of each side, and neither may be empty."""
    batch, owners = tokeniser.split_each([text.strip() for pair in pairs for text in pair.texts])
    origins = []
    for at, (origin, owner) in enumerate(zip(batch.origins, owners, strict=True)):
        item, _, fields = pairs[owner // 2]
        opens = "" if at and owners[at - 1] // 2 == owner // 2 else "item"
        origins.append(Origin(item.file, item.line, origin.text, None, (), fields or None, item, owner % 2, opens))
    batch.origins = origins
    return batch


def read_pairs(block: Block) -> Batch:
    pairs = []
    for index, pair in _in_records(block) if block.layout.separator else _in_lines(block):
        if all(map(str.strip, pair.texts)):
            pairs.append(pair)
        else:
            block.refuse(index, f"the {'second' if pair.texts[0].strip() else 'first'} side of this pair is empty")
    return batch_of_pairs(pairs, block.needs_tokeniser()) if pairs else Batch.of_words([])


PAIRS = Reader(read_pairs, pairs_layout, unit="row", has_fields=True, whole_items=True)
