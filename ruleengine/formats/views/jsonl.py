"""One JSON object a sentence, with everything known about it. A key with nothing to say is left out."""

from __future__ import annotations

import json
from collections.abc import Callable, Iterable, Iterator
from json.encoder import encode_basestring as quoted
from typing import Any

import numpy as np

from ruleengine.formats.readers.saved import item_record, reading_record
from ruleengine.formats.readers.sentences import CARRIED, SENTENCE_KEYS, TEXT_KEYS, Record
from ruleengine.formats.views.base import View, sentence_numbers
from ruleengine.formats.views.interleaving import (
    Strand,
    either,
    interleave,
    last_words,
    numbered,
    strand,
    weave_sentences,
)
from ruleengine.formats.views.sentences import candidate_tags, carried_columns, sentence_texts, translations
from ruleengine.formats.views.words import analyses_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.features import format_features, parse_features
from ruleengine.model.layers import SentenceLayer, WordLayer, value_layers
from ruleengine.model.readings import NO_READING, Cohort, Reading

_dumps = json.JSONEncoder(ensure_ascii=False, default=str).encode
# Some readers of lines break at these, which JSON itself allows in a string.
_SEPARATORS = "\x85\u2028\u2029"


def _pair(key: str, column: Column[Any], to_json: Callable[[Any], Any] = lambda value: value) -> Strand:
    return strand(column, lambda value: "" if value in (None, "", ()) else f', "{key}": {_dumps(to_json(value))}')


def _features(bundle: str) -> str:
    """An object, unless that would lose something, as it would with the bare names of CoNLL-X."""
    if not bundle:
        return ""
    features = dict(parse_features(bundle))
    exact = "|".join(format_features({name: value}) for name, value in features.items()) == bundle
    return f', "features": {_dumps(features if exact and all(features.values()) else bundle)}'


def _readings(batch: Batch) -> Iterator[Strand]:
    """All that the tags in `candidates` leave unsaid."""
    for key, cohorts in (("readings", batch.cohorts.get("word")), ("chunk_readings", batch.cohorts.get("chunk"))):
        if cohorts is not None:
            yield _pair(key, cohorts, lambda cohort: [reading_record(reading) for reading in cohort])
    if batch.selected_reading is not None:
        listed: Column[Cohort] = batch.cohorts.get("word") or Column.filled(len(batch), ())
        places = batch.selected_reading.combine(listed, _place)
        yield _pair("selected", places, lambda place: place if isinstance(place, int) else reading_record(place))
    for name, earlier in batch.underlying.items():
        yield _pair(f"underlying_{name}", earlier)


def _place(reading: Reading, cohort: Cohort) -> int | Reading | None:
    return cohort.index(reading) + 1 if reading in cohort else None if reading == NO_READING else reading


class JsonlView(View):
    numbered = True
    ending = "\n"

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        texts, translated = sentence_texts(batch), translations(batch, self.signatures)
        layers = value_layers(batch)
        saved = [layer.save(batch, self.parses) for layer in layers if isinstance(layer, SentenceLayer)]
        names = sorted(batch.given.union(layer.name for layer in layers) - {"phrases"})
        before, after = [], []
        for sentence, (number, phrases) in enumerate(
            zip(sentence_numbers(batch, first), self._phrases(batch), strict=True)
        ):
            results = {key: value for keys in saved for key, value in next(keys).items()}
            if translated:
                results["translation"] = translated[sentence]
            if names:
                results["layers"] = names
            if part_of := item_record(batch.origins[sentence]):
                results["part_of"] = part_of
            head = self._head(batch, sentence, texts[sentence], results)
            before.append(f'{{"sentence": {number}, {_dumps(head)[1:-1]}, "tokens": [')
            after.append(f"]{phrases}, {_dumps(results)[1:]}\n" if results else f"]{phrases}}}\n")
        for text in weave_sentences(batch, self._tokens(batch), before, after):
            for separator in () if text.isascii() else _SEPARATORS:
                text = text.replace(separator, f"\\u{ord(separator):04x}")
            yield text

    def _head(self, batch: Batch, sentence: int, text: str, results: dict[str, Any]) -> dict[str, Any]:
        origin = batch.origins[sentence]
        head: dict[str, Any] = {}
        if origin.file:
            head.update(file=origin.file, line=origin.line)
        for name, value in (origin.fields or {}).items():
            clashes = name in SENTENCE_KEYS or name in results
            (head.setdefault("fields", {}) if clashes else head)[name] = value
        if isinstance(origin.fields, Record):
            head["field"] = {"name": origin.fields.field, "column": origin.fields.column}
        head["text"] = text
        if origin.comments is not None:
            head["comments"] = origin.comments
        if origin.empty_nodes:
            head["empty_nodes"] = [{"after": words, "line": line} for words, line in origin.empty_nodes]
        return head

    def _tokens(self, batch: Batch) -> Iterator[Strand | str]:
        yield numbered(batch.position + 1, '{{"id": {}, "word": ')
        yield strand(batch.column("form"), quoted)
        for name in ("start", "end", "head"):
            if name in batch.numbers:
                yield numbered(batch.numbers[name], f', "{name}": {{}}')
        for name in TEXT_KEYS:
            if name in batch.columns:
                column = batch.columns[name]
                yield Strand(column.codes, [value and f', "{name}": {quoted(value)}' for value in column.values])
        yield strand(batch.column("feats"), _features)
        yield _pair("candidates", candidate_tags(batch, self.tag_column))
        yield _pair("morphs", analyses_of(batch))
        yield from _readings(batch)
        for layer in value_layers(batch):
            if isinstance(layer, WordLayer):
                yield _pair(layer.name, layer.get(batch), layer.to_json)
        sizes = batch.number("token_size")
        yield numbered(np.where(sizes > 0, sizes, -1), ', "token_size": {}')
        opened = np.zeros(len(batch), bool)
        for name in carried_columns(batch):
            column, key = batch.columns[name], quoted(name.removeprefix(CARRIED))
            filled = column.test(bool)
            yield Strand(np.where(filled, 1 + opened, 0), ["", ', "other": {', ", "])
            yield Strand(column.codes, [value and f"{key}: {quoted(value)}" for value in column.values])
            opened = opened | filled
        yield either(opened, "}")
        yield either(batch.number("joined") != 0, ', "space_after": false')
        yield either(last_words(batch), "}", "}, ")

    def _phrases(self, batch: Batch) -> list[str]:
        """For each sentence, its key `phrases`."""
        if not batch.has("phrases"):
            return [""] * batch.sentence_count
        phrases = batch.phrases
        first_word, filled = batch.bounds[phrases.sentence], phrases.end > phrases.start
        starts, ends = np.append(batch.number("start"), -1), np.append(batch.number("end"), -1)
        parts: list[Strand | str] = [
            strand(phrases.label, lambda label: f'{{"label": {quoted(label)}'),
            numbered(phrases.start - first_word + 1, ', "first": {}'),
            numbered(phrases.end - first_word, ', "last": {}'),
            numbered(phrases.depth, ', "depth": {}'),
            numbered(np.where(filled, starts[phrases.start], -1), ', "start": {}'),
            numbered(np.where(filled, ends[phrases.end - 1], -1), ', "end": {}'),
            strand(phrases.feats, _features),
            either(np.diff(phrases.sentence, append=-1) != 0, "}\n", "}, "),
        ]
        listed = dict(
            zip(np.unique(phrases.sentence).tolist(), interleave(len(phrases), parts).split("\n"), strict=False)
        )
        return [f', "phrases": [{listed.get(sentence, "")}]' for sentence in range(batch.sentence_count)]
