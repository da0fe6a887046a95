"""Readings from what analysers write: `ev<n><pl>+i<cop>` in the style of Apertium, `hus+N#bil+N+Sg` of Xerox."""

from __future__ import annotations

import re
from collections.abc import Sequence

from ruleengine.model.features import format_features
from ruleengine.model.memo import memoized
from ruleengine.model.readings import Reading

ANGLE_TAG = re.compile(r"<([^<>]+)>")
_JOINT = re.compile(r"(?<=>)\+")
_COMPOUND = re.compile(r"(?<=.)#(?=[^+])")
_PLUS_TAG = re.compile(r"\+(\+?[^+]*)")

Tags = tuple[str, ...]


@memoized
def _features(tags: Tags) -> str:
    return format_features(dict(tag.partition("=")[::2] if "=" in tag[1:-1] else (tag, "yes") for tag in tags[1:]))


def tagged_reading(lemma: str, tags: Tags) -> Reading:
    """The first tag is the xpos and the others are features, so that a token test can ask for `n[+pl]`."""
    return Reading(tags[0] if tags else "", "", lemma, _features(tags), tags=tags)


def joined(levels: Sequence[Reading], head: str = "") -> Reading:
    """One reading from its main part and its sub-readings."""
    return levels[0]._replace(subreadings=tuple(levels[1:]), head=head) if len(levels) > 1 else levels[0]


def _angle_part(text: str) -> Reading:
    pieces = ANGLE_TAG.split(text)
    return tagged_reading("".join(pieces[::2]), tuple(pieces[1::2]))


def _plus_part(text: str) -> Reading:
    at = text.find("+", 1)
    return tagged_reading(text, ()) if at < 0 else tagged_reading(text[:at], tuple(_PLUS_TAG.findall(text, at)))


def _parsed(analysis: str) -> Reading:
    if ANGLE_TAG.search(analysis):
        return joined([_angle_part(part) for part in _JOINT.split(analysis)], "first")
    return joined([_plus_part(part) for part in reversed(_COMPOUND.split(analysis))], "last")


@memoized
def _ending(tail: str) -> Reading | None:
    """What follows the lemma, which many words share. None if it cannot be read apart from the lemma."""
    reading = _parsed("x" + tail)
    return reading if reading.lemma == "x" and reading.head != "last" else None


def reading_of(analysis: str, weight: float = 1.0) -> Reading:
    at = analysis.find("<")
    if at < 0 and "#" not in analysis:
        at = analysis.find("+")
    ending = _ending(analysis[at:]) if at > 0 and ">" not in analysis[:at] else None
    if ending is None or (analysis[at] == "<" and not ending.tags):
        return _parsed(analysis)._replace(weight=weight, analysis=analysis)
    xpos, feats, tags, subreadings, head = ending.xpos, ending.feats, ending.tags, ending.subreadings, ending.head
    return Reading(xpos, "", analysis[:at], feats, weight, (), "", tags, subreadings, head, analysis)


def analysis_of(reading: Reading) -> str:
    """The analyser's own string; for any other reading, the same in Apertium's style."""
    return reading.analysis or "+".join(
        part.lemma + "".join(f"<{tag}>" for tag in part.ordered_tags()) for part in reading.parts()
    )
