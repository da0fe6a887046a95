"""What @sounds offers to the stages that listen and speak, and the tables that list pronunciations."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple, Protocol, runtime_checkable

from ruleengine.files.cells import DELIMITERS, guess_delimiter, rows_of
from ruleengine.files.decoding import unix_lines
from ruleengine.model.diagnostics import Diagnostic, RulesError, Span
from ruleengine.model.layers import WordLayer
from ruleengine.model.text import lower, nfc
from ruleengine.model.typography import straight

ENGLISH = "en/sounds"
UNSAYABLE = "?"
# Phones between spaces. Punctuation has none, and nor has a token that is said with the one before it.
PHONES = WordLayer[str]("phones", "phones", "add a @sounds section, or @include en/sounds")

_WORD_HEADINGS = "word words form entry headword lemma spelling orthography"
_PHONE_HEADINGS = "phones phonemes pronunciation pronunciations sounds ipa arpabet transcription"
_COMMENTS = ("//", ";;;", "# ", "sep=")
_VARIANT = re.compile(r"\(\d+\)$")
_MOST_PROBLEMS = 20
_TITLE_ROWS = 6


class Piece(NamedTuple):
    """Letters, and the phones that a rule gives them."""

    letters: str
    phones: tuple[str, ...]
    rule: Span


class Pronunciation(NamedTuple):
    phones: tuple[str, ...]
    pieces: tuple[Piece, ...]
    guessed: bool = False  # whether letter-to-sound rules had a part in it


@runtime_checkable
class Pronouncer(Protocol):
    @property
    def has_dictionary(self) -> bool:
        """Whether it has a table of words, so that a word left to the letter rules is an exception."""

    def phones_used(self) -> set[str]: ...

    def pronunciations(self, word: str) -> Sequence[Pronunciation]:
        """All that the word may have in some context, the usual one first. One with no phones is punctuation."""


def headword(word: str) -> str:
    return lower(straight(nfc(word)))


def _spaced_rows(lines: Sequence[str]) -> Iterator[tuple[int, list[str]]]:
    return ((number, line.partition(" #")[0].split(None, 1)) for number, line in enumerate(lines, 1))


def _header(rows: Sequence[Sequence[str]]) -> tuple[int, Sequence[int]]:
    """Where the entries begin, and the columns of the word and its phones. Only a title may stand above a header."""
    for number, cells in enumerate(rows):
        named = [
            next((at for at, cell in enumerate(cells) if cell.lower() in headings.split()), -1)
            for headings in (_WORD_HEADINGS, _PHONE_HEADINGS)
        ]
        if -1 not in named:
            return number + 1, named
        if sum(map(bool, cells)) > 1:
            break
    return 0, (0, 1)


def read_dictionary(text: str, file: str) -> list[tuple[str, str, int]]:
    """Each row's word, phones and line. It is a table, or a dictionary of Sphinx's, with spaces for delimiters."""
    text = unix_lines(nfc(text))
    lines = text.split("\n")
    sample = [line for line in lines[:400] if line.strip() and not line.startswith(_COMMENTS)]
    is_table = 2 * sum(any(mark in line.strip()[1:] for mark in DELIMITERS) for line in sample) >= len(sample)
    split = rows_of(text, guess_delimiter(sample, file)) if is_table else _spaced_rows(lines)
    stripped = ((line, [cell.strip() for cell in row]) for line, row in split)
    rows = [row for row in stripped if any(row[1]) and not lines[row[0] - 1].lstrip('" ').startswith(_COMMENTS)]
    start, columns = _header([cells for _, cells in rows[:_TITLE_ROWS]])
    entries, problems = [], list[Diagnostic]()
    if len(rows) == start:
        raise RulesError(Diagnostic(Span(file), "bad-table", "this dictionary has no words"))
    for line, cells in rows[start:]:
        if len(cells) == 1 and len(parts := cells[0].split(None, 1)) == 2 and columns[0] == 0:
            cells = parts
        if len(cells) > max(columns) and (word := cells[columns[0]]) and (phones := cells[columns[1]]):
            entries.append((headword(_VARIANT.sub("", word) or word), " ".join(phones.split()), line))
        elif len(problems) < _MOST_PROBLEMS:
            message, hint = "this row needs a word and its phones", "write the word, a tab, and phones between spaces"
            problems.append(Diagnostic(Span(file, line), "bad-table", message, hint, source_line=lines[line - 1]))
    if problems:
        raise RulesError(problems)
    return entries
