"""Recordings: a file of sound, or a table that lists such files with their transcripts.

A file that cannot be used is an error of its own, and the others are still read.
"""

from __future__ import annotations

import os
from collections.abc import Iterator
from functools import partial
from itertools import islice, pairwise
from typing import NamedTuple

import numpy as np

from ruleengine.files.audio import LOUDNESS_RATE, survey
from ruleengine.files.cells import guess_delimiter, rows_of
from ruleengine.files.decoding import decode, unix_lines
from ruleengine.files.streams import Source
from ruleengine.formats.readers.block import READERS, Reader, WholeFile
from ruleengine.model.arrays import Floats
from ruleengine.model.batch import Batch, Item, Origin
from ruleengine.model.diagnostics import Diagnostic, InputError, LimitError, Span
from ruleengine.model.limits import check_limit
from ruleengine.model.recordings import RECORDING, Recording, spoken_words
from ruleengine.model.slicing import concatenate
from ruleengine.model.text import nfc
from ruleengine.registry import extension_of

_LISTS = ("tsv", "csv")
_TRANSCRIPTS = ("lab", "txt")
_FILE_HEADINGS = ("file", "path", "audio", "filename", "file_name", "wav", "recording")
_TEXT_HEADINGS = ("text", "transcript", "transcription", "sentence", "words")
_ROWS_A_BATCH = 16
# In hundredths of a second.
_LONGEST_UTTERANCE, _PAUSE, _MARGIN, _SHORTEST_SPEECH = 3000, 60, 25, 8
_LEAST_RANGE = 10  # decibels between a pause and speech


class _Listed(NamedTuple):
    file: str
    text: str
    line: int
    fields: dict[str, str]


