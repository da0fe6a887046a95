"""The one-line descriptions that hovers and completions show."""

from __future__ import annotations

from collections.abc import Mapping

from ruleengine.framework.notation import Option, notation_of
from ruleengine.interpreter.headers import submission_options, test_options

_OTHER_SECTIONS = {
    "set": ("Names a set of words or tags, which rules below use as $NAME.", "@set modal = can may must"),
    "include": ("Puts the stages and sets of another file or a pack here.", '@include "other.rules"'),
    "test": ("Inputs, each with what the stages above must make of it.", "the can => the/DT can/NN"),
    "submission": ("In an assignment, the place of a student's rules.", "@submission sections=cfg rules=20"),
}

ATTRIBUTES = {
    "word": "the word as written",
    "lower": "the word in lower case",
    "lemma": "the dictionary form, or else the word",
    "stem": "the result of @stem",
    "tag": "the tag: xpos, or else upos",
    "upos": "the universal part of speech",
    "xpos": "the language's own tag",
    "rel": "the relation to the word's head",
    "candidates": "the tags that the word may still have",
    "shape": "capitals, letters and digits with runs collapsed: Xx, x, d.d",
    **{
        f"{end}{size}": f"the {side} {size} letters, in lower case"
        for size in (2, 3)
        for end, side in (("prefix", "first"), ("suffix", "last"))
    },
}

SIGNS = {
    "_": "the place of the match within its context, or of the head among its dependents",
    "...": "whatever else is there",
    "<s>": "the start of the sentence",
    "</s>": "the end of the sentence",
}


def about_section(kind: str) -> tuple[str, str]:
    """A summary and an example."""
    if notation := notation_of(kind):
        return notation.summary, notation.syntax.example
    return _OTHER_SECTIONS.get(kind, ("", ""))


def options_of(kind: str) -> Mapping[str, Option]:
    if notation := notation_of(kind):
        return notation.options
    return {"test": test_options, "submission": submission_options}.get(kind, dict)()


def about_option(option: Option) -> str:
    choices = f": {', '.join(option.choices)}" if option.choices else ""
    return option.help + choices + (f" (default {option.default})" if option.default else "")
