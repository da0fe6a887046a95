"""The views of speech: files of sound, and the prosody that rules gave it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import chain
from shutil import copyfileobj
from tempfile import SpooledTemporaryFile
from typing import IO

from ruleengine.algorithms.speech.speaking import SPEECH, Speech
from ruleengine.files.audio import write_sound
from ruleengine.formats.views.base import BinaryView, LayerView
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import InputError

_IN_MEMORY = 1 << 24


class ProsodyView(LayerView):
    layer = SPEECH


class WavView(BinaryView):
    """One file of all the sentences, with one channel."""

    requires = frozenset({SPEECH.name})
    format = "WAV"

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        return ProsodyView().render(batch, first)

    def write(self, batches: Iterable[Batch], stream: IO[bytes]) -> None:
        spoken: Iterator[Speech] = (each for batch in batches for each in SPEECH.get(batch) if each and each.samples)
        if (first := next(spoken, None)) is None:
            raise InputError("there is nothing to say")
        with SpooledTemporaryFile(_IN_MEMORY) as seekable:
            pieces = (each.samples() for each in chain([first], spoken) if each.samples)
            write_sound(seekable, pieces, first.rate, self.format)
            seekable.seek(0)
            copyfileobj(seekable, stream)


class FlacView(WavView):
    format = "FLAC"


class OggView(WavView):
    format = "OGG"
