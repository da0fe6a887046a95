"""Sentences as the dictionaries that the `jsonl` view prints, which the XML reader makes too."""

from __future__ import annotations

import json
import math
import sys
from collections.abc import Mapping, Sequence
from functools import lru_cache
from itertools import chain, repeat
from types import NoneType
from typing import Any, NamedTuple

import numpy as np

from ruleengine.formats.readers.block import Block
from ruleengine.formats.readers.heads import broken_heads
from ruleengine.formats.readers.saved import Saved, restore, take_saved, with_item
from ruleengine.model.arrays import bounds_of
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.column import Column
from ruleengine.model.features import format_features
from ruleengine.model.phrases import Phrase, Phrases, checked_phrases
from ruleengine.model.readings import Cohort, Reading
from ruleengine.model.slicing import without

CARRIED = "other "
# The keys of a token that hold a column's value as it is.
TEXT_KEYS = ("lemma", "stem", "upos", "xpos", "rel", "deps", "misc", "token", "token_cells")
SENTENCE_KEYS = ("sentence", "file", "line", "field", "text", "comments", "empty_nodes", "tokens", "phrases", "fields")

_NUMBER_KEYS = {"head": -1, "start": -1, "end": -1, "token_size": 0}
_TOKEN_KEYS = {"id", "word", "features", "candidates", "space_after", "other", *TEXT_KEYS, *_NUMBER_KEYS}
_LARGEST = sys.maxsize // 8
_KIND_NAMES = {str: "a string", int: "a whole number", list: "a list", dict: "an object", bool: "true or false"}


class Record(dict[str, Any]):
    """A record's other fields, with the name and place of the one that held the text."""

    field: str = "text"
    column: int = 0


class Sentence(NamedTuple):
    line: int  # counted from the start of the block
    origin: Origin
    tokens: Sequence[dict[str, Any]]
    phrases: list[Phrase] | None
    saved: Saved = Saved()


class Malformed(Exception):
    """A sentence that cannot be used. The argument says why."""


def _finite(digits: str) -> float | str:
    return float(digits) if math.isfinite(float(digits)) else digits


# NaN and Infinity are not JSON, and must not reach the output.
parse_json = json.JSONDecoder(strict=False, parse_constant=lambda _: None, parse_float=_finite).decode


def _expect(value: Any, kind: type, what: str) -> Any:
    if type(value) is not kind or (isinstance(value, int) and not -1 <= value < _LARGEST):
        raise Malformed(f"{what} must be {_KIND_NAMES[kind]}")
    return value


def _get(record: Mapping[str, Any], key: str, kind: type, default: Any = None) -> Any:
    return default if record.get(key) is None else _expect(record[key], kind, key)


def checked_sentence(record: dict[str, Any], block: Block, index: int, cohorts: dict[str, Cohort]) -> Sentence:
    tokens = record["tokens"]
    for number, token in enumerate(tokens):
        if type(token) is not dict or not token.get("word"):
            raise Malformed("each token must be an object with a word")
        _check_kinds((*token, *map(type, token.values())))
        if token.get("token_size") and not 0 < token["token_size"] <= len(tokens) - number:
            raise Malformed("a multiword token runs past the end of its sentence")
    phrases = _get(record, "phrases", list)
    try:
        phrases = phrases and checked_phrases(map(_phrase, phrases), len(tokens))
        saved, part_of = take_saved(record, cohorts), with_item(Origin(), record)
    except (ValueError, TypeError, LookupError, RecursionError) as error:
        raise Malformed(f"a saved layer lacks {error}" if isinstance(error, KeyError) else str(error)) from None
    return Sentence(index, _origin(record, block, index, part_of), tokens, phrases, saved)


_KINDS: dict[str, type] = {
    **dict.fromkeys(("word", *TEXT_KEYS), str),
    **dict.fromkeys(_NUMBER_KEYS, int),
    "candidates": list,
    "other": dict,
    "space_after": bool,
}


