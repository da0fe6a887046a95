"""Stemming rules, as parsed and as run."""

from __future__ import annotations

import operator
from collections.abc import Iterator
from typing import Literal, NamedTuple

from ruleengine.model.diagnostics import Span

COMPARISONS = {
    ">": operator.gt,
    "<": operator.lt,
    "=": operator.eq,
    ">=": operator.ge,
    "<=": operator.le,
    "!=": operator.ne,
}


class StemTest(NamedTuple):
    """A condition on the stem. `text` is the comparison of `measure`, or the letters of `ends`."""

    kind: Literal["and", "or", "not", "measure", "vowel", "double", "cvc", "ends"]
    parts: tuple[StemTest, ...] = ()
    text: str = ""
    number: int = 0

    def walk(self) -> Iterator[StemTest]:
        yield self
        for part in self.parts:
            yield from part.walk()


ALWAYS = StemTest("and")


class StemRule(NamedTuple):
    condition: StemTest
    suffix: str
    replacement: str
    undouble: bool  # `single letter`
    then: str | None
    span: Span
    then_span: Span | None = None
    hyphens: tuple[bool, bool] = (False, False)  # whether the suffix and the replacement begin with an unquoted one


class StepHeading(NamedTuple):
    name: str
    span: Span


class Step(NamedTuple):
    name: str
    rules: tuple[StemRule, ...]
    span: Span
