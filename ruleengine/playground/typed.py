"""Reads what was typed, pasted or recorded in the page."""

from __future__ import annotations

import base64
import re
from collections.abc import Iterator
from itertools import pairwise
from typing import NamedTuple

from ruleengine.formats.guessing import guess_format
from ruleengine.formats.reading import FORMATS, Input
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import read_all_for
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Error
from ruleengine.model.items import BETWEEN_SIDES

AUTO = "auto"
DOCUMENTS = "documents"  # raw texts, with an empty line between them

_LINES_TO_GUESS_FROM = 200
_WRAPPED_LINE = 60


def format_names() -> list[str]:
    return list(dict.fromkeys([AUTO, "lines", "text", "pairs", DOCUMENTS, *sorted(FORMATS)]))


class Typed(NamedTuple):
    text: str
    format: str
    recording: str = ""  # in base64

    def settled(self, program: Program) -> Typed:
        """With the format that `auto` comes to for these rules."""
        if self.format != AUTO:
            return self
        return self._replace(format=(self.recording and program.file_format) or _guessed(program, self.text))

    @property
    def is_heard(self) -> bool:
        return self.format in FORMATS and FORMATS[self.format].load is not None

    def batches(self, program: Program) -> Iterator[Batch]:
        if self.is_heard:
            sources = [Input(text=self.text, format=self.format, name="the recording", data=self._sound())]
        else:
            is_several = self.format == DOCUMENTS
            texts = filter(str.strip, re.split(r"\n\s*\n", self.text)) if is_several else [self.text]
            # With a last line end, a reader has no reason to hold back the last sentence for a later batch.
            sources = [
                Input(text=text + "\n\n", format="text" if is_several else self.format, name="the text", number=number)
                for number, text in enumerate(texts, is_several)
            ]
        return read_all_for(program, sources)

    def _sound(self) -> bytes:
        if not self.recording:
            raise Error(f"to read as {self.format}, drop a recording on the page or make one")
        try:
            return base64.b64decode(self.recording, validate=True)
        except ValueError:
            raise Error("the recording is not in base64") from None


def _guessed(program: Program, text: str) -> str:
    """Typed lines are sentences even with no full stop, but pasted prose is split wherever its sentences end."""
    head = text.split("\n")[:_LINES_TO_GUESS_FROM]
    lines = [line.strip() for line in head if line.strip()]
    if program.needs_pairs or (lines and all(BETWEEN_SIDES in line for line in lines)):
        return "pairs"
    if (guessed := guess_format("", "\n".join(head) + "\n")) != "text":
        return guessed
    if program.whole_items:
        return DOCUMENTS
    is_wrapped = any(
        len(line) >= _WRAPPED_LINE and line[0].isupper() and rest[0].islower() for line, rest in pairwise(lines)
    )
    return "text" if is_wrapped or program.tokeniser.split_each(lines)[0].sentence_count > len(lines) else "lines"