@lru_cache(maxsize=1024)
def _check_kinds(keys_then_kinds: tuple[Any, ...]) -> None:
    """Tokens come in few shapes, so each shape is checked once."""
    for key, kind in zip(keys_then_kinds, keys_then_kinds[len(keys_then_kinds) // 2 :], strict=False):
        if key in _KINDS and kind is not NoneType and kind is not _KINDS[key]:
            raise Malformed(f"{key} must be {_KIND_NAMES[_KINDS[key]]}")


def _origin(record: Mapping[str, Any], block: Block, index: int, part_of: Origin) -> Origin:
    fields = {key: value for key, value in record.items() if key not in SENTENCE_KEYS}
    fields.update(_get(record, "fields", dict, {}))
    if text_field := _get(record, "field", dict):
        fields = Record(fields)
        fields.field, fields.column = _get(text_field, "name", str, "text"), _get(text_field, "column", int, 0)
    comments = _get(record, "comments", list)
    for comment in comments or ():
        if not _expect(comment, str, "a comment").startswith("#") or "\n" in comment:
            raise Malformed("a comment must be one line that begins with #")
    empty_nodes = tuple(
        (max(_get(_expect(node, dict, "an empty node"), "after", int, 0), 0), _get(node, "line", str, ""))
        for node in _get(record, "empty_nodes", list, ())
    )
    # Offsets point into the file that the sentence first came from, so that stays its place.
    place = (block.file, block.line + index)
    if isinstance(record.get("file"), str):
        place = (record["file"], _get(record, "line", int, 0))
    carried = fields if fields or text_field else None
    comments = None if comments is None else tuple(comments)
    return Origin(
        *place, _get(record, "text", str), comments, empty_nodes, carried, part_of.item, part_of.side, part_of.opens
    )


def _phrase(saved: Any) -> Phrase:
    label = _expect(_expect(saved, dict, "a phrase").get("label"), str, "a phrase's label")
    start, end = _expect(saved.get("first"), int, "first") - 1, _expect(saved.get("last"), int, "last")
    return Phrase(label, start, end, _get(saved, "depth", int, 0), _bundle(saved.get("features")))


def as_text(value: Any) -> str:
    return value if isinstance(value, str) else "" if value is None else json.dumps(value, ensure_ascii=False)


def _bundle(features: Any) -> str:
    """In the order written, which need not be CoNLL-U's."""
    if not isinstance(features, dict):
        return as_text(features)
    return "|".join(filter(None, (format_features({name: as_text(value)}) for name, value in features.items())))


def _features(listed: Sequence[Any]) -> Column[str]:
    spelled = Column.of(map(repr, listed))
    examples = dict(zip(spelled.codes.tolist(), listed, strict=True))
    return Column.gathered(spelled.codes, (_bundle(examples[code]) for code in range(len(examples))))


def batch_of_sentences(sentences: Sequence[Sentence], block: Block) -> Batch:
    tokens = list(chain.from_iterable(sentence.tokens for sentence in sentences))
    bounds = bounds_of([len(sentence.tokens) for sentence in sentences])
    batch = Batch(Column.of([token["word"] for token in tokens]), bounds, [sentence.origin for sentence in sentences])
    keys = set(chain.from_iterable(tokens))
    for key in keys.intersection(TEXT_KEYS):
        batch.columns[key] = Column.of([token.get(key) or "" for token in tokens])
    for key in keys.intersection(_NUMBER_KEYS):
        values = [_NUMBER_KEYS[key] if value is None else value for value in map(dict.get, tokens, repeat(key))]
        if not -1 <= min(values) <= max(values) <= _LARGEST:
            values = [value if -1 <= value <= _LARGEST else _LARGEST for value in values]
        batch.numbers[key] = np.array(values, np.intp)
    if "start" in keys or "end" in keys:
        batch.numbers.update(start=batch.number("start"), end=batch.number("end"))
    batch.numbers["joined"] = np.array([token.get("space_after") is False for token in tokens], np.intp)
    if "features" in keys:
        batch.columns["feats"] = _features([token.get("features") for token in tokens])
    if "candidates" in keys:
        batch.cohorts["word"] = Column.of(map(_cohort, tokens))
    restore(batch, [sentence.saved for sentence in sentences])
    if "morphs" in batch.given:
        keys.discard("morphs")  # The readings hold them.
    if "other" in keys or keys - _TOKEN_KEYS:
        _carry(batch, tokens, keys - _TOKEN_KEYS)
    if any(sentence.phrases is not None for sentence in sentences):
        batch.set_phrases(Phrases.from_lists([sentence.phrases or () for sentence in sentences], bounds))
    broken = {int(batch.sentence_of[word]): message for word, message in broken_heads(batch, block.layout.keep_cycles)}
    for sentence, message in broken.items():
        block.refuse(sentences[sentence].line, message.replace("this word", "a word"))
    return without(batch, broken)


def _cohort(token: Mapping[str, Any]) -> tuple[Reading, ...]:
    column = "upos" if token.get("upos") and not token.get("xpos") else "xpos"
    return tuple(Reading.tagged(column, as_text(tag)) for tag in token.get("candidates") or ())


def _carry(batch: Batch, tokens: Sequence[Mapping[str, Any]], keys: set[str]) -> None:
    """Keeps what no stage reads, for the views."""
    found: dict[str, dict[int, str]] = {}
    for row, token in enumerate(tokens):
        for name, value in chain(
            ((key, token[key]) for key in token.keys() & keys), (token.get("other") or {}).items()
        ):
            found.setdefault(name, {})[row] = as_text(value)
    for name, values in found.items():
        codes = np.zeros(len(tokens), np.intp)
        codes[list(values)] = np.arange(1, len(values) + 1)
        batch.columns[CARRIED + name] = Column.gathered(codes, ["", *values.values()])
