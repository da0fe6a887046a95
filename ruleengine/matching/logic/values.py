"""Finds a value of one attribute, or a word, that passes some tests and fails others."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice, product

from ruleengine.matching.conditions import Is
from ruleengine.matching.logic.verdicts import Verdict
from ruleengine.model.attributes import function_of_word
from ruleengine.model.text import lower

# A test, and whether it must pass.
Demand = tuple[Is, bool]

_STRANGERS = ("zq", "zqx", "Zq", "ZQ", "7", "z", "zqzqzqzq")
_SHAPE_LETTERS = str.maketrans({"X": "Z", "x": "zq", "d": "7"})
_MOST_TRIES = 400


def is_filler(word: str) -> bool:
    """Whether a witness has this word only because it must have one."""
    return word == _STRANGERS[0]


def meets(value: str, demands: Iterable[Demand]) -> bool:
    return all(test.accepts(value) == wanted for test, wanted in demands)


def samples(expression: str) -> list[str]:
    """Strings that the expression may well match. They are guesses, to be tested."""
    text = re.sub(r"\(\?[a-z]+\)|(?<=\()\?:|^\^|\$$", "", expression)
    text = re.sub(r"\[\^[^\]]*\]|\\p\{Ll?\}|\\[wSD]", "z", re.sub(r"\\p\{Lu\}", "Z", text))
    text = re.sub(r"\[(\\?.)[^\]]*\]", lambda found: found[1] if len(found[1]) > 1 else re.escape(found[1]), text)
    text = re.sub(r"(?<!\\)\.", "z", text.replace(r"\d", "7"))
    text = re.sub(r"(\\?.)\{([0-9]{1,2})[^}]*\}", lambda found: found[1] * int(found[2]), text)
    text = re.sub(r"(?<!\\)\(([^()|]*)(?:\|[^()]*)?\)([*?]?)", lambda found: "" if found[2] else found[1], text)
    guesses = []
    for option in re.split(r"(?<!\\)\|", text):
        for guess in (re.sub(r"(?<!\\)[*?+]", "", option), re.sub(r"\\?.(?<!\\)[*?]|(?<!\\)\+", "", option)):
            guesses.append(re.sub(r"\\(.)", r"\1", guess))
    return guesses


def possible_values(demands: Sequence[Demand], allowed: frozenset[str] | None) -> list[str] | None:
    """All values that meet the demands, if they are finitely many and that can be seen."""
    pools = [] if allowed is None else [allowed | {""}]
    excused = {expression for test, wanted in demands if not wanted for expression in test.expressions}
    for test, wanted in demands:
        if wanted and excused.issuperset(test.expressions):
            if test.attribute != "deps" and not test.attribute.startswith("candidates"):
                # Two values of a feature are taken to exclude each other, unless something names them together.
                named = (allowed or frozenset()).union(*(other.strings for other, _ in demands))
                pools.append(test.strings | {value for value in named if "," in value and test.accepts(value)})
            elif all(any(not want and other.accepts(name) for other, want in demands) for name in test.strings):
                return []
    if not pools:
        return None
    pool = min(pools, key=len)
    return [value for value in sorted(pool) if meets(value, demands) and (not value or value in (allowed or pool))]


def _guesses(demands: Sequence[Demand]) -> Iterator[str]:
    for test, wanted in demands:
        if wanted:
            yield from sorted(test.strings)
            for expression in test.expressions:
                yield from samples(expression)


def find_value(name: str, demands: Sequence[Demand], allowed: frozenset[str] | None) -> Verdict[str]:
    """Where tags are known, a word has one; other attributes stay absent if they can."""
    values = possible_values(demands, allowed)
    if values is not None:
        if allowed is not None:
            values = [value for value in values if not value or value in allowed]
        present = name in ("xpos", "upos", "label")
        return Verdict("yes", min(values, key=lambda value: bool(value) != present)) if values else Verdict("no")
    guesses = ["", *_guesses(demands), *_STRANGERS]
    if name.startswith("candidates"):
        choices = [list(_guesses([demand])) for demand in demands if demand[1]]
        guesses += ("|".join(sorted(set(tags))) for tags in islice(product(*choices), _MOST_TRIES))
        guesses += [guess + "|zq" for guess in guesses if guess]
    found = next((guess for guess in guesses if meets(guess, demands)), None)
    return Verdict("unknown") if found is None else Verdict("yes", found)


def _fits(word: str, demands: Mapping[str, Sequence[Demand]], names: Iterable[str]) -> bool:
    return all(meets(derive(word), demands[name]) for name in names if (derive := function_of_word(name)))


def _affixes(side: str, demands: Mapping[str, Sequence[Demand]]) -> list[str] | None:
    """The longest affix with finitely many values settles the shorter ones. None if it has no value left."""
    names = sorted((name for name in demands if name.startswith(side)), key=lambda name: -int(name[6:]))
    for place, name in enumerate(names):
        if (values := possible_values(demands[name], None)) is not None:
            return [value for value in values if value and _fits(value, demands, names[place:])] or None
    return ["", *(guess for name in names for guess in _guesses(demands[name]))]


def find_word(demands: Mapping[str, Sequence[Demand]]) -> Verdict[str]:
    """A word whose `word`, `lower`, `shape`, prefixes and suffixes meet the demands."""
    if (words := possible_values(demands.get("word", ()), None)) is not None:
        found = next((word for word in words if word and _fits(word, demands, demands)), None)
        return Verdict("no") if found is None else Verdict("yes", found)
    prefixes, suffixes = _affixes("prefix", demands), _affixes("suffix", demands)
    shapes = possible_values(demands.get("shape", ()), None)
    if prefixes is None or suffixes is None or shapes == []:
        return Verdict("no")
    guesses: Iterable[str]
    if (lowers := possible_values(demands.get("lower", ()), None)) is not None:
        caseless = [name for name in demands if name not in ("word", "shape")]
        guesses = [word for word in lowers if word and lower(word) == word and _fits(word, demands, caseless)]
        if not guesses:
            return Verdict("no")
    else:
        stems = [shape.translate(_SHAPE_LETTERS) for shape in shapes or _guesses(demands.get("shape", ()))]
        stems += [*_guesses(demands.get("word", ())), *_guesses(demands.get("lower", ())), *_STRANGERS, ""]
        guesses = map("".join, islice(product(prefixes, stems, suffixes), _MOST_TRIES))
    variants = (word for guess in guesses if guess for word in (guess, guess.capitalize(), guess.upper()))
    found = next((word for word in variants if _fits(word, demands, demands)), None)
    return Verdict("unknown") if found is None else Verdict("yes", found)
