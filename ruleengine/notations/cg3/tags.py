"""Which of a grammar's tags a reading has: literally, in any case, by a regular expression or by a number."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Sequence

from ruleengine.model.memo import memoized
from ruleengine.model.text import nfc
from ruleengine.syntax.expressions import compiled, seconds_allowed, too_slow

_MODIFIED = re.compile(r'(".*"|<.*>|/.*/)(r|i|ri|ir)', re.DOTALL)
_EXTREME = re.compile(r"<([^<>=!:]+)(<=|>=|<>|!=|[<>=:])(MIN|MAX)>")
_NUMERIC = re.compile(r"<([^<>=!:]+)(<=|>=|<>|!=|[<>=:])(-?\d+(?:\.\d+)?)>")
# In the expressions of ICU, `[:upper:]` needs no second pair of brackets.
_CLASS = re.compile(r"\\.|(\[:\^?\w+:\])|\[(?:\\.|\[:\^?\w+:\]|[^\]])*\]")
_NOTHING: frozenset[int] = frozenset()


def expression_of(tag: str) -> str | None:
    """The regular expression that a tag such as `"<.*ing>"r` stands for."""
    found = _MODIFIED.fullmatch(tag)
    if not found or "r" not in found[2]:
        return None
    body = _CLASS.sub(lambda part: f"[{part[1]}]" if part[1] else part[0], found[1])
    body = body[1:-1] if tag[0] == "/" else f"^{body}$"
    return f"(?i:{body})" if "i" in found[2] else body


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
        self.extremes = [(number, found) for number, tag in enumerate(tags) if (found := _EXTREME.fullmatch(tag))]
        for number, tag in enumerate(tags):
            if (expression := expression_of(tag)) is not None:
                self._expressions.append((number, expression))
            elif found := _MODIFIED.fullmatch(tag):
                self._folded[(found[1][1:-1] if tag[0] == "/" else found[1]).casefold()].append(number)
            elif found := _NUMERIC.fullmatch(tag):
                self._numeric[found[1]].append((number, found[2], float(found[3])))
            else:
                self._exact[tag] = number
        # Most tags pass none, which one search can tell unless an expression refers to its groups or sets a flag.
        apart = any(re.search(r"\\[0-9gk]|\(\?(?!i:)", expression) for _, expression in self._expressions)
        self._any_expression = "" if apart else "|".join(f"(?:{expression})" for _, expression in self._expressions)
        self.matching = memoized(self._matching)

    def ranks(self, readings: Sequence[Sequence[str]]) -> list[frozenset[int]]:
        """For each reading of a word, the tags such as `<W=MIN>` that it passes among them."""
        values = [{m[1]: float(m[3]) for tag in tags if (m := _NUMERIC.fullmatch(tag))} for tags in readings]
        passed = [set[int]() for _ in readings]
        for number, (name, sign, end) in ((number, found.groups()) for number, found in self.extremes):
            bound = (min if end == "MIN" else max)((own[name] for own in values if name in own), default=0.0)
            for own, tags in zip(values, passed, strict=True):
                tags.update([number] * (name in own and _compares(own[name], sign, bound)))
        return list(map(frozenset, passed))

    def _matching(self, text: str) -> frozenset[int]:
        text = nfc(text)
        found = [self._exact[text]] if text in self._exact else []
        if self._folded:
            found += self._folded.get(text.casefold(), ())
        if self._numeric and (numeric := _NUMERIC.fullmatch(text)) and numeric[2] in "=:":
            tests = self._numeric.get(numeric[1], ())
            found += (number for number, sign, bound in tests if _compares(float(numeric[3]), sign, bound))
        if self._expressions and _finds(self._any_expression, text):
            found += (number for number, expression in self._expressions if _finds(expression, text))
        return frozenset(found) if found else _NOTHING


def _finds(expression: str, text: str) -> bool:
    try:
        return compiled(expression).search(text, timeout=seconds_allowed()) is not None
    except (TimeoutError, MemoryError):
        too_slow(expression, text)
