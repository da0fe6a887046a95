"""Flat records, which `pandas.DataFrame` takes as they are. Nothing here needs pandas itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ruleengine.api.sentence import Sentence, place_of
from ruleengine.formats.results import matches_of, stretches_of
from ruleengine.model.results import WHOLE

__all__ = ["match_records", "token_records"]

_TEXT_COLUMNS = {name: name for name in ("lemma", "stem", "upos", "xpos", "chunk", "rel")} | {"features": "feats"}


def _joined(record: dict[str, Any], prefix: str, more: Mapping[str, Any]) -> dict[str, Any]:
    for name, value in more.items():
        while name in record:
            name = prefix + name
        record[name] = value
    return record


def token_records(sentences: Iterable[Sentence]) -> list[dict[str, Any]]:
    """One record a word. What is not known is None."""
    return list(_token_records(sentences))


def _token_records(sentences: Iterable[Sentence]) -> Iterator[dict[str, Any]]:
    current, columns = None, {}
    for number, sentence in enumerate(sentences, 1):
        batch, index = place_of(sentence)
        if batch is not current:
            current, columns = batch, {"id": (batch.position + 1).tolist(), "word": batch.column("form").tolist()}
            for name in ("start", "end", "head"):
                columns[name] = [None if value < 0 else value for value in batch.number(name).tolist()]
            for name, column in _TEXT_COLUMNS.items():
                columns[name] = batch.column(column).map(lambda value: value or None).tolist()
        fields = sentence.fields
        for word in range(*batch.extent(index)):
            yield _joined(
                {"sentence": number, **{name: values[word] for name, values in columns.items()}}, "record_", fields
            )


def match_records(sentences: Iterable[Sentence], offsets: bool = False) -> list[dict[str, Any]]:
    """One record a match of @extract, with a key for each capture and field. `start` and `end` count characters.

    With `offsets`, a capture `who` has `who_start` and `who_end` too.
    """
    records = []
    for number, sentence in enumerate(sentences, 1):
        batch, index = place_of(sentence)
        for match in matches_of(batch, index):
            stretches = stretches_of(batch, index, match)
            text, start, end = stretches.pop(WHOLE)
            record = {"sentence": number, "rule": match.name, "start": start, "end": end, "text": text}
            values: dict[str, Any] = {**{name: part.text for name, part in stretches.items()}, **(match.fields or {})}
            for name, part in stretches.items() if offsets else ():
                _joined(values, "capture_", {f"{name}_start": part.start, f"{name}_end": part.end})
            records.append(_joined(_joined(record, "capture_", values), "record_", sentence.fields))
    return records
