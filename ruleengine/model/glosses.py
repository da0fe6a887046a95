"""Interlinear glosses, by the Leipzig Glossing Rules (Comrie, Haspelmath and Bickel 2008)."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple, TypeAlias

from ruleengine.model.readings import Reading

# The Leipzig abbreviations for those values of Universal Dependencies that are not the same in capitals.
_ABBREVIATIONS = {
    "Sing": "SG",
    "Plur": "PL",
    "Dual": "DU",
    "Masc": "M",
    "Fem": "F",
    "Neut": "N",
    "Past": "PST",
    "Pres": "PRS",
    "Part": "PTCP",
    "Conv": "CVB",
    "Cau": "CAUS",
    "Cnd": "COND",
    "Sub": "SBJV",
    "Perf": "PFV",
    "Cmp": "CMPR",
    "Rcp": "RECP",
    "Aspect=Imp": "IPFV",
    "Tense=Imp": "PST.IPFV",
    "Definite=Ind": "INDF",
    "Voice=Antip": "ANTIP",
}
_PERSON = re.compile(r"(.*)Person(.*)")


class Term(NamedTuple):
    """Part of a gloss. A grammatical one is set in small capitals."""

    text: str
    grammatical: bool = False


class Segment(NamedTuple):
    """The letters of a morpheme and what they mean. `joint` stands before it: `-`, `=` for a clitic, `~` for a copy."""

    letters: str
    terms: tuple[Term, ...]
    joint: str = "-"


class Gloss(NamedTuple):
    word: str  # `ev-ler-de`
    terms: tuple[Term, ...]

    @property
    def text(self) -> str:
        """`house-PL-LOC`."""
        return "".join(term.text for term in self.terms)


Glosser: TypeAlias = Callable[[str, Reading], Gloss | None]
GUESS_MARK = "?"


def abbreviation(name: str, value: str) -> str:
    known = _ABBREVIATIONS.get(f"{name}={value}") or _ABBREVIATIONS.get(value)
    return known or (name if value == "yes" else value).upper()


def labels(features: Iterable[tuple[str, str]]) -> list[Term]:
    """Person and number come first, and make one label, as in `1SG`."""
    left, found = {name: value for name, value in features if value != "no"}, []
    for person in filter(None, map(_PERSON.fullmatch, list(left))):
        both = [name for name in (person[0], f"{person[1]}Number{person[2]}") if name in left]
        found.append("".join(abbreviation(name, left.pop(name)) for name in both))
        found += ["POSS"] * (person[1] == "Poss" or person[2] == "[psor]")
    found += (abbreviation(name, one) for name, value in left.items() for one in value.split(","))
    return [Term(label, True) for label in found]


def written_terms(text: str) -> list[Term]:
    """A gloss as its author wrote it: `come out`, or `go.PST`."""
    return [Term(part, part.isupper() and len(part) > 1) for part in re.split(r"[.\s-]+", text) if part]


def glossed(segments: Sequence[Segment], guessed: bool = False) -> Gloss:
    """A morpheme with no letters of its own is glossed with its neighbour, so both lines have the same joints."""
    merged: list[Segment] = []
    for at, segment in enumerate(segments):
        letters = segment.letters.strip("-") or segment.letters if len(segments) > 1 else segment.letters
        # A clitic's silent stem belongs with its own endings.
        begins = letters or (segment.joint == "=" and any(later.letters for later in segments[at:]))
        if merged and not (begins and merged[-1].letters):
            merged[-1] = Segment(merged[-1].letters + letters, merged[-1].terms + segment.terms, merged[-1].joint)
        else:
            merged.append(segment._replace(letters=letters))
    word, terms = "", [Term(GUESS_MARK)] * guessed
    for at, (letters, own, joint) in enumerate(merged):
        word += joint * bool(at) + letters
        for place, term in enumerate(own or [Term(letters)]):
            terms += [Term("." if place else joint)] * bool(at or place) + [term]
    return Gloss(word, tuple(terms))
