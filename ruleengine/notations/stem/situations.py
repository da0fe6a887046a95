"""Every way in which a stem can answer a few conditions, so that "never" can be proved by trying them all.

The list may hold situations that no stem is in, but it lacks none that some stem is in.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import product
from typing import NamedTuple

from ruleengine.model.text import letters
from ruleengine.notations.stem.rules import COMPARISONS, StemTest


class _Situation(NamedTuple):
    measure: int
    vowel: bool
    double: bool
    cvc: bool
    ends: str  # the longest of the mentioned endings that the stem has


class Situations:
    def __init__(self, conditions: Sequence[StemTest], vowels: str) -> None:
        tests = [test for condition in conditions for test in condition.walk()]
        numbers = {max(test.number + step, 0) for test in tests if test.kind == "measure" for step in (-1, 0, 1)}
        endings = {"", *(test.text for test in tests if test.kind == "ends")}
        flags = (False, True)
        every = map(_Situation._make, product(sorted(numbers | {0, 1}), flags, flags, flags, sorted(endings)))
        self._all = [situation for situation in every if _is_possible(situation, set(letters(vowels)))]

    def where(self, condition: StemTest) -> set[int]:
        return {number for number, situation in enumerate(self._all) if _holds(condition, situation)}


def _is_possible(situation: _Situation, vowels: set[str]) -> bool:
    measure, vowel, double, cvc, ends = situation
    ending = list(letters(ends))
    if (measure and not vowel) or (cvc and not measure) or (not vowel and vowels.intersection(ending)):
        return False
    if ending and ((ending[-1] in vowels and (double or cvc)) or (ending[-1] in "wxy" and cvc)):
        return False
    return not (double and len(ending) > 1 and ending[-1] != ending[-2])


def _holds(test: StemTest, situation: _Situation) -> bool:
    parts = (_holds(part, situation) for part in test.parts)
    if test.kind in ("and", "or", "not"):
        return all(parts) if test.kind == "and" else any(parts) == (test.kind == "or")
    if test.kind == "measure":
        return bool(COMPARISONS[test.text](situation.measure, test.number))
    return situation.ends.endswith(test.text) if test.kind == "ends" else bool(getattr(situation, test.kind))
