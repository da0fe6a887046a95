"""Files with an n-gram on each line: tables of counts, and the ARPA format. They may have millions of lines."""

from __future__ import annotations

import math
import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ruleengine.algorithms.ngrams.counts import Counted, Counts, empty
from ruleengine.algorithms.ngrams.levels import link
from ruleengine.algorithms.ngrams.model import LanguageModel, pack
from ruleengine.algorithms.ngrams.units import END, MARKERS, START, UNKNOWN, canonical
from ruleengine.files.cells import rows_of
from ruleengine.kernels.ngrams import spelled_lines
from ruleengine.model.arrays import Bools, Floats, Ints, bounds_of
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.limits import check_limit
from ruleengine.model.text import nfc

MOST_COUNT = 10**15

_BYTES_AT_ONCE = 1 << 20
_LINES_AT_ONCE = 1 << 15
_HEADING = re.compile(rb"count|counts|freq|frequency|n", re.IGNORECASE)
_HEADER = re.compile(r'\s*("?)n-?grams?"?([\t,;])"?(?:counts?|freq|frequency|n)\b', re.IGNORECASE)
_WHOLE = re.compile(rb"[0-9]+\.0*|[0-9](?:\.[0-9]+)?[eE]\+?[0-9]{1,2}")
_MARK = re.compile(rb"^[ \t]*\\(data\\|end\\|([0-9]{1,4})-grams:)[ \t]*$", re.MULTILINE)
_DECLARED = re.compile(rb"^[ \t]*ngram +([0-9]{1,4}) *= *([0-9]{1,18})[ \t]*$", re.MULTILINE)
_DECIMALS = 7
_LOG_TEN = math.log(10)
_NEVER = -99  # what ARPA files write for the logarithm of 0

Objects = NDArray[np.object_]


class _Lines(NamedTuple):
    """The lines of part of a file that are not blank, cut at ASCII spaces alone, as other tools cut them."""

    fields: Objects
    firsts: Ints
    widths: Ints
    numbers: Ints

    def only(self, kept: Bools) -> _Lines:
        return _Lines(self.fields, self.firsts[kept], self.widths[kept], self.numbers[kept])


class _Reader:
    def __init__(self, text: str, file: str) -> None:
        self.data, self.file = text.encode("utf-8", "surrogatepass"), file
        self.ids: dict[bytes, int] = defaultdict(count().__next__)

    def error(self, line: int, message: str, hint: str = "") -> RulesError:
        return RulesError(Diagnostic(Span(self.file, int(line)), "bad-table", message, hint))

    def line_at(self, offset: int) -> int:
        return self.data.count(b"\n", 0, offset) + 1

    def lines(self, start: int, end: int) -> Iterator[_Lines]:
        line = self.line_at(start)
        while start < end:
            stop = self.data.find(b"\n", start + _BYTES_AT_ONCE, end) + 1 or end
            piece = self.data[start:stop]
            widths = np.fromiter(map(len, map(bytes.split, piece.split(b"\n"))), np.intp)
            filled = np.flatnonzero(widths)
            firsts = np.cumsum(widths) - widths
            yield _Lines(np.array(piece.split(), object), firsts[filled], widths[filled], filled + line)
            start, line = stop, line + len(widths) - 1

    def grams(self, lines: _Lines, first: int, length: int) -> Ints:
        words = lines.fields[lines.firsts + first + np.arange(length)[:, None]].ravel().tolist()
        return np.fromiter(map(self.ids.__getitem__, words), np.int32, len(words)).reshape(length, -1)

    def vocabulary(self, ignore_case: bool = False) -> Column[str]:
        """By the ids that `grams` gave."""
        words = (canonical(nfc(word.decode("utf-8", "surrogatepass")), ignore_case) for word in self.ids)
        return Column.of([*MARKERS, *words]).take(slice(len(MARKERS), None))

    def logarithms(self, fields: Objects, lines: Ints) -> Floats:
        numbers = np.fromiter(map(_number, fields.tolist()), float, len(fields))
        for row in np.flatnonzero(~(numbers < 100))[:1]:
            hint = "a line is a logarithm, the words, and perhaps a back-off weight"
            raise self.error(lines[row], f"{fields[row].decode(errors='replace')[:40]} is not a logarithm", hint)
        return np.where(numbers <= _NEVER, -np.inf, numbers * _LOG_TEN)


def _number(field: bytes) -> float:
    try:
        return float(field)
    except ValueError:
        return math.nan


def _end_to_end(parts: Sequence[np.ndarray], none: np.ndarray) -> np.ndarray:
    return np.concatenate([none, *parts], axis=-1)


