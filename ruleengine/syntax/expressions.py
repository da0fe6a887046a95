"""Users' regular expressions: checked when rules load, and stopped when they run too long."""

from __future__ import annotations

import re
from functools import lru_cache
from typing import TYPE_CHECKING, NoReturn

from ruleengine.model.diagnostics import Diagnostic, LimitError, RulesError, Span
from ruleengine.model.limits import check_limit, limit, over_limit

if TYPE_CHECKING:
    import regex


@lru_cache(maxsize=4096)
def compiled(expression: str) -> regex.Pattern[str]:
    import regex

    return regex.compile(expression)


def check_literals(expression: str, span: Span | None) -> None:
    """The engine prepares its search for a fixed text in cubic time, which no time-out interrupts."""
    plain = re.sub(r"\\.|\[(?:\\.|[^]\\[])*\]", "x", expression)
    check_limit("repetition", max(map(len, re.split(r"[|*+.]", plain))), "a fixed text in this pattern", span)


def check_expression(expression: str, span: Span) -> str:
    # The engine unrolls counted repeats when it compiles, nested ones multiplied.
    unrolled = 1.0
    for count, grouped in ((found[2], found[1]) for found in re.finditer(r"(\)?)\{([0-9]+)[,}]", expression)):
        check_limit("repetition", float(count), "a count in this expression", span)
        unrolled = unrolled * max(float(count), 1) if grouped else max(unrolled, float(count))
    check_limit("automaton-size", unrolled, "this expression", span)
    check_literals(expression, span)
    try:
        compiled(expression)
    except Exception as error:  # The engine's parser also raises KeyError, RecursionError and others.
        hint = "put a backslash before a character that is meant literally"
        raise RulesError(Diagnostic(span, "syntax", f"this regular expression is broken: {error}", hint)) from None
    return expression


def seconds_allowed() -> float:
    return limit("regex-milliseconds") / 1000


class SlowExpressionError(LimitError):
    """`text` is the word on which the time ran out."""

    text = ""


def too_slow(expression: str, text: str, span: Span | None = None) -> NoReturn:
    shown = text if len(text) <= 40 else text[:40] + "…"
    error = SlowExpressionError(over_limit("regex-milliseconds", f"/{expression}/ on {shown}", span))
    error.text = text
    raise error from None


def match_whole(expression: str, text: str, span: Span | None = None) -> regex.Match[str] | None:
    try:
        return compiled(expression).fullmatch(text, timeout=seconds_allowed())
    except (TimeoutError, MemoryError):
        too_slow(expression, text, span)


def match_from(expression: str, text: str, start: int) -> regex.Match[str] | None:
    try:
        return compiled(expression).match(text, start, timeout=seconds_allowed())
    except (TimeoutError, MemoryError):
        too_slow(expression, text)
