"""What was heard in an utterance, and when."""

from __future__ import annotations

from typing import Any, NamedTuple

from ruleengine.model.layers import SentenceLayer


class Interval(NamedTuple):
    """In seconds from the start of the file. `misfit` is a frame's, on average: 0 is the best that any sound fits."""

    label: str
    start: float
    end: float
    misfit: float = 0.0


class Hearing(NamedTuple):
    """Pauses lie between the intervals. Speech that was rejected has none."""

    words: tuple[Interval, ...] = ()
    phones: tuple[Interval, ...] = ()


class HearingLayer(SentenceLayer[Hearing]):
    def text(self, value: Hearing) -> str:
        return f"from {value.words[0].start:.2f} to {value.words[-1].end:.2f} s" if value.words else "no words"

    def to_json(self, value: Hearing) -> Any:
        return {name: [each._asdict() for each in tier] for name, tier in value._asdict().items()}

    def from_json(self, saved: Any) -> Hearing:
        def interval(each: Any) -> Interval:
            return Interval(str(each["label"]), float(each["start"]), float(each["end"]), float(each["misfit"]))

        return Hearing(*(tuple(map(interval, saved[name])) for name in Hearing._fields))


HEARING = HearingLayer("hearing", "the times of words in a recording", "run rules with @listen on a recording")
