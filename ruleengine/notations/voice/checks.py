"""What lint looks for in @voice."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.algorithms.speech.acoustic import without_stress
from ruleengine.algorithms.speech.pronouncing import Pronouncer
from ruleengine.framework.checks import Finding, Unit, check, removal
from ruleengine.matching.conditions import all_of
from ruleengine.notations.voice.stage import Line, VoiceStage
from ruleengine.notations.voice.syntax import Rule

Voice = Unit[Rule, VoiceStage]


def _covers(earlier: Line, later: Line) -> bool:
    def contexts(line: Line) -> set[object]:
        return {each[:3] for each in line.place.contexts.environments}

    return earlier.place.test in (later.place.test, all_of([])) and contexts(earlier) <= contexts(later)


@check(
    "unused-setting",
    reason="The first line that fits a word gives it each setting, so a narrower line below a wider one does nothing.",
    bad="@include en/voice\n@voice\n[] : duration 1.1\nnever : duration 1.5",
    good="@include en/voice\n@voice\nnever : duration 1.5\n[] : duration 1.1",
)
def unused_setting(unit: Voice) -> Iterator[Finding]:
    lines = unit.stage.lines[: unit.stage.own_lines]
    for number, line in enumerate(lines):
        wider = [
            each for each in lines[:number] if _covers(each, line) and dict(each.settings).keys() & dict(line.settings)
        ]
        if dict(line.settings).keys() <= {setting.name for each in wider for setting in each.settings}:
            message = "an earlier line sets the same for every word that this one fits"
            yield Finding(line.span, message, "move it above that line", "", wider[0].span, removal(line.span))


@check(
    "unrecorded-phone",
    reason="A word with a phone of which the voice has no recording is spoken without that phone.",
    bad="@include en/voice\n@sounds\nloch : L AA1 X\nbach : B AA1 X\n@voice",
    good="@include en/voice\n@sounds\nloch : L AA1 K\nbach : B AA1 K\n@voice",
)
def unrecorded_phone(unit: Voice) -> Iterator[Finding]:
    stage, above = unit.stage, [each.stage for each in unit.above if isinstance(each.stage, Pronouncer)]
    if stage.kind != "words" and stage.is_last and above:
        lacking = sorted({without_stress(phone) for phone in above[-1].phones_used() if not stage.has(phone)})
        if lacking:
            message = f"@sounds uses phones of which this voice has no recording: {' '.join(lacking)}"
            yield Finding(unit.section.span, message, "record words that have them, or write other phones")


CHECKS = [unused_setting, unrecorded_phone]
