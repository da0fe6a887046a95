"""What generation is asked for: `big+est`, `walk[Tense=Past]` or `cat +N +PL`."""

from __future__ import annotations

import re
from typing import NamedTuple

from ruleengine.algorithms.transducer.paradigms import Analysis
from ruleengine.algorithms.transducer.rules import Pairs
from ruleengine.model.diagnostics import InputError
from ruleengine.model.generation import Cell
from ruleengine.model.glosses import abbreviation
from ruleengine.model.text import nfc
from ruleengine.notations.morphemes.compiled import Morphemes

_REQUEST = re.compile(r"([^\[]+)\[(.*)\]", re.DOTALL)
_NAME = r"""[^\s=,|"']+"""
_FEATURE = re.compile(
    rf"""\s*(?:(?P<name>{_NAME}|"[^"]+")\s*=\s*(?P<value>{_NAME}(?:,(?![-+]){_NAME}(?=\s*(?:[,|]|$)))*|"[^"]*"|'[^']*')|(?P<sign>[-+])(?P<flag>{_NAME}))\s*(?:[,|]|$)"""
)
_CATEGORIES = {"NOUN": "N", "VERB": "V", "ADJ": "A"}


class Request(NamedTuple):
    """`features` is None where there were no brackets, which makes the text morphemes and not a lemma."""

    text: str
    features: Pairs | None


def parse_request(request: str) -> Request:
    request = nfc(request).strip()
    found = _REQUEST.fullmatch(request)
    if not found and not re.search(r"\w\s*\[", request):
        return Request(request, None)
    features = parse_features(found[2]) if found else None
    if not found or features is None:
        raise InputError(f"cannot read the features in {request[:80]}; write them as in walk[Tense=Past, +polite]")
    return Request(found[1].strip(), features)


def parse_features(text: str) -> Pairs | None:
    """`Tense=Past, +polite, -def`; commas may be bars, as in CoNLL-U. None if the text is anything else."""
    pairs, at, text = set(), 0, text.strip()
    while at < len(text):
        found = _FEATURE.match(text, at)
        if not found:
            return None
        if found["sign"]:
            pairs.add((found["flag"], "yes" if found["sign"] == "+" else "no"))
        else:
            pairs.add((_unquoted(found["name"]), _unquoted(found["value"])))
        at = found.end()
    return tuple(sorted(pairs))


def words_for(stage: Morphemes, request: str) -> list[Analysis]:
    text, wanted = parse_request(request)
    if wanted is not None:
        for name in (name for name, value in wanted if "," in value and name not in stage.lexicon.several):
            raise InputError(f"cannot read the features in {request[:80]}; {name} has one value, unless it is gathered")
        wanted = _apart(stage, wanted)
        if "+" not in text or not all(text.split("+")):
            return stage.generator.from_lemma(text, wanted)
    lemma, *tags = map(str.strip, text.split("+"))
    are_morphemes = all(map(stage.morphology.inventory.known, tags))
    words = stage.generator.from_text(text, wanted or ()) if are_morphemes else []
    words = words or (_with_tags(stage, lemma, tags, wanted or ()) if lemma and tags and all(tags) else [])
    return words if words or are_morphemes else stage.generator.from_text(text, wanted or ())


def _apart(stage: Morphemes, wanted: Pairs) -> Pairs:
    gathered = stage.lexicon.gathered
    return tuple((name, one) for name, value in wanted for one in (value.split(",") if name in gathered else [value]))


def _tags_of(name: str, value: str) -> set[str]:
    """What a feature may be called, in capitals."""
    short = abbreviation(name, value)
    return {short, f"{name}={value}".upper(), value.upper(), _CATEGORIES.get(short, short)} if value != "no" else set()


def _with_tags(stage: Morphemes, lemma: str, tags: list[str], wanted: Pairs) -> list[Analysis]:
    """A tag that can mean just one feature narrows the search. The others are checked afterwards."""
    asked = set(map(str.upper, tags))
    own = tuple({pair for kind in stage.lexicon.kinds for pair in kind.features})
    pairs = [*_apart(stage, own), *(("", category) for category in stage.lexicon.words)]
    meanings = [{pair for pair in pairs if tag in _tags_of(*pair)} for tag in asked]
    if not all(meanings):
        return []
    sure = {pair for found in meanings if len(found) == 1 for pair in found if pair[0] not in ("", "gloss")}

    def has_tags(word: Analysis) -> bool:
        parts = (pair for morph in word.morphs for pair in stage.lexicon.kinds[morph.kind].features)
        glosses = (pair for pair in parts if pair[0] == "gloss")
        carried = {*_apart(stage, word.reading.pairs), *glosses, ("", word.reading.category)}
        return not any(map(carried.isdisjoint, meanings))

    return list(filter(has_tags, stage.generator.from_lemma(lemma, tuple(sorted({*wanted, *sure})))))


def paradigm(stage: Morphemes, request: str) -> list[Cell]:
    """In the order of the file. A bare lemma asks for all its forms."""
    is_bare = not re.search(r".[+\[]", request.strip())
    words = stage.generator.from_lemma(nfc(request).strip(), ()) if is_bare else words_for(stage, request)
    cells = []
    for word in sorted(words, key=lambda word: word.morphs):
        morphology, features = stage.morphology, word.reading.features
        # Labels follow their morphemes, so that the rows of a table nest as the endings do.
        names = [name for morph in word.morphs for name, _ in stage.lexicon.kinds[morph.kind].features]
        shown = (name for name in dict.fromkeys([*names, *features]) if name not in {"gloss", *stage.chooser.unshown})
        labels = tuple((name, features[name]) for name in shown)
        labels = labels or (("", "+".join(morph.form for morph in word.morphs if morph.form)),)
        title, guessed = f"{morphology.lemma(word)} ({word.reading.category})", morphology.is_guess(word.morphs)
        cells += [Cell(title, labels, form, guessed) for form in morphology.spellings(word.morphs, features) if form]
    return cells


def _unquoted(text: str) -> str:
    return text[1:-1] if text[0] in "\"'" else text
