"""Reads a text and its translation from two files, and says which lines could not be paired."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ruleengine.algorithms.alignment.sentences import beads
from ruleengine.files.streams import Source, lines_of
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.text import nfc
from ruleengine.model.typography import INVISIBLE

_MOST_LINES_COMPARED = 200_000


class Text(NamedTuple):
    name: str
    lines: list[str]

    @property
    def filled(self) -> list[int]:
        """The numbers of the lines that are not empty, from 1."""
        return [number for number, line in enumerate(self.lines, 1) if line]


class Pair(NamedTuple):
    source: str
    target: str
    source_lines: Sequence[int]
    target_lines: Sequence[int]


def read_text(path: str, encoding: str | None, problems: list[Diagnostic]) -> Text:
    source = Source(path)
    lines = [nfc(line.strip()) for line in lines_of(source, encoding, problems)]
    text = Text(source.name, [line if line.strip(INVISIBLE + " ") else "" for line in lines])
    if not any(text.lines):
        raise InputError(Diagnostic(Span(source.name), "bad-input", "this file has no words"))
    return text


def by_length(source: Text, target: Text) -> Iterator[Pair]:
    """One side of a pair may have no lines."""
    ones, others = source.filled, target.filled
    lengths = [[len(line) for line in text.lines if line] for text in (source, target)]
    for one, other in beads(*lengths):
        numbers = ones[one.start : one.stop], others[other.start : other.stop]
        left, right = (
            " ".join(text.lines[at - 1] for at in own) for text, own in zip((source, target), numbers, strict=True)
        )
        yield Pair(left, right, *numbers)


def _refuse_unequal(source: Text, target: Text) -> InputError:
    shorter, longer = sorted((source, target), key=lambda text: text.filled[-1])
    last, hint = shorter.filled[-1], "--sentences pairs the lines by their lengths"
    message = f"this file has {longer.filled[-1]:,} lines, and {shorter.name} has {last:,}"
    if longer.filled[-1] <= _MOST_LINES_COMPARED:
        pairs = [pair for pair in by_length(source, target) if pair.source and pair.target]
        in_step = [pair.source_lines[0] for pair in pairs if pair.source_lines == pair.target_lines]
        if (parting := max(in_step, default=0) + 1) <= last:
            hint = f"they seem to part near line {parting}; {hint}"
    return InputError(Diagnostic(Span(longer.name, last + 1), "unequal-files", message, hint))


def by_line(source: Text, target: Text) -> Iterator[Pair]:
    """Empty lines at the end of only one file do not count."""
    if source.filled[-1] > len(target.lines) or target.filled[-1] > len(source.lines):
        raise _refuse_unequal(source, target)
    for number, (left, right) in enumerate(zip(source.lines, target.lines, strict=False), 1):
        yield Pair(left, right, [number], [number])


def _fault(pair: Pair, source: Text, target: Text) -> Diagnostic | None:
    sides = (source, pair.source, pair.source_lines), (target, pair.target, pair.target_lines)
    for (text, words, numbers), (other, _, others) in (sides, sides[::-1]):
        if not numbers:
            message = f"nothing in {text.name} seems to go with this line, so it is left out"
            return Diagnostic(Span(other.name, others[0]), "unpaired-line", message)
        if not words:
            return Diagnostic(Span(text.name, numbers[0]), "empty-line", "this line is empty, so its pair is left out")
        if len(words) > limit("aligned-words") and (size := len(words.split())) > limit("aligned-words"):
            what = f"this line of {size:,} words, whose pair is left out,"
            return over_limit("aligned-words", what, Span(text.name, numbers[0]))
    return None


def read_pairs(
    paths: Sequence[str], encoding: str | None, sentences: bool, problems: list[Diagnostic]
) -> list[Pair | None]:
    """None stands for a pair that is left out, with a notice. With `sentences`, lines are paired by length."""
    source, target = (read_text(path, encoding, problems) for path in paths)
    pairs: list[Pair | None] = []
    for pair in (by_length if sentences else by_line)(source, target):
        if fault := _fault(pair, source, target):
            problems.append(fault._replace(severity="notice"))
        pairs.append(None if fault else pair)
    if not any(pairs):
        raise InputError([*problems[:3], Diagnostic(Span(source.name), "bad-input", "no pair of lines is left")])
    return pairs
