"""The views of recordings: Praat's TextGrid, a table of features, and the pictures that `explain` shows."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.speech import features
from ruleengine.algorithms.speech.hearing import HEARING, Hearing, HearingLayer, Interval
from ruleengine.drawing.markup import Picture
from ruleengine.files.audio import samples_of
from ruleengine.formats.views.base import View
from ruleengine.formats.views.interleaving import one_line
from ruleengine.model.arrays import Floats
from ruleengine.model.batch import Batch
from ruleengine.model.items import items_in
from ruleengine.model.recordings import RECORDING, Recording

_FRONT_END = features.FrontEnd()


class Analysis(NamedTuple):
    """A row a frame."""

    samples: Floats
    times: Floats
    pitch: Floats
    formants: Floats
    mfcc: Floats

    @staticmethod
    def of(recording: Recording) -> Analysis:
        from ruleengine.algorithms.speech.pitch import formants, pitch

        samples, rate = samples_of(recording, _FRONT_END.rate), _FRONT_END.rate
        mfcc, hertz = _FRONT_END.mfcc(samples), pitch(samples, rate)
        times = recording.offset + features.WINDOW_SECONDS / 2 + np.arange(len(mfcc)) / features.FRAME_RATE
        return Analysis(samples, times, hertz, formants(samples, rate), mfcc)


class FeaturesView(View):
    """A table with a row for each hundredth of a second."""

    requires = frozenset({RECORDING.name})

    def header(self) -> str:
        cepstra = (f"{kind}{order}" for kind in ("c", "d", "dd") for order in range(features.CEPSTRA))
        return "\t".join(["file", "time", "pitch", "f1", "f2", "f3", *cepstra]) + "\n"

    def render(self, batch: Batch, first: int) -> Iterator[str]:
        for recording in RECORDING.get(batch):
            if recording and recording.source:
                _, times, pitch, formants, mfcc = Analysis.of(recording)
                rows = np.column_stack(
                    [times, pitch, formants, mfcc, slope := features.deltas(mfcc), features.deltas(slope)]
                )
                layout = "{}\t{:.4f}\t{:.1f}" + "\t{:.0f}" * 3 + "\t{:.4f}" * (3 * features.CEPSTRA) + "\n"
                yield "".join(layout.format(one_line(recording.name), *row) for row in rows.tolist())


def _tier(number: int, name: str, intervals: Sequence[Interval], length: float) -> Iterator[str]:
    """Praat wants every moment in some interval, so pauses get empty ones."""
    filled, reached = list[tuple[float, float, str]](), 0.0
    for label, start, end, _ in (*intervals, Interval("", length, length)):
        start, end = min(max(start, reached), length), min(end, length)
        filled += [each for each in ((reached, start, ""), (start, end, label)) if each[0] < each[1]]
        reached = max(end, reached)
    yield f'    item [{number}]:\n        class = "IntervalTier"\n        name = "{name}"\n'
    yield f"        xmin = 0\n        xmax = {length}\n        intervals: size = {len(filled)}\n"
    for at, (start, end, label) in enumerate(filled, 1):
        text = label.replace('"', '""')
        yield f"        intervals [{at}]:\n            xmin = {start}\n            xmax = {end}\n"
        yield f'            text = "{text}"\n'


class TextGridView(View):
    """A tier of words and one of phones, for each recording. One with a transcript is aligned with that."""

    requires = frozenset({HEARING.name})
    file_format = "transcribed"
    file_an_item = "TextGrid"

    def render(self, batch: Batch, first: int) -> Iterator[str]:
        recordings, hearings = RECORDING.get(batch), HEARING.get(batch)
        for sentences in items_in(batch):
            if recording := recordings[sentences.start]:
                length, own = (
                    round(recording.length / recording.rate, 6),
                    [hearings[at] or Hearing() for at in sentences],
                )
                yield 'File type = "ooTextFile"\nObject class = "TextGrid"\n\n'
                yield f"xmin = 0\nxmax = {length}\ntiers? <exists>\nsize = 2\nitem []:\n"
                for at, name in enumerate(Hearing._fields):
                    yield from _tier(at + 1, name, [each for hearing in own for each in hearing[at]], length)


class _DrawnHearing(HearingLayer):
    def draw(self, batch: Batch, sentence: int) -> Iterator[Picture]:
        from ruleengine.drawing.signals import Timeline

        recording, hearing = RECORDING.get(batch)[sentence], self.get(batch)[sentence] or Hearing()
        if not recording or not recording.source:
            return
        samples, times, pitch, formants, _ = Analysis.of(recording)
        timeline, rate = Timeline(recording.offset, recording.seconds), _FRONT_END.rate
        frames = features.frames_of(samples, rate, 0.008)
        yield timeline.waveform(samples, hearing.words)
        yield timeline.spectrogram(features.power_spectra(frames), rate / 2, times, formants * (pitch > 0)[:, None])
        yield timeline.pitch(times, pitch)
        yield timeline.features(_FRONT_END.normalised(samples))
        if hearing.words:
            yield timeline.path(hearing.words, hearing.phones)


DRAWN_HEARING = _DrawnHearing(HEARING.name, HEARING.what, HEARING.supplier)
