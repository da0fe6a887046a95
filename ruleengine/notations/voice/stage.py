"""The stage of @voice."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.speech.acoustic import SILENCE, without_stress
from ruleengine.algorithms.speech.pronouncing import PHONES, UNSAYABLE, headword
from ruleengine.algorithms.speech.psola import Stretch, overlap_add
from ruleengine.algorithms.speech.speaking import SPEECH, Speech
from ruleengine.matching.lattice import Lattice
from ruleengine.matching.placed import PlacedTest
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.stage import Neighbours, Stage
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.notations.voice.selection import Slot, choose, edges, slots
from ruleengine.notations.voice.syntax import RANGES, Setting
from ruleengine.notations.voice.units import Units

_OPENING_SECONDS, _CLOSING_SECONDS = 0.08, 0.3
# With phones and diphones, pitch falls through a sentence, and stands higher on a vowel with the main stress.
_DECLINATION, _ACCENT = (1.06, 0.92), 1.08
_LOUDNESS = 0.9


class Line(NamedTuple):
    place: PlacedTest
    settings: tuple[Setting, ...]
    span: Span


class Target(NamedTuple):
    """A phone, word or pause that is to be spoken."""

    name: str
    word: int = -1
    pitch: float = 1.0
    duration: float = 1.0  # of a pause, in seconds


@dataclass(frozen=True, eq=False)
class VoiceStage(Stage):
    kind: str
    units: Units
    lines: tuple[Line, ...]
    pitch: float  # in hertz; 0 for the speaker's own
    speed: float
    own_lines: int  # the others are those of the voice above
    is_last: bool = True

    def completed(self, neighbours: Neighbours) -> VoiceStage:
        return replace(self, is_last=not any(isinstance(each, VoiceStage) for each in neighbours.below))

    def borrows(self, lender: Stage) -> bool:
        return isinstance(lender, VoiceStage) and len(self.lines) > self.own_lines

    def winners(self, batch: Batch) -> dict[str, Ints]:
        """For each thing that can be set and each word, the first line that sets it; -1 for none."""
        lattice, winners = Lattice.of_words(batch), {name: np.full(len(batch), -1) for name in RANGES}
        for number, line in reversed(list(enumerate(self.lines))):
            mask = line.place.mask(batch, lattice)
            for setting in line.settings:
                winners[setting.name][mask] = number
        return winners

    def has(self, name: str) -> bool:
        plain = without_stress(name)
        return (plain, 0) in self.units.halves or (plain, 1) in self.units.halves

    def _names(self, batch: Batch, sentence: int) -> Iterator[list[str]]:
        """What is spoken for each word. Whatever the voice cannot say is reported, and left out."""
        forms = batch.words_of(sentence)
        for form, phones in zip(forms, batch.words_of(sentence, PHONES.name), strict=True):
            names = [headword(form)] if self.kind == "words" else phones.split()
            lacking = [name for name in names if not self.has(name)]
            if self.is_last and lacking and (self.kind != "words" or any(map(str.isalnum, form))):
                cause, hint = f"the voice has no recording of {lacking[0]}", "record it, and add it to the table"
                if phones == UNSAYABLE and self.kind != "words":
                    cause, hint = "it has no pronunciation", "list it under @sounds"
                message = f"{form} is {'not spoken' if lacking == names else 'spoken only in part'}: {cause}"
                batch.report(sentence, Diagnostic(Span(""), "not-spoken", message, hint, "warning"))
            yield [name for name in names if name not in lacking]

    def _targets(
        self, words: Sequence[Sequence[str]], settings: Sequence[dict[str, tuple[float, ...]]]
    ) -> list[Target]:
        targets = [Target(SILENCE, duration=_OPENING_SECONDS)]
        for word, (names, own) in enumerate(zip(words, settings, strict=True)):
            glide, [duration] = own.get("pitch", (1.0,)), own.get("duration", (1.0,))
            pitches = np.linspace(glide[0], glide[-1], max(len(names), 2))[-len(names) :].tolist()
            targets += [Target(name, word, pitch, duration) for name, pitch in zip(names, pitches, strict=False)]
            if "pause" in own:
                before = targets.pop().duration if targets[-1].name == SILENCE else 0
                targets += [Target(SILENCE, duration=max(before, own["pause"][0]))] * bool(before or own["pause"][0])
        return targets if targets[-1].name == SILENCE else [*targets, Target(SILENCE, duration=_CLOSING_SECONDS)]

    def _report_missing(self, batch: Batch, sentence: int, targets: Sequence[Target]) -> None:
        pairs = dict.fromkeys(pairwise(without_stress(target.name) for target in targets))
        if missing := ["-".join(pair) for pair in pairs if pair not in self.units.named]:
            message = f"the voice lacks the diphone {', '.join(missing)}, which is made from its two phones"
            batch.report(sentence, Diagnostic(Span(""), "missing-diphone", message, severity="notice"))

    def _selected(self, targets: Sequence[Target]) -> list[tuple[Slot, int]]:
        names = [target.name for target in targets]
        places = list(slots(self.units, self.kind, names))
        return list(zip(places, choose(self.units, places, names), strict=True))

    def speak(self, targets: Sequence[Target], glides: Sequence[tuple[float, ...]]) -> Floats:
        units, pieces = self.units, list[list[Stretch]]([] for _ in targets)
        for slot, number in self._selected(targets):
            grains = units.grains(number)
            for part in slot.parts:
                start, end = edges(units[number], part)
                pieces[slot.targets[part]].append(Stretch(grains, start, end, end - start))
        stretches, points, now = list[Stretch](), list[tuple[float, float]](), 0.0
        for at, (target, own) in enumerate(zip(targets, pieces, strict=True)):
            recorded = sum(each.length for each in own)
            if target.name == SILENCE:
                gap = Stretch(None, 0, 0, max(target.duration * units.rate - recorded, 0))
                own.insert(bool(at), gap)
            else:
                # Halfway between this recording's length and the phone's usual one: both know something.
                usual = recorded if self.kind == "words" else 2 * units.usual_halves.get(target.name, recorded / 2)
                scale = (usual / recorded) ** 0.5 * target.duration / self.speed
                own = [each._replace(length=each.length * scale) for each in own]
                if self.kind == "words":
                    points += [(now, glides[target.word][0]), (now + recorded * scale - 1, glides[target.word][-1])]
                else:
                    is_stressed = target.name.endswith("1") and without_stress(target.name) != target.name
                    points.append((now + recorded * scale / 2, target.pitch * _ACCENT**is_stressed))
            stretches += own
            now += sum(each.length for each in own)
        times, factors = np.array(points or [(0, 1)]).T
        if self.kind == "words":
            pitches = factors * (self.pitch / units.usual_pitch or 1)
        else:
            pitches = factors * (self.pitch or units.usual_pitch) * np.interp(times, times[[0, -1]], _DECLINATION)
        samples = overlap_add(stretches, times, pitches, units.rate, relative=self.kind == "words")
        return samples * min(1, _LOUDNESS / (float(np.abs(samples).max(initial=0)) or 1))

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        winners, spoken = self.winners(batch), []
        for sentence in range(batch.sentence_count):
            own = [self._settings(winners, word) for word in range(*batch.extent(sentence))]
            settings = [dict(setting for setting, _ in each) for each in own]
            targets = self._targets(list(self._names(batch, sentence)), settings)
            if self.kind == "diphones" and self.is_last:
                self._report_missing(batch, sentence, targets)
            shown = (", ".join(str(setting) for setting, _ in each) for each in own)
            marked = zip(batch.words_of(sentence), shown, strict=True)
            prosody = " ".join(f"{form}[{marks}]" if marks else form for form, marks in marked)
            glides = [each.get("pitch", (1.0,)) for each in settings]
            spoken.append(Speech(prosody, self.units.rate, partial(self.speak, targets, glides)))
            if trace:
                self._record(trace, batch, sentence, own, targets, prosody)
        SPEECH.set(batch, spoken)

    def _settings(self, winners: dict[str, Ints], word: int) -> list[tuple[Setting, Span]]:
        lines = ((name, self.lines[own[word]]) for name, own in winners.items() if own[word] >= 0)
        return [(setting, line.span) for name, line in lines for setting in line.settings if setting.name == name]

    def _record(
        self,
        trace: Trace,
        batch: Batch,
        sentence: int,
        settings: Sequence[Sequence[tuple[Setting, Span]]],
        targets: Sequence[Target],
        prosody: str,
    ) -> None:
        forms = batch.words_of(sentence)
        rows = [
            Row((forms[at], str(setting)), (span,), (at,)) for at, own in enumerate(settings) for setting, span in own
        ]
        trace.uses.update(span for own in settings for span in {span for _, span in own})
        rule, note = (rows[0].rules[0], "") if rows else (None, "no line sets anything")
        trace.changes.append(Change(rule, SPEECH.name, sentence, 0, len(forms), "", prosody, note))
        if not trace.wants_figures:
            return
        trace.figures.append(Figure("steps", sentence, "Prosody", ("word", "setting"), rows))
        chosen = []
        for slot, number in self._selected(targets):
            wanted = [targets[at] for at in dict.fromkeys(slot.targets[part] for part in slot.parts)]
            part = "" if len(slot.parts) == 2 else ("the first half of ", "the second half of ")[slot.parts[0]]
            cells = (" ".join(each.name for each in wanted), part + self.units.names[number], str(len(slot.candidates)))
            chosen.append(Row(cells, (self.units.spans[number],), tuple({each.word for each in wanted} - {-1})))
        trace.figures.append(Figure("steps", sentence, "Units", ("wanted", "recorded", "choices"), chosen))

    def rules(self) -> Iterator[Span]:
        return (line.span for line in self.lines[: self.own_lines])

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        winners, lattice = self.winners(batch), Lattice.of_words(batch)
        for line in (each for each in self.lines if each.span == rule):
            fits = line.place.mask(batch, lattice)
            for word in np.flatnonzero(line.place.test.mask(batch)).tolist():
                place = int(batch.sentence_of[word]), int(batch.position[word]), int(batch.position[word]) + 1
                firsts = [self.lines[winners[setting.name][word]].span for setting in line.settings]
                if not fits[word]:
                    yield NearMiss(*place, 0.5, "the word passes the test, but the context does not hold")
                elif rule not in firsts:
                    yield NearMiss(*place, 1.0, "an earlier line sets the same for this word", firsts[0])
