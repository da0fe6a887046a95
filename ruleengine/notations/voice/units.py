"""A voice's recorded units, from their table."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import accumulate
from typing import NamedTuple, NoReturn

import numpy as np
from numpy.typing import NDArray

from ruleengine.algorithms.speech.acoustic import without_stress
from ruleengine.algorithms.speech.features import FrontEnd
from ruleengine.algorithms.speech.pitch import LOWEST, pitch_marks
from ruleengine.algorithms.speech.pronouncing import headword
from ruleengine.algorithms.speech.psola import Grains
from ruleengine.files.audio import samples_of, survey
from ruleengine.files.cells import guess_delimiter, rows_of
from ruleengine.files.decoding import unix_lines
from ruleengine.framework.notation import Context
from ruleengine.model.arrays import Floats, Ints, bounds_of
from ruleengine.model.diagnostics import Diagnostic, InputError, RulesError, Span
from ruleengine.model.memo import Memo
from ruleengine.model.recordings import Recording
from ruleengine.model.spans import SpanTable
from ruleengine.model.text import nfc
from ruleengine.syntax.source import Source

_QUIET = 35  # decibels below the loudest: where a file that is one unit begins and ends
_SHAPE = {"words": "a word", "phones": "one phone", "diphones": "two phones with a space between"}


class Unit(NamedTuple):
    """`middle` is where a diphone's second phone begins. `before` and `after` are the phones that stood around it."""

    names: tuple[str, ...]
    file: int
    start: int
    middle: int
    end: int
    before: str
    after: str