def _plain_table(text: str) -> str:
    """A table with a header may have been through a spreadsheet, which the header shows. Lines keep their numbers."""
    header = _HEADER.match(text)
    if not header:
        return text
    text = text.replace("\xa0", " ")
    if header[2] == "\t" and not header[1]:
        return text
    lines = [""] * (text.count("\n") + 1)
    for line, cells in rows_of(text, header[2]):
        lines[line - 1] = " ".join("\t".join(cells).split())
    return "\n".join(lines)


def read_counts(text: str, file: str, ignore_case: bool = False) -> tuple[Counts, list[Ints]]:
    """Lines of words and a count, as they come, and for each length the n-grams' line numbers."""
    reader, found = _Reader(_plain_table(text), file), defaultdict[int, list[tuple[Ints, Ints, Ints]]](list)
    for lines in reader.lines(0, len(reader.data)):
        lasts = lines.fields[lines.firsts + lines.widths - 1]
        counted = np.fromiter(map(bytes.isdigit, lasts.tolist()), bool, len(lasts)) & (lines.widths > 1)
        for row in np.flatnonzero(~counted).tolist():
            if lines.widths[row] > 1 and _WHOLE.fullmatch(lasts[row]) and float(lasts[row]).is_integer():
                counted[row] = True
                continue
            is_header = not found and not counted[:row].any() and _HEADING.fullmatch(lasts[row])
            if not is_header and not lines.fields[lines.firsts[row]].startswith(b"//"):
                hint = "write the words, a tab and a whole number; the name of an ARPA file ends in .arpa"
                last = lasts[row].decode(errors="replace")[:40]
                raise reader.error(lines.numbers[row], f"this line ends in {last}, not in an n-gram's count", hint)
        for width in np.unique(lines.widths[counted]).tolist():
            rows = counted & (lines.widths == width)
            counts, numbers = np.fromiter(map(float, lasts[rows].tolist()), float), lines.numbers[rows]
            check_limit("ngram-order", width - 1, "this n-gram", Span(file, int(numbers[0])))
            if counts.max() > MOST_COUNT:
                raise reader.error(numbers[counts.argmax()], "this count is too large")
            found[width - 1].append((reader.grams(lines.only(rows), 0, width - 1), counts.astype(np.int64), numbers))
    vocabulary, by_length, line_numbers, none = reader.vocabulary(ignore_case), [], [], np.zeros(0, np.int64)
    for length in range(1, max(found, default=0) + 1):
        grams = vocabulary.codes.astype(np.int32)[_end_to_end([part[0] for part in found[length]], empty(length))]
        line_numbers.append(_end_to_end([part[2] for part in found[length]], none))
        for line in line_numbers[-1][(grams[1:] == START).any(0) | (grams[:-1] == END).any(0)][:1]:
            raise reader.error(line, "<s> can only begin an n-gram, and </s> only end one", "write each edge once")
        by_length.append(Counted(grams, _end_to_end([part[1] for part in found[length]], none)))
    return Counts(list(vocabulary.values), by_length), line_numbers


class _Speller:
    def __init__(self, words: Sequence[str]) -> None:
        encoded = [word.encode("utf-8", "backslashreplace") for word in words]
        self.data, self.bounds = b"".join(encoded), bounds_of(list(map(len, encoded))).astype(np.int32)

    def lines(self, grams: Ints, before: Ints, after: Ints, decimals: int) -> Iterator[str]:
        for start in range(0, grams.shape[1], _LINES_AT_ONCE):
            part = slice(start, start + _LINES_AT_ONCE)
            yield spelled_lines(self.data, self.bounds, grams[:, part], before[part], after[part], decimals).decode()


def write_counts(counts: Counts) -> Iterator[str]:
    yield "ngram\tcount\n"
    speller = _Speller(counts.words)
    for grams, numbers in counts.by_length:
        yield from speller.lines(grams, numbers[:0], numbers, 0)


class _Section(NamedTuple):
    grams: Ints
    logs: Floats
    backoffs: Floats
    lines: Ints


def _arpa_section(reader: _Reader, start: int, end: int, length: int) -> _Section:
    parts = [_Section(empty(length), np.zeros(0), np.zeros(0), np.zeros(0, np.intp))]
    for lines in reader.lines(start, end):
        weighted = lines.widths == length + 2
        for line in lines.numbers[~weighted & (lines.widths != length + 1)][:1]:
            hint = "a line is a logarithm, the words, and perhaps a back-off weight"
            raise reader.error(line, f"this line is not a {length}-gram", hint)
        logs, backoffs = reader.logarithms(lines.fields[lines.firsts], lines.numbers), np.zeros(len(weighted))
        for line in lines.numbers[logs > 1e-5][:1]:
            raise reader.error(line, "this probability is above 1", "ARPA files hold logarithms to the base 10")
        last = lines.fields[lines.firsts[weighted] + length + 1]
        backoffs[weighted] = reader.logarithms(last, lines.numbers[weighted])
        parts.append(_Section(reader.grams(lines, 1, length), logs, backoffs, lines.numbers))
    return _Section(*(np.concatenate(each, axis=-1) for each in zip(*parts, strict=True)))


