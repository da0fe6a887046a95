"""Words as tree rules see them, from `kernels/words.py`, and token tests as functions of one word."""

from __future__ import annotations

from ruleengine.kernels.words import (
    INHERITED,
    LEXICAL,
    TRANSLATED,
    Fields,
    Test,
    Word,
    Words,
    changes_of,
    edited,
    is_inherited,
)
from ruleengine.matching.conditions import AllOf, Condition, Is, Not

__all__ = [
    "INHERITED",
    "LEXICAL",
    "TRANSLATED",
    "Fields",
    "Test",
    "Word",
    "Words",
    "as_function",
    "changes_of",
    "edited",
    "is_inherited",
]


def as_function(condition: Condition) -> Test:
    """What `condition.holds` says, without walking the formula for each word."""
    if isinstance(condition, Is):
        return Test.of_value(
            condition.attribute, condition.strings, None if condition.is_literal else condition.accepts
        )
    if isinstance(condition, Not):
        return Test([as_function(condition.part)], negated=True)
    return Test(map(as_function, condition.parts), every=isinstance(condition, AllOf))
