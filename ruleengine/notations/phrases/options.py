"""The options of @phrases."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NoReturn

from ruleengine.algorithms.phrases.decoding import UNBOUNDED, Settings
from ruleengine.framework.notation import HEADER, TABLE, YES_NO, Option, Section
from ruleengine.matching.trees.translating import CAPITALIZE
from ruleengine.model.diagnostics import Diagnostic, RulesError, did_you_mean
from ruleengine.model.text import lower
from ruleengine.model.typography import fold
from ruleengine.notations.phrases.syntax import Line
from ruleengine.notations.phrases.writing import spacing_key

OPTIONS = {
    "table": TABLE,
    "header": HEADER,
    "fluency": Option("the name of an @ngrams section above, which scores the translation"),
    "distortion": Option("the factor for each source word that is jumped, above 0 and at most 1", "0.5"),
    "jump": Option("the longest jump; 0 keeps the source's order", "none"),
    "walls": Option('source words that no jump passes, as in ". ( )"'),
    "beam": Option("how many hypotheses each stack keeps; none makes the search exact", "100"),
    "word": Option("the factor for each word that is written", "1"),
    "phrase": Option("the factor for each phrase", "1"),
    "weights": Option('the power of each column of the table, as in "forward 0.6, backward 0.4"; by default 1'),
    "spacing": Option('words with + where they touch their neighbour, or _ where a space stays, as in "l\'+ _?"'),
    "capitalize": Option(CAPITALIZE, "yes", YES_NO),
}

_MOST_POWER = 100


def _refuse(section: Section[Line], option: str, message: str, hint: str = "") -> NoReturn:
    raise RulesError(Diagnostic(section.span_of(option), "bad-option", message, hint))


def _number(text: str) -> float:
    try:
        return float(text)
    except ValueError:
        return math.nan


def _factor(section: Section[Line], option: str, most: float, hint: str = "") -> float:
    if not 1e-30 <= (number := _number(section.options[option])) <= most:
        _refuse(section, option, f"{option} must be a number above 0, and at most {most:g}", hint)
    return math.log(number)


def _bound(section: Section[Line], option: str, least: int) -> int:
    if (text := section.options[option]) == "none":
        return UNBOUNDED
    if not (text.isdecimal() and float(text) >= least):
        _refuse(section, option, f"{option} must be none, or a whole number from {least} on")
    return int(min(float(text), UNBOUNDED))


def settings_of(section: Section[Line]) -> Settings:
    distortion = _factor(section, "distortion", 1, "jump=0 forbids every jump")
    word, phrase = _factor(section, "word", 1e6), _factor(section, "phrase", 1e6)
    walls = frozenset(lower(fold(section.options["walls"])).split())
    return Settings(distortion, word, phrase, _bound(section, "jump", 0), _bound(section, "beam", 1), walls)


def powers_of(section: Section[Line], columns: Sequence[str]) -> list[float]:
    powers = {}
    for part in filter(str.strip, section.options["weights"].split(",")):
        name, _, number = " ".join(part.replace("=", " ").split()).rpartition(" ")
        if not name or not abs(_number(number)) <= _MOST_POWER:
            hint = f'write weights="forward 0.6, backward 0.4", with numbers of at most {_MOST_POWER}'
            _refuse(section, "weights", f"{part.strip()} is not a column and its power", hint)
        if name not in columns:
            _refuse(section, "weights", f"the table has no column {name}", did_you_mean(name, columns))
        powers[name] = float(number)
    return [powers.get(name, 1.0) for name in columns]


def spacing_of(section: Section[Line]) -> dict[str, tuple[str, str]]:
    """For each word in lower case, its mark on the left and on the right."""
    spacing = {}
    for text in section.options["spacing"].split():
        left = text[0] * (text[0] in "+_" and len(text) > 1)
        right = text[-1] * (text[-1] in "+_" and len(text) > 1 + len(left))
        if not left + right:
            _refuse(section, "spacing", f"{text} has neither + nor _ beside it", "write l'+ to touch the next word")
        spacing[spacing_key(text[len(left) : len(text) - len(right)])] = left, right
    return spacing
