"""One JSON object a sentence, with everything known about it. A key with nothing to say is left out."""

from __future__ import annotations

import json
import math
from collections.abc import Iterable, Iterator, Sequence
from json.encoder import encode_basestring as quoted
from typing import Any

import numpy as np

from ruleengine.formats.readers.sentences import CARRIED, SENTENCE_KEYS, TEXT_KEYS, Record
from ruleengine.formats.views.base import View, sentence_numbers, unless_refused
from ruleengine.formats.views.results import matches_of, offsets_of
from ruleengine.formats.views.sentences import candidate_tags, carried_columns, sentence_texts, translations
from ruleengine.formats.views.weaving import Strand, either, last_words, numbered, strand, weave, weave_sentences
from ruleengine.formats.views.words import analyses_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.features import format_features, parse_features

_dumps = json.JSONEncoder(ensure_ascii=False, default=str).encode
# Some readers of lines break at these, which JSON itself allows in a string.
_SEPARATORS = "\x85\u2028\u2029"


def _pair(key: str, column: Column[Any]) -> Strand:
    return strand(column, lambda value: f', "{key}": {_dumps(value)}' if value else "")


def _features(bundle: str) -> str:
    """An object, unless that would lose something, as it would with the bare names of CoNLL-X."""
    if not bundle:
        return ""
    features = dict(parse_features(bundle))
    exact = "|".join(format_features({name: value}) for name, value in features.items()) == bundle
    return f', "features": {_dumps(features if exact and all(features.values()) else bundle)}'


def _stretch(batch: Batch, sentence: int, words: Sequence[int]) -> dict[str, Any]:
    offsets = dict(zip(("start", "end"), offsets_of(batch, sentence, words) or (), strict=False))
    return {"text": batch.text_of(sentence, words), **offsets, "tokens": [int(word) + 1 for word in words]}


def _results(batch: Batch, sentence: int) -> Iterator[tuple[str, Any]]:
    if batch.parses is not None:
        forest = batch.parses[sentence]
        yield "parses", unless_refused(batch, sentence, forest.count) if forest.parsed() else 0
        if not forest.parsed():
            yield "reason", forest.reason()
    if batch.scores is not None:
        scores = batch.scores[sentence]
        inside = unless_refused(batch, sentence, scores.log_total)
        for key, logarithm in (("log_prob", scores.log_best()), ("log_inside", inside)):
            # Rounded, since the last digits may depend on the other sentences of the batch.
            yield key, float(f"{logarithm:.10g}") if logarithm is not None and math.isfinite(logarithm) else None
    if batch.matches is not None:
        matches = []
        for match in matches_of(batch, sentence):
            captures = {name: _stretch(batch, sentence, words) for name, words in match.captures}
            matches.append({"rule": match.name, **_stretch(batch, sentence, match.words), "captures": captures})
        yield "matches", matches


class JsonlView(View):
    numbered = True

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        texts, translated = sentence_texts(batch), translations(batch, self.signatures)
        before, after = [], []
        for sentence, (number, phrases) in enumerate(
            zip(sentence_numbers(batch, first), self._phrases(batch), strict=True)
        ):
            results = dict(_results(batch, sentence))
            if translated:
                results["translation"] = translated[sentence]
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
        listed = dict(zip(np.unique(phrases.sentence).tolist(), weave(len(phrases), parts).split("\n"), strict=False))
        return [f', "phrases": [{listed.get(sentence, "")}]' for sentence in range(batch.sentence_count)]