def _arpa_sections(reader: _Reader) -> list[_Section]:
    marks = list(_MARK.finditer(reader.data))
    if not marks or marks[0][1] != b"data\\":
        raise reader.error(1, "this is not an ARPA file: it does not begin with \\data\\")
    if marks[-1][1] != b"end\\":
        raise reader.error(reader.line_at(len(reader.data) - 1), "\\end\\ is missing, so this file was cut short")
    header = _DECLARED.findall(reader.data, marks[0].end(), marks[1].start())
    declared, sections, known = {int(length): int(size) for length, size in header}, list[_Section](), 0
    check_limit("ngram-order", len(marks) - 2, "this model", Span(reader.file))
    for length, (mark, after) in enumerate(pairwise(marks[1:]), 1):
        line = reader.line_at(mark.start())
        if int(mark[2] or 0) != length:
            raise reader.error(line, f"\\{length}-grams: should come next")
        section = _arpa_section(reader, mark.end(), after.start(), length)
        if (size := declared.pop(length, 0)) != len(section.logs):
            message = f"the header promises {size:,} {length}-grams, and {len(section.logs):,} follow"
            raise reader.error(line, message, f"if you changed them, write ngram {length}={len(section.logs)} there")
        known = known if sections else len(reader.ids)
        for line in section.lines[(section.grams >= known).any(0)][:1]:
            raise reader.error(line, "a word of this n-gram is not among the 1-grams")
        sections.append(section)
    if declared or not known:
        raise reader.error(reader.line_at(marks[-1].start()), f"the {min(declared, default=1)}-grams are missing")
    return sections


def read_arpa(text: str, file: str) -> tuple[LanguageModel, Ints]:
    """The model, and the line of each node: 0 for an n-gram that the file only has inside longer ones."""
    reader = _Reader(text, file)
    sections, vocabulary = _arpa_sections(reader), reader.vocabulary()
    levels, places = link([vocabulary.codes[section.grams] for section in sections], len(vocabulary.values))
    logs, backoffs, lines = [np.array([-np.inf])], [np.zeros(1)], [np.zeros(1, np.int32)]
    for level, own, section in zip(levels, places, sections, strict=True):
        logs.append(backoffs[-1][level.history] + logs[-1][level.suffix])
        backoffs.append(np.zeros(len(level.word)))
        lines.append(np.zeros(len(level.word), np.int32))
        logs[-1][own], backoffs[-1][own], lines[-1][own] = section.logs, section.backoffs, section.lines
        for row in np.flatnonzero(lines[-1][own] != section.lines)[:1]:
            raise reader.error(lines[-1][own[row]], f"this n-gram is on line {section.lines[row]} too")
    model = pack(list(vocabulary.values), levels, logs[1:], backoffs[:-1], ends=bool(lines[1][END]))
    return model, np.concatenate(lines)


def _in_last_decimals(logs: Floats) -> Ints:
    tens = np.multiply(logs, 10**_DECIMALS / _LOG_TEN, dtype=float)
    np.clip(tens, _NEVER * 10**_DECIMALS, -_NEVER * 10**_DECIMALS, out=tens)
    rounded: Ints = np.rint(tens, out=tens).astype(np.int64)
    return rounded


def write_arpa(model: LanguageModel) -> Iterator[str]:
    bounds = model.level_bounds.tolist()
    speller = _Speller([word.lower() if number == UNKNOWN else word for number, word in enumerate(model.vocabulary)])
    yield "\\data\\\n" + "".join(f"ngram {n}={bounds[n + 1] - bounds[n]}\n" for n in range(1, model.order + 1))
    grams = np.zeros((0, 1), np.int32)
    for length in range(1, model.order + 1):
        above, first, last = bounds[length - 1 : length + 2]
        grams = np.vstack([grams.repeat(np.diff(model.first_children[above : first + 1]), 1), model.words[first:last]])
        numbers = (_in_last_decimals(each[first:last]) for each in (model.log_probabilities, model.log_backoffs))
        yield f"\n\\{length}-grams:\n"
        yield from speller.lines(grams, next(numbers), next(numbers), _DECIMALS)
    yield "\n\\end\\\n"
