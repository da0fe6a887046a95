"""From a path through the network to words with their times, and to its account in a trace."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from ruleengine.algorithms.speech.features import FRAME_RATE, WINDOW_SECONDS
from ruleengine.algorithms.speech.hearing import HEARING, Hearing, Interval
from ruleengine.algorithms.speech.lexicon import Lexicon
from ruleengine.algorithms.speech.pronouncing import PHONES, Pronunciation
from ruleengine.algorithms.speech.search import Path
from ruleengine.model.recordings import Recording
from ruleengine.model.trace import Change, Figure, Row, Trace

# A frame stands for the middle of its window.
_DELAY = (WINDOW_SECONDS - 1 / FRAME_RATE) / 2


class Heard(NamedTuple):
    hearing: Hearing = Hearing()
    pronunciations: Sequence[Pronunciation] = ()  # of each word
    steps: Sequence[tuple[Interval, int]] = ()  # each phone or pause, with its word or -1
    rejected: bool = False


def heard(path: Path, recording: Recording, lexicon: Lexicon | None, fillers: Sequence[str]) -> Heard:
    """With no lexicon, each word is a phone."""

    def interval(label: str, start: int, end: int) -> Interval:
        times = (round(recording.offset + _DELAY + frame / FRAME_RATE, 4) for frame in (start, end))
        return Interval(label, next(times), next(times), round(float(path.misfits[start:end].mean()), 2))

    words, pronunciations, steps, own = [], [], [], list[str]()
    for at, step in enumerate(path.steps):
        if step.word:
            word, number = step.word
            said = list(lexicon.entries(word).values())[number] if lexicon else Pronunciation((word,), ())
            own = list(said.phones or [step.phone])
            words.append(interval(word, step.start, path.steps[at + len(own) - 1].end))
            pronunciations.append(said)
        owner = len(words) - 1 if own else -1
        steps.append((interval(own.pop(0) if own else step.phone, step.start, step.end), owner))
    phones = tuple(phone for phone, _ in steps if phone.label not in fillers)
    return Heard(Hearing(tuple(words), phones), pronunciations, steps)


def record(trace: Trace, sentence: int, result: Heard) -> None:
    words, rules = result.hearing.words, [tuple(piece.rule for piece in said.pieces) for said in result.pronunciations]
    for place, (word, said) in enumerate(() if result.rejected else zip(words, result.pronunciations, strict=True)):
        note, rule = f"heard from {word.start:.2f} to {word.end:.2f} s", next(iter(rules[place]), None)
        trace.changes.append(Change(None, "token", sentence, place, place + 1, "", word.label, note))
        if said.phones:
            spelled, why = " ".join(said.phones), "" if rule else note
            trace.changes.append(Change(rule, PHONES.name, sentence, place, place + 1, "", spelled, why))
        trace.uses.update(rules[place])
    kept = Hearing() if result.rejected else result.hearing
    note = "the best path through the network" + " was rejected" * result.rejected
    trace.changes.append(Change(None, HEARING.name, sentence, 0, len(kept.words), "", HEARING.text(kept), note))
    if trace.wants_figures and result.steps:
        rows = []
        for phone, owner in result.steps:
            opens = owner >= 0 and phone.start == words[owner].start
            cells = (f"{phone.start:.2f}", f"{phone.end:.2f}", phone.label, words[owner].label if opens else "")
            places = (owner,) if owner >= 0 and not result.rejected else ()
            rows.append(Row((*cells, f"{phone.misfit:.1f}"), rules[owner][:1] if opens else (), places))
        trace.figures.append(
            Figure("steps", sentence, note.capitalize(), ("from", "to", "phone", "word", "misfit"), rows)
        )
