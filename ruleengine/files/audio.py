"""Files of sound. soundfile reads and writes them, and scipy resamples."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import IO, Any

import numpy as np

from ruleengine.files.resources import missing_extra
from ruleengine.files.streams import cannot_read
from ruleengine.model.arrays import Floats
from ruleengine.model.diagnostics import Diagnostic, InputError, Span
from ruleengine.model.recordings import Recording

LOUDNESS_RATE = 100  # measurements a second

_LOWEST_RATE, _HIGHEST_RATE = 4000, 384_000
_SHORTEST_SECONDS = 0.05
_SILENT = 1e-4  # of full scale: three steps of a 16-bit sample
# A program that writes to a pipe cannot know the length, and claims the most that it can.
_UNKNOWN_LENGTH = 0x7FFF_0000
_SHORT_CHUNK = re.compile(r"(?m)^\s*(?:data|SSND|Data Size)\s*: (\d+) \(should be (\d+)\)")
_UNENDED_OGG = re.compile(r"(?i)lacks an end-of-stream|ended unexpectedly|junk after")


def _soundfile() -> Any:
    try:
        import soundfile
    except (ImportError, OSError):
        raise missing_extra("speech", "reading and writing sound needs the package soundfile") from None
    return soundfile


def _refusal(name: str, message: str, hint: str = "") -> InputError:
    return InputError(Diagnostic(Span(name), "bad-input", message, hint))


@contextmanager
def _opened(name: str, source: str | bytes) -> Iterator[Any]:
    soundfile = _soundfile()
    try:
        stream: IO[bytes] = io.BytesIO(source) if isinstance(source, bytes) else open(source, "rb")  # noqa: SIM115
    except (OSError, ValueError) as error:
        raise InputError(cannot_read(name, error)) from None
    with stream:
        if not stream.read(1):
            raise _refusal(name, "this file is empty")
        stream.seek(0)
        try:
            sound = soundfile.SoundFile(stream)
        except (soundfile.SoundFileError, TypeError):
            hint = "WAV, FLAC, Ogg, AIFF and MP3 can be read; if it is text, name its format with --from"
            raise _refusal(name, "this is not a recording, or its header is cut off", hint) from None
        try:
            with sound:
                yield sound
        except soundfile.SoundFileError:
            raise _cut_off(name) from None


def _cut_off(name: str) -> InputError:
    return _refusal(name, "this recording is cut off or damaged", "copy or export it again")


def _mono(sound: Any, count: int) -> Floats:
    samples: Floats = sound.read(count, "float32", always_2d=True).mean(1)
    return samples


def survey(name: str, source: str | bytes) -> tuple[Recording, Floats]:
    """Reads a file through, in flat memory. Gives all of it as a recording, and its loudness in decibels as it goes.

    Raises an InputError that names the file if it is empty, silent, cut off, or no recording.
    """
    with _opened(name, source) as sound:
        rate, log, chunk = sound.samplerate, sound.extra_info, _SHORT_CHUNK.search(sound.extra_info)
        if (chunk and int(chunk[2]) + 1 < int(chunk[1]) < _UNKNOWN_LENGTH) or _UNENDED_OGG.search(log):
            raise _cut_off(name)
        if not _LOWEST_RATE <= rate <= _HIGHEST_RATE:
            raise _refusal(name, f"this has {rate:,} samples a second, which is no rate for speech", "16,000 is usual")
        length, powers = 0, [np.zeros(0)]
        while len(block := _mono(sound, 10 * rate)):
            if not np.isfinite(block).all():
                raise _cut_off(name)
            starts, length = np.arange(0, len(block), rate / LOUDNESS_RATE).astype(np.intp), length + len(block)
            sizes, wide = np.diff(starts, append=len(block)), block.astype(np.float64)
            powers.append(np.add.reduceat(wide**2, starts) / sizes - (np.add.reduceat(wide, starts) / sizes) ** 2)
        if length < sound.frames and sound.format != "MP3":  # whose length is only an estimate
            raise _cut_off(name)
    power = np.concatenate(powers)
    if length < _SHORTEST_SECONDS * rate:
        raise _refusal(name, "this recording is empty" if not length else "this recording is too short to hold a word")
    if power.max() < _SILENT**2:
        raise _refusal(name, "this recording is silent", "check the microphone and its level")
    return Recording(name, source, rate, length, 0, length), 10 * np.log10(np.maximum(power, 1e-12))


def samples_of(recording: Recording, rate: int | None = None) -> Floats:
    """One channel, from -1 to 1, at this rate."""
    with _opened(recording.name, recording.source) as sound:
        if recording.start:
            sound.seek(recording.start)
        step = 10 * recording.rate
        blocks = [_mono(sound, min(step, recording.end - at)) for at in range(recording.start, recording.end, step)]
    return resampled(np.concatenate(blocks), recording.rate, rate or recording.rate)


def resampled(samples: Floats, rate: int, wanted: int) -> Floats:
    if rate == wanted:
        return samples
    from scipy.signal import resample_poly

    changed: Floats = resample_poly(samples, wanted, rate).astype(np.float32)
    return changed


def write_sound(stream: IO[bytes], pieces: Iterable[Floats], rate: int, format: str = "WAV") -> None:
    """The stream must be seekable, since the header holds the length."""
    with _soundfile().SoundFile(stream, "w", rate, 1, format=format) as sound:
        for piece in pieces:
            for at in range(0, len(piece), rate):
                sound.write(np.clip(piece[at : at + rate], -1, 1))


def sound_bytes(samples: Floats, rate: int, format: str = "WAV") -> bytes:
    stream = io.BytesIO()
    write_sound(stream, [samples], rate, format)
    return stream.getvalue()
