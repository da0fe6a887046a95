"""Corpora of word senses: lexical samples, and the key files that stand beside XML."""

from __future__ import annotations

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ruleengine.files.decoding import decode, unix_lines
from ruleengine.files.streams import Source
from ruleengine.formats.readers.block import Block, give_tags
from ruleengine.formats.readers.sentences import CARRIED
from ruleengine.model.batch import Batch, Origin
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.text import nfc

_SAMPLE_COLUMNS = frozenset({"sense", "target", "sentence"})
_KEY_ENDINGS = (".gold.key.txt", ".key.txt", ".key")


def is_lexical_sample(columns: Sequence[str]) -> bool:
    return _SAMPLE_COLUMNS.issubset(map(str.lower, columns))


def _field(fields: Mapping[str, Any] | None, wanted: str) -> str:
    return next((str(value) for name, value in (fields or {}).items() if name.lower() == wanted), "")


def _target(origin: Origin) -> str:
    """A table of numbers may have been saved with decimals."""
    return re.sub(r"\.0*$", "", _field(origin.fields, "target"))


def read_lexical_sample(rows: Iterable[tuple[str, Origin]], block: Block) -> Batch:
    """`target` counts words, so the text comes split at spaces. It is tagged if every word is `word/TAG`."""
    sentences, tags, origins = [], list[str](), []
    for text, origin in rows:
        words, target = text.split(), _target(origin)
        if not (re.fullmatch("[0-9]{1,9}", target) and 1 <= int(target) <= len(words)):
            message = f"the target is {target or 'missing'}, and the sentence has {len(words)} words"
            block.refuse(origin.line - block.line, message, "give the place of the word, counted from 1")
            continue
        pairs = [word.rpartition("/") for word in words]
        is_tagged = all(word and tag for word, _, tag in pairs)
        sentences.append([word for word, _, _ in pairs] if is_tagged else words)
        tags += (tag if is_tagged else "" for _, _, tag in pairs)
        origins.append(origin)
    batch = Batch.of_words(sentences, origins)
    if any(tags):
        give_tags(batch, Column.of(tags), block.tag_column)
    return batch


def _key_file(file: str) -> str:
    stem = re.sub(r"(\.data)?\.xml(\.gz)?$", "", file, flags=re.IGNORECASE)
    paths = [stem + ending + packed for ending in _KEY_ENDINGS for packed in ("", ".gz")]
    found = next(filter(os.path.isfile, paths), None)
    if found is None:
        hint = f"put them beside it, in {os.path.basename(paths[0])}"
        raise InputError(Diagnostic(Span(file), "bad-input", "the senses of these instances are missing", hint))
    return found


def _keys(path: str) -> dict[str, str]:
    """By instance."""
    text, keys = decode(b"".join(Source(path).pieces()), path)[0], {}
    for line, cells in enumerate(map(str.split, unix_lines(text).split("\n")), 1):
        if len(cells) == 1:
            hint = "a line is an instance's id and its sense keys"
            raise InputError(Diagnostic(Span(path, line), "bad-input", f"{cells[0][:60]} has no sense", hint))
        if cells:
            keys[cells[0]] = " ".join(cells[1:])
    return keys


def gold_senses(batch: Batch) -> Column[str]:
    """Each word's right senses, between spaces. They are looked up only here, so that no stage can see them."""
    senses = batch.column("sense").objects()
    for sentence, origin in enumerate(batch.origins):
        if origin.fields and is_lexical_sample([*origin.fields, "sentence"]) and _target(origin).isdecimal():
            target = int(_target(origin)) - 1
            if 0 <= target < batch.lengths[sentence]:
                senses[batch.bounds[sentence] + target] = nfc("_".join(_field(origin.fields, "sense").split()))
    ids, keys = batch.column(CARRIED + "id"), dict[str, dict[str, str]]()
    for word in np.flatnonzero(ids.test(bool) & (senses == "")).tolist():
        if (file := batch.origins[batch.sentence_of[word]].file) not in keys:
            keys[file] = _keys(_key_file(file))
        senses[word] = keys[file].get(ids[word], "")
    return Column.of(senses.tolist())
