"""Flat records, which `pandas.DataFrame` takes as they are. Nothing here needs pandas itself."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from ruleengine.api.sentence import Sentence, place_of
from ruleengine.formats.results import matches_of, offsets_of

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


def match_records(sentences: Iterable[Sentence]) -> list[dict[str, Any]]:
    """One record a match of @extract, with a key for each capture. `start` and `end` count characters."""
    records = []
    for number, sentence in enumerate(sentences, 1):
        batch, index = place_of(sentence)
        for match in matches_of(batch, index):
            start, end = offsets_of(batch, index, match.words) or (None, None)
            record = {
                "sentence": number,
                "rule": match.name,
                "start": start,
                "end": end,
                "text": batch.text_of(index, match.words),
            }
            captures = {name: batch.text_of(index, words) for name, words in match.captures}
            records.append(_joined(_joined(record, "capture_", captures), "record_", sentence.fields))
    return records
