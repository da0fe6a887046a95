"""Recordings. An utterance is a sentence that has no words until a stage has listened to it."""

from __future__ import annotations

import re
from typing import Any, NamedTuple

from ruleengine.model.layers import SentenceLayer
from ruleengine.model.text import nfc
from ruleengine.model.typography import straight

_AROUND_A_WORD = '.,;:!?¿¡…"()[]{}«»„“”—–-/*'


class Recording(NamedTuple):
    """A stretch of a file of sound, counted in samples. The samples themselves are read when they are needed."""

    name: str
    source: str | bytes  # a path or the file's bytes; empty in a saved run
    rate: int
    length: int  # of the whole file
    start: int
    end: int
    transcript: str = ""
    aligns: bool = False  # whether the transcript is taken as given, so that only its times are sought

    @property
    def seconds(self) -> float:
        return (self.end - self.start) / self.rate

    @property
    def offset(self) -> float:
        return self.start / self.rate


def spoken_words(transcript: str) -> list[str]:
    """The words between spaces, without the punctuation around them. An apostrophe may be a letter, so it stays."""
    pieces = (piece.strip(_AROUND_A_WORD) for piece in re.split(r"\s+|--+|[—–]", straight(nfc(transcript))))
    return [piece for piece in pieces if any(map(str.isalnum, piece))]


class _Recordings(SentenceLayer[Recording]):
    def text(self, value: Recording) -> str:
        return f"{value.name}, {value.offset:.2f} to {value.end / value.rate:.2f} s"

    def to_json(self, value: Recording) -> Any:
        return {name: part for name, part in value._asdict().items() if name not in ("source", "aligns")}

    def from_json(self, saved: Any) -> Recording:
        rate, length, start, end = (int(saved[name]) for name in ("rate", "length", "start", "end"))
        return Recording(str(saved["name"]), b"", max(rate, 1), length, start, end, str(saved["transcript"]))


RECORDING = _Recordings("recording", "a recording", "name a WAV, FLAC or Ogg file")