def utterances(loudness: Floats) -> Iterator[tuple[int, int]]:
    """A short recording is one. A long one is cut at its pauses, and failing that where it is quietest."""
    if len(loudness) <= _LONGEST_UTTERANCE:
        yield 0, len(loudness)
        return
    quiet, loud = np.percentile(loudness, 5), np.partition(loudness, -_SHORTEST_SPEECH)[-_SHORTEST_SPEECH]
    threshold = max(quiet + max((loud - quiet) / 4, _LEAST_RANGE), loud - 50)
    speech = np.flatnonzero(loudness > threshold if loud > threshold else np.ones(len(loudness)))
    breaks = [0, *(np.flatnonzero(np.diff(speech) > _PAUSE) + 1).tolist(), len(speech)]
    for first, last in pairwise(breaks):
        if last - first < _SHORTEST_SPEECH - 1:
            continue
        start, end = max(int(speech[first]) - _MARGIN, 0), min(int(speech[last - 1]) + _MARGIN, len(loudness))
        while end - start > _LONGEST_UTTERANCE:
            window = loudness[start + _LONGEST_UTTERANCE // 2 : start + _LONGEST_UTTERANCE - _PAUSE]
            cut = start + _LONGEST_UTTERANCE // 2 + int(np.convolve(window, np.ones(20), "valid").argmin()) + 10
            yield start, cut
            start = cut
        yield start, end


def _refused(*problems: Diagnostic) -> Batch:
    batch = Batch.of_words([])
    batch.problems += problems
    return batch


def _batch(name: str, source: str | bytes, text: str, aligns: bool, origin: Origin) -> Batch:
    try:
        whole, loudness = survey(name, source)
        parts: list[Recording] = [whole._replace(transcript=text, aligns=aligns and bool(spoken_words(text)))]
        if parts[0].aligns:
            check_limit("utterance-seconds", whole.seconds, "this recording, which has one transcript,", Span(name))
        else:
            edges = ((at * whole.rate // LOUDNESS_RATE for at in each) for each in utterances(loudness))
            parts = [parts[0]._replace(start=start, end=min(end, whole.end)) for start, end in edges]
    except (InputError, LimitError) as error:
        [found] = error.diagnostics
        listed = f"{found.message} (line {origin.line} of {origin.file})"
        return _refused(found._replace(message=listed) if origin.line else found)
    if not parts:
        return _refused(Diagnostic(Span(name), "bad-input", "this recording is silent, but for clicks"))
    batch = Batch.of_words([[]] * len(parts), [origin._replace(opens="item"), *[origin] * (len(parts) - 1)])
    RECORDING.set(batch, parts)
    batch.given = frozenset({RECORDING.name})
    return batch


def _text_of(path: str, name: str, encoding: str | None) -> tuple[str, list[Diagnostic]]:
    text, notices = decode(b"".join(Source(path).pieces()), name, encoding)
    return unix_lines(nfc(text)), notices


def _rows(text: str, file: WholeFile) -> Iterator[_Listed]:
    delimiter = guess_delimiter([line for line in text.split("\n", 400)[:400] if line.strip()], file.name)
    rows = ((line, [cell.strip() for cell in cells]) for line, cells in rows_of(text, delimiter))
    rows = (row for row in rows if any(row[1]) and not row[1][0].startswith(("//", "# ", "sep=")))
    headings = next(
        (names for _, cells in islice(rows, 6) if set(names := list(map(str.lower, cells))) & set(_FILE_HEADINGS)), []
    )
    if not headings or (file.field and file.field.lower() not in headings):
        message = f"a list of recordings needs a header row with the columns file and {file.field or 'text'}"
        raise InputError(Diagnostic(Span(file.name, 1), "bad-input", message, "to read it as text, use --from csv"))
    wanted = (_FILE_HEADINGS, [file.field.lower()] if file.field else _TEXT_HEADINGS)
    path, said = (next((name for name in names if name in headings), "") for names in wanted)
    for line, cells in rows:
        while len(cells) > len(headings) and not cells[-1]:
            cells.pop()
        if len(cells) > len(headings) and headings[-1] == said:  # The transcript holds the delimiter.
            cells[len(headings) - 1 :] = [f"{delimiter} ".join(cells[len(headings) - 1 :])]
        fields = {name: cell for name, cell in zip(headings, cells, strict=False) if name}
        name, words = fields.pop(path, ""), " ".join(fields.pop(said, "").split())
        yield _Listed(name if len(cells) <= len(headings) else "", words, line, fields)


def _listed(file: WholeFile, path: str, aligns: bool) -> Iterator[Batch]:
    text, notices = _text_of(path, file.name, file.encoding)
    held, row = [_refused(*notices)], None
    for row in _rows(text, file):
        name, source = (os.path.join(os.path.dirname(own), row.file.replace("\\", "/")) for own in (file.name, path))
        origin = Origin(file.name, row.line, fields=row.fields or None, item=Item(file.name, row.line, row.file))
        message = "this row names no file, or has more cells than the header"
        refusal = Diagnostic(Span(file.name, row.line), "bad-input", message)
        held.append(_batch(name, source, row.text, aligns, origin) if row.file else _refused(refusal))
        if len(held) >= _ROWS_A_BATCH:
            yield concatenate(held)
            held = []
    if row is None:
        raise InputError(Diagnostic(Span(file.name), "bad-input", "this list names no recordings"))
    yield concatenate(held)


def _belongs_to_a_recording(path: str) -> bool:
    stem, entry = os.path.splitext(path)[0], READERS.entry("audio")
    endings = (each for ending in (entry.extensions if entry else ()) for each in (ending, ending.upper()))
    return extension_of(path) in (*_TRANSCRIPTS, "textgrid") and any(os.path.isfile(f"{stem}.{end}") for end in endings)


def read_recordings(aligns: bool, file: WholeFile) -> Iterator[Batch]:
    """A single recording's transcript is the .lab or .txt file of the same name."""
    path, text, notices = file.source if isinstance(file.source, str) else "", file.text, list[Diagnostic]()
    if extension_of(path) in _LISTS and file.in_folder:
        message, hint = "this table is passed over", "to read the recordings that it lists, name it, not its folder"
        yield _refused(Diagnostic(Span(file.name), "bad-input", message, hint, "notice"))
    elif extension_of(path) in _LISTS:
        yield from _listed(file, path, aligns)
    elif not (file.in_folder and _belongs_to_a_recording(path)):
        beside = [f"{os.path.splitext(path)[0]}.{ending}" for ending in _TRANSCRIPTS if path and not text]
        if found := next((each for each in beside if each != path and os.path.isfile(each)), None):
            try:
                text, notices = _text_of(found, found, file.encoding)
            except InputError as error:
                notices = list(error.diagnostics)
        batch = _batch(file.name, file.source, " ".join(text.split()), aligns, Origin(file.name, item=Item(file.name)))
        batch.problems += notices
        yield batch


AUDIO = Reader(load=partial(read_recordings, False), whole_items=True)
TRANSCRIBED = Reader(load=partial(read_recordings, True), whole_items=True)
