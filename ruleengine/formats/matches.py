"""The layers of matches, with their form in JSON Lines."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

from ruleengine.formats.layers import typed
from ruleengine.formats.results import in_text_order, stretches_of
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.layers import Layer, SentenceLayer
from ruleengine.model.results import WHOLE, Capture, Match, Stretch


def match_record(batch: Batch, sentence: int, match: Match) -> dict[str, Any]:
    places, parts = dict(match.captures) | {WHOLE: match.words}, {}
    for name, (text, start, end) in stretches_of(batch, sentence, match).items():
        offsets = {} if start is None else {"start": start, "end": end}
        parts[name] = {"text": text, **offsets, "tokens": [int(word) + 1 for word in places[name]]}
        if match.beyond and name in match.beyond:
            parts[name]["beyond"] = True
    record = {"rule": match.name, **parts.pop(WHOLE), "captures": parts}
    return record if match.fields is None else {**record, "fields": dict(match.fields)}


def _places(stretch: Mapping[str, Any], words: int) -> list[int]:
    places = [typed(token, int) - 1 for token in stretch["tokens"]]
    if not all(0 <= place < words for place in places):
        raise ValueError("a match lies outside its sentence")
    return places


def _saved_match(saved: Mapping[str, Any], words: int) -> Match:
    parts = typed(saved["captures"], dict)
    captures = tuple(Capture(name, _places(part, words)) for name, part in parts.items())
    beyond = {
        name: Stretch(typed(part["text"], str), part.get("start"), part.get("end"))
        for name, part in {WHOLE: saved, **parts}.items()
        if part.get("beyond")
    }
    fields = typed(saved["fields"], dict) if "fields" in saved else None
    return Match(typed(saved["rule"], str), _places(saved, words), captures, Span(""), fields, beyond or None)


class _Matches(SentenceLayer[Any]):
    def text(self, value: Any) -> str:
        """Every view for people knows how to show matches."""
        return ""

    def set(self, batch: Batch, values: Sequence[Any]) -> None:
        batch.layers[self.name] = [value or () for value in values]

    def join(self, batches: Sequence[Batch]) -> Any:
        return [value or () for value in super().join(batches)]

    def save(self, batch: Batch, parses: int | None) -> Iterator[Mapping[str, Any]]:
        for at, found in enumerate(self.get(batch)):
            yield {self.name: [match_record(batch, at, match) for match in in_text_order(found or ())]}

    def take_saved(self, record: dict[str, Any], words: int) -> list[Match]:
        return [_saved_match(saved, words) for saved in record.pop(self.name)]


class _Names(_Matches):
    def text(self, value: Sequence[Match]) -> str:
        return " ".join(f"{name.name}:{name.words[0] + 1}-{name.words[-1] + 1}" for name in value if name.words)


class _Unreported(Layer):
    """Stages keep these for each other, and no view shows or saves them."""

    def select(self, held: Any, sentences: Any, words: Any) -> Any:
        return [held[sentence] for sentence in sentences.tolist()]

    def join(self, batches: Sequence[Batch]) -> Any:
        return [found for batch in batches for found in batch.layers.get(self.name, [()] * batch.sentence_count)]


MATCHES = _Matches("matches", "matches", "add an @extract section")
CROSSING = _Names("crossing", "names that cross a phrase")
UNREPORTED = _Unreported("unreported", "matches that serve only later rules")
