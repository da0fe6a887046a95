"""Compiles @voice."""

from __future__ import annotations

from ruleengine.algorithms.speech.pronouncing import PHONES
from ruleengine.algorithms.speech.speaking import SPEECH
from ruleengine.framework.notation import Context, Notation, Option, Section
from ruleengine.matching.conditions import any_of
from ruleengine.matching.placed import PlacedTest
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.notations.voice.stage import Line, VoiceStage
from ruleengine.notations.voice.syntax import SYNTAX, Rule
from ruleengine.notations.voice.units import read_units
from ruleengine.syntax.roles import GUARDS, Style


def _number(section: Section[Rule], name: str, low: float, high: float) -> float:
    text = section.options[name]
    if text and not (text.replace(".", "", 1).isdecimal() and low <= float(text) <= high):
        hint = f"write a number from {low:g} to {high:g}"
        raise RulesError(Diagnostic(section.span_of(name), "bad-option", f"{name} cannot be {text}", hint))
    return float(text or 0)


def compile_voice(section: Section[Rule], context: Context) -> VoiceStage:
    resolver, kind, above = Resolver(context), section.options["unit"], context.stages_above(VoiceStage)
    lines = tuple(
        Line(PlacedTest.compile(any_of(map(resolver.test, tests)), contexts, resolver, span), settings, span)
        for tests, settings, contexts, span in section.rules
    )
    pitch, speed = _number(section, "pitch", 50, 500), _number(section, "speed", 0.2, 5)
    if section.table_source:
        units = read_units(section.table_source, section.options["table"], kind, context, section.span_of("table"))
    elif above:
        kind, units, lines = above[-1].kind, above[-1].units, (*lines, *above[-1].lines)
        pitch, speed = pitch or above[-1].pitch, speed or above[-1].speed
    else:
        hint = "name one with table=, or write @include en/voice above"
        raise RulesError(Diagnostic(section.span, "bad-option", "this voice has no recorded units", hint))
    signature = resolver.signature("wav", [] if kind == "words" else [PHONES.name], [SPEECH.name])
    return VoiceStage(signature, kind, units, lines, pitch, speed or 1, len(section.rules))


NOTATION = Notation(
    "Speaks by joining recorded units, with the pitch and duration that its lines set.",
    SYNTAX,
    compile_voice,
    {
        "unit": Option("what each recording holds", "diphones", ("words", "phones", "diphones")),
        "table": Option("a table of recorded units; without one, the voice above speaks", role="file"),
        "pitch": Option("the usual pitch in hertz; by default the speaker's"),
        "speed": Option("how many times as fast as the speaker"),
    },
    style=Style(
        {
            "pitch": "a factor of the usual pitch; with two, at the start and at the end of the word",
            "duration": "a factor of the word's length",
            "pause": "seconds of silence after the token",
            **GUARDS,
        },
        dividers=(":",),
    ),
    may_be_empty=True,
    raw_table=True,
)
