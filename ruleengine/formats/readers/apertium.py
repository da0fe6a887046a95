"""Apertium's stream: `^cats/cat<n><pl>$`, with blanks and `[markup]` between the words."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator

import numpy as np

from ruleengine.formats.readers.block import Block, Reader
from ruleengine.formats.readers.cohorts import Unit, batch_of, read_stream, sentence_bounds
from ruleengine.model.analyses import joined, reading_of, tagged_reading
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.readings import Reading
from ruleengine.model.slicing import without

_MARKUP = r"\[(?:[^\\\]]++|\\.)*+\]"
_BLANK = rf"(?:[^\\^\[]++|\\.|{_MARKUP}|\\\Z)*+"
_BODY = r"(?:[^\\^$\n]++|\\.)*+"
_LEAD = re.compile(_BLANK, re.DOTALL)
# What is neither a word nor a blank, an open ^ or [, is taken up to the next word and refused.
_WORD = re.compile(rf"(\^{_BODY}\$|.[^^]*+)({_BLANK})", re.DOTALL)
_BEFORE_NEXT_WORD = rf"\$(?:[^\\^\[\]]++|\\.|{_MARKUP})*+(?=\^)"
_SENTENCE_END = re.compile(rf"\^[.?!](?=[/<$]){_BODY}{_BEFORE_NEXT_WORD}", re.DOTALL)
_WORD_END = re.compile(rf"\^{_BODY}{_BEFORE_NEXT_WORD}", re.DOTALL)
_FIELD = re.compile(r"(?:^|/)((?:<[^<>]+>|[^\\/]|\\.)*)", re.DOTALL)
_PART = re.compile(r"((?:<[^<>]+>|\\.|(?<!>)\+|[^+])+)\+?", re.DOTALL)
_TAG_OR_ESCAPE = re.compile(r"<([^<>]+)>|\\(.)", re.DOTALL)
_NO_WORD = Unit("\ufffd", ())


def _lemma_and_tags(text: str) -> tuple[str, tuple[str, ...]]:
    tags = tuple(re.sub(r"\\(.)", r"\1", tag) for tag, _ in _TAG_OR_ESCAPE.findall(text) if tag)
    return _TAG_OR_ESCAPE.sub(r"\2", text), tags


def _reading(text: str) -> Reading:
    if "\\" not in text:
        return reading_of(text)
    if not re.search(r"\\[<>+]", text):
        return reading_of(re.sub(r"\\(.)", r"\1", text))
    return joined([tagged_reading(*_lemma_and_tags(part)) for part in _PART.findall(text)], "first")


def _unit(text: str) -> Unit:
    if text[0] != "^" or text[-1] != "$" or len(text) < 3:
        return _NO_WORD
    body = text[1:-1]
    plain = "\\" not in body and not re.search("<[^<>]*/", body)
    form, *readings = body.split("/") if plain else _FIELD.findall(body)
    word, tags = _lemma_and_tags(form) if "<" in form or not plain else (form, ())
    if not readings:
        # After a tagger the form is gone, and the one reading is all there is.
        return Unit(word.removeprefix("*") or word, (_reading(form),) if tags else ()) if word else _NO_WORD
    if len(readings) == 1 and readings[0][:1] == "*" and not readings[0].endswith(">"):
        readings = []
    return Unit(word, tuple(map(_reading, filter(None, readings))), " ".join(tags)) if word else _NO_WORD


def _read(block: Block) -> Batch:
    lead = _LEAD.match(block.text)
    assert lead
    found = _WORD.findall(block.text, lead.end())
    if not found and block.text.strip() and "[" not in block.text:
        block.refuse(0, "there is no word here", "Apertium's stream writes a word as ^cats/cat<n><pl>$")
    words, after = Column.of([word for word, _ in found]), [blank for _, blank in found]
    units = Column(words.codes, list(map(_unit, words.values)))
    steps = np.array([(word + blank).count("\n") for word, blank in found], np.intp)
    lines = np.cumsum(steps) - steps + lead[0].count("\n")
    bounds = sentence_bounds(units.map(lambda unit: unit.form), np.zeros(len(found), bool))
    batch = batch_of(block, units, bounds, lines, lead[0], after)
    broken = np.flatnonzero(units.test(lambda unit: unit is _NO_WORD))
    for word in broken.tolist():
        hint = "a word is ^form/reading$ and markup is [text]; elsewhere write \\^ and \\["
        block.refuse(lines[word], f"{words[word][:40].strip()} is neither a word nor a blank", hint)
    return without(batch, set(batch.sentence_of[broken].tolist()))


def _stream(pieces: Iterable[str], block: Block) -> Iterator[Batch]:
    return read_stream(pieces, block, _SENTENCE_END, _WORD_END, _read)


APERTIUM = Reader(stream=_stream, bulk=10)