@dataclass(frozen=True, eq=False)
class Units:
    """Places are in samples, at the voice's rate."""

    rate: int
    files: list[Recording]  # without their sources, which are these
    sources: list[NDArray[np.uint8]]
    names: list[str]
    neighbours: list[str]
    places: Ints  # file, start, middle and end
    marks: Ints
    mark_bounds: Ints
    spans: SpanTable

    def __getitem__(self, number: int) -> Unit:
        before, after = self.neighbours[2 * number : 2 * number + 2]
        file, start, middle, end = self.places[number].tolist()
        return Unit(tuple(self.names[number].split(" ")), file, start, middle, end, before, after)

    @cached_property
    def _samples(self) -> dict[int, Floats]:
        return {}

    def samples(self, file: int) -> Floats:
        if file not in self._samples:
            self._samples[file] = samples_of(self.files[file]._replace(source=self.sources[file].tobytes()), self.rate)
        return self._samples[file]

    def grains(self, number: int) -> Grains:
        unit, marks = self[number], self.marks[self.mark_bounds[number] : self.mark_bounds[number + 1]]
        return Grains.of(self.samples(unit.file), unit.start, unit.end, marks, self.rate)

    @cached_property
    def _spectra(self) -> Memo[tuple[int, int], Floats]:
        return Memo()

    def spectrum(self, file: int, at: int) -> Floats:
        """The cepstrum about a place, by which two units are judged to join."""
        if (known := self._spectra.get((file, at))) is None:
            half, front_end = self.rate // 80, FrontEnd(self.rate, 100, min(self.rate // 2 - 100, 7000))
            known = self._spectra.keep((file, at), front_end.mfcc(self.samples(file)[max(at - half, 0) : at + half])[0])
        return known

    @cached_property
    def usual_pitch(self) -> float:
        periods = np.diff(self.marks)
        periods = periods[(periods > 0) & (periods < self.rate // LOWEST)]
        return self.rate / float(np.median(periods)) if len(periods) else 120.0

    @cached_property
    def halves(self) -> dict[tuple[str, int], list[int]]:
        """For each phone without its stress, the units that hold its first half (0), and its second (1)."""
        halves: dict[tuple[str, int], list[int]] = {}
        for number, name in enumerate(self.names):
            for half, phone in enumerate((name.rpartition(" ")[2], name.partition(" ")[0])):
                halves.setdefault((without_stress(phone), half), []).append(number)
        return halves

    @cached_property
    def named(self) -> dict[tuple[str, ...], list[int]]:
        """By their names without stress."""
        named: dict[tuple[str, ...], list[int]] = {}
        for number, name in enumerate(self.names):
            named.setdefault(tuple(map(without_stress, name.split(" "))), []).append(number)
        return named

    @cached_property
    def usual_halves(self) -> dict[str, float]:
        """The median length of half of each phone, with its stress."""
        lengths: dict[str, list[int]] = {}
        for name, (_, start, middle, end) in zip(self.names, self.places.tolist(), strict=True):
            lengths.setdefault(name.partition(" ")[0], []).append(middle - start)
            lengths.setdefault(name.rpartition(" ")[2], []).append(end - middle)
        return {phone: float(np.median(own)) for phone, own in lengths.items()}


def _rows(table: Source) -> Iterator[tuple[Span, dict[str, str]]]:
    text = unix_lines(nfc(table.text))
    lines, headings = text.split("\n"), None
    delimiter = guess_delimiter([line for line in lines[:400] if line.strip() and "//" not in line], table.name)
    for line, row in rows_of(text, delimiter):
        cells = [" ".join(cell.split()) for cell in row]
        if not any(cells) or cells[0].startswith(("//", "# ", "sep=")):
            continue
        if headings is None:
            lowered = [cell.lower() for cell in cells]
            headings = ["unit" if each in ("word", "phone", "diphone") else each for each in lowered]
            if "file" in headings:
                continue
            headings = ["unit", "file", "start", "end"]
        yield Span(table.name, line, 1, line, len(lines[line - 1]) + 1), dict(zip(headings, cells, strict=False))


class _Reader:
    def __init__(self, kind: str, folder: str, context: Context, span: Span) -> None:
        self.kind, self.folder, self.context, self.asked_at = kind, folder, context, span
        self.files: dict[str, tuple[int, Recording, Floats]] = {}
        self.found_marks: dict[int, Ints] = {}
        self.rate, self.span = 0, span

    def refuse(self, message: str, hint: str = "") -> NoReturn:
        raise RulesError(Diagnostic(self.span, "bad-table", message, hint))

    def file(self, name: str) -> tuple[int, Recording, Floats]:
        if name not in self.files:
            data = self.context.read_bytes(os.path.join(self.folder, name.replace("\\", "/")), self.span)
            try:
                self.files[name] = (len(self.files), *survey(name, data))
            except InputError as error:
                self.refuse(f"{name}: {error.diagnostics[0].message}")
            self.rate = self.rate or round(self.files[name][1].rate, -2)
        return self.files[name]

    def place(self, row: dict[str, str], column: str, otherwise: float) -> int:
        try:
            seconds = float(row[column].replace(",", ".")) if row.get(column) else otherwise
        except ValueError:
            seconds = math.nan
        if not 0 <= seconds < 1e6:
            self.refuse(f"{column} is a time in seconds, and cannot be {row[column]}")
        return round(seconds * self.rate)

    def unit(self, row: dict[str, str]) -> tuple[str, list[int], Ints]:
        name = row.get("unit", "")
        if not name or not row.get("file") or name.count(" ") != (self.kind == "diphones"):
            hint = f"with unit={self.kind} a unit is {_SHAPE[self.kind]}; the header names the columns unit and file"
            self.refuse("this row needs a unit and its file", hint)
        number, recording, loudness = self.file(row["file"])
        loud = np.flatnonzero(loudness > loudness.max() - _QUIET)[[0, -1]] / 100 if not row.get("end") else (0, 0)
        start, end = self.place(row, "start", loud[0]), self.place(row, "end", min(loud[1] + 0.01, recording.seconds))
        middle = self.place(row, "middle", (start + end) / 2 / self.rate)
        if not start < middle < end <= (recording.seconds + 0.01) * self.rate:
            self.refuse(f"start, middle and end must rise, within the {recording.seconds:.2f} s of {row['file']}")
        return (
            headword(name) if self.kind == "words" else name,
            [number, start, middle, end],
            self.marks(row, start, end),
        )

    def marks(self, row: dict[str, str], start: int, end: int) -> Ints:
        number, recording, _ = self.files[row["file"]]
        if row.get("marks") and recording.rate == self.rate:
            try:
                steps = [] if row["marks"] == "none" else list(map(int, row["marks"].split()))
            except ValueError:
                steps = [0, 0]
            if min(steps[1:], default=1) < 1 or max(map(abs, steps), default=0) > end - start + self.rate:
                self.refuse(
                    "marks are whole numbers of samples, each from the one before", "empty the cell to have them found"
                )
            return np.array(list(accumulate(steps, initial=start))[1:], np.int32)
        if number not in self.found_marks:
            self.found_marks[number] = pitch_marks(samples_of(recording, self.rate), self.rate)
        marks, margin = self.found_marks[number], self.rate // LOWEST
        return marks[(marks > start - margin) & (marks < end + margin)].astype(np.int32)


def read_units(table: Source, path: str, kind: str, context: Context, span: Span) -> Units:
    reader, rows, units = _Reader(kind, os.path.dirname(path), context, span), list(_rows(table)), []
    if not rows:
        reader.refuse("this table has no units", "ruleengine learn voice writes one")
    for reader.span, row in rows:
        units.append(reader.unit(row))
    names, places, marks = zip(*units, strict=True)
    files = [recording for _, recording, _ in reader.files.values()]
    return Units(
        reader.rate,
        [recording._replace(source="") for recording in files],
        [np.frombuffer(recording.source, np.uint8) for recording in files if isinstance(recording.source, bytes)],
        list(names),
        [row.get(side, "") for _, row in rows for side in ("before", "after")],
        np.array(places, np.int32),
        np.concatenate(marks),
        bounds_of(list(map(len, marks))),
        SpanTable.of(span for span, _ in rows),
    )
