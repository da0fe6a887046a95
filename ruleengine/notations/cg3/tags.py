"""Which of a grammar's tags a reading has: literally, in any case, by a regular expression or by a number."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from ruleengine.model.memo import memoized
from ruleengine.model.text import nfc
from ruleengine.syntax.expressions import compiled, seconds_allowed, too_slow

_MODIFIED = re.compile(r'(".*"|<.*>|/.*/)(r|i|ri|ir)', re.DOTALL)
_NUMERIC = re.compile(r"<([^<>=!:]+)(<=|>=|<>|!=|[<>=:])(-?\d+(?:\.\d+)?)>")
_NOTHING: frozenset[int] = frozenset()


def expression_of(tag: str) -> str | None:
    """The regular expression that a tag such as `"<.*ing>"r` stands for."""
    found = _MODIFIED.fullmatch(tag)
    if not found or "r" not in found[2]:
        return None
    return "(?i)" * ("i" in found[2]) + (found[1][1:-1] if tag[0] == "/" else f"^{found[1]}$")


def _compares(value: float, sign: str, bound: float) -> bool:
    if value == bound:
        return sign in ("=", ":", "<=", ">=")
    return sign == "!=" or ("<" if value < bound else ">") in sign


class TagIndex:
    """A lemma is the tag `"lemma"`, and a word the tag `"<word>"`."""

    def __init__(self, tags: Sequence[str]) -> None:
        self._exact: dict[str, int] = {}
        self._folded: dict[str, list[int]] = defaultdict(list)
        self._expressions: list[tuple[int, str]] = []
        self._numeric: dict[str, list[tuple[int, str, float]]] = defaultdict(list)
        for number, tag in enumerate(tags):
            if (expression := expression_of(tag)) is not None:
                self._expressions.append((number, expression))
            elif found := _MODIFIED.fullmatch(tag):
                self._folded[(found[1][1:-1] if tag[0] == "/" else found[1]).casefold()].append(number)
            elif found := _NUMERIC.fullmatch(tag):
                self._numeric[found[1]].append((number, found[2], float(found[3])))
            else:
                self._exact[tag] = number
        self.matching = memoized(self._matching)

    def _matching(self, text: str) -> frozenset[int]:
        text = nfc(text)
        found = [self._exact[text]] if text in self._exact else []
        if self._folded:
            found += self._folded.get(text.casefold(), ())
        if self._numeric and (numeric := _NUMERIC.fullmatch(text)) and numeric[2] in "=:":
            tests = self._numeric.get(numeric[1], ())
            found += (number for number, sign, bound in tests if _compares(float(numeric[3]), sign, bound))
        seconds = seconds_allowed()
        for number, expression in self._expressions:
            try:
                if compiled(expression).search(text, timeout=seconds):
                    found.append(number)
            except (TimeoutError, MemoryError):
                too_slow(expression, text)
        return frozenset(found) if found else _NOTHING
