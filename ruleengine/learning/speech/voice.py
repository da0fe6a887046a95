"""Cuts words, phones or diphones from aligned recordings, and keeps the most typical of each."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby, pairwise
from math import log
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.speech.acoustic import SILENCE, without_stress
from ruleengine.algorithms.speech.features import near_speech
from ruleengine.algorithms.speech.hearing import Hearing, Interval
from ruleengine.algorithms.speech.pitch import pitch_marks
from ruleengine.algorithms.speech.pronouncing import headword
from ruleengine.files.audio import samples_of
from ruleengine.learning.progress import Progress, tracked
from ruleengine.model.arrays import Floats
from ruleengine.model.recordings import Recording

PROSODY = """\
// A question rises, and a statement falls. A word before a pause is drawn out.
[] : pitch 1 1.45, duration 1.2 if _ "?"
[] : pitch 1.25 0.9, duration 1.2 if _ "!"
[] : pitch 1.05 0.85, duration 1.2 if _ "."
[] : pitch 1 1.08, duration 1.2 if _ ("," | ";" | ":")
"," : pause 0.15
";" | ":" | "(" | ")" | "--" | "—" : pause 0.25
"""

_LEGEND = """\
// Times are in seconds. In a diphone, middle is where the second phone begins. before and after are the phones that
// stood around the unit. marks are the voice's periods, in samples: the first from the start, each other from the last.
unit\tfile\tstart\tmiddle\tend\tbefore\tafter\tmarks
"""
_SILENCE_SECONDS, _MARGIN_SECONDS = 0.03, 0.01
_LEVEL = 0.07  # the root mean square of speech
_STEPS = 2048  # Twelve bits are 72 dB, and make the file a third smaller than sixteen.
_SAME_STRESS, _SAME_NEIGHBOUR = 0.25, 0.2  # what each unit alike that is kept already counts against another


class Cut(NamedTuple):
    name: str
    recording: int
    start: float
    middle: float
    end: float
    before: str
    after: str
    parts: tuple[Interval, ...]


def _with_pauses(intervals: Sequence[Interval], length: float) -> Iterator[Interval]:
    reached = 0.0
    for interval in intervals:
        if interval.start > reached + 1e-3:
            yield Interval(SILENCE, reached, interval.start)
        yield interval
        reached = interval.end
    if length > reached + 1e-3:
        yield Interval(SILENCE, reached, length)


def _half(phone: Interval) -> float:
    return min((phone.end - phone.start) / 2, _SILENCE_SECONDS if phone.label == SILENCE else 9)


def cuts_of(kind: str, number: int, recording: Recording, hearing: Hearing) -> Iterator[Cut]:
    words = [word._replace(label=headword(word.label)) for word in hearing.words]
    intervals = list(_with_pauses(words if kind == "words" else hearing.phones, recording.seconds))
    labels = [SILENCE, *(each.label for each in intervals), SILENCE]
    if kind == "diphones":
        for at, (one, other) in enumerate(pairwise(intervals)):
            times = one.end - _half(one), one.end, other.start + _half(other)
            yield Cut(f"{one.label} {other.label}", number, *times, labels[at], labels[at + 3], (one, other))
        return
    for at, one in enumerate(intervals):
        if one.label != SILENCE:
            times = one.start, (one.start + one.end) / 2, min(one.end, recording.seconds)
            yield Cut(one.label, number, *times, labels[at], labels[at + 2], (one,))


def typical(cuts: Sequence[Cut], keep: int) -> list[Cut]:
    """Of each unit, those of usual length that fit their phones well, in as many stresses and contexts as may be."""
    lengths, by_unit = defaultdict(list), defaultdict(list)
    for cut in cuts:
        by_unit[tuple(map(without_stress, cut.name.split(" ")))].append(cut)
        for part in cut.parts:
            lengths[part.label].append(part.end - part.start)
    usual = {label: float(np.median(own)) for label, own in lengths.items()}
    usual_misfit = float(np.mean([part.misfit for cut in cuts for part in cut.parts])) or 1

    def oddity(cut: Cut) -> float:
        own = [part for part in cut.parts if part.label != SILENCE]
        odd = (abs(log((part.end - part.start) / usual[part.label])) + 0.3 * part.misfit / usual_misfit for part in own)
        return sum(odd) / len(own)

    kept = []
    for own in by_unit.values():
        left, seen = [(oddity(cut), cut) for cut in own], Counter[tuple[int, str]]()
        for _ in range(min(keep, len(own), 1 + len(own).bit_length() * keep // 6)):
            alike = [
                odd + _SAME_STRESS * seen[0, cut.name] + _SAME_NEIGHBOUR * (seen[1, cut.before] + seen[2, cut.after])
                for odd, cut in left
            ]
            kept.append(cut := left.pop(int(np.argmin(alike)))[1])
            seen.update(enumerate((cut.name, cut.before, cut.after)))
    return sorted(kept, key=lambda cut: (cut.recording, cut.start))


def _levelled(samples: Floats, rate: int) -> Floats:
    power = np.add.reduceat(samples**2, np.arange(0, len(samples), rate // 100)) / (rate // 100)
    level = float(power[near_speech(np.log(power + 1e-3 * power.max()), 0)].mean()) ** 0.5
    return (samples - float(samples.mean())) * min(_LEVEL / level, 0.99 / float(np.abs(samples).max()))


def packed(
    cuts: Iterable[Cut], recordings: Sequence[Recording], rate: int, file: str, progress: Progress
) -> tuple[str, list[Floats]]:
    """The table, and the samples of the file that it names. Units that followed each other still do."""
    rows, pieces, size, margin = [], list[Floats](), 0, round(_MARGIN_SECONDS * rate)
    groups = [(number, list(own)) for number, own in groupby(cuts, lambda cut: cut.recording)]
    for number, own in tracked(groups, "Cutting units", progress):
        samples = np.pad(_levelled(samples_of(recordings[number], rate), rate), (margin, 4 * margin))
        marks, copied = pitch_marks(samples, rate), 0
        for cut in own:
            start, middle, end = (round(time * rate) + margin for time in (cut.start, cut.middle, cut.end))
            pieces.append(np.round(samples[max(start - margin, copied) : end + margin] * _STEPS) / _STEPS)
            size, copied = size + len(pieces[-1]), end + margin
            times = "\t".join(f"{(size - copied + at) / rate:.5f}" for at in (start, middle, end))
            near = marks[(marks > start - margin // 2) & (marks < end + margin // 2)]
            steps = " ".join(map(str, np.diff(near, prepend=start).tolist())) or "none"
            rows.append(f"{cut.name}\t{file}\t{times}\t{cut.before}\t{cut.after}\t{steps}\n")
    return _LEGEND + "".join(sorted(rows)), pieces
