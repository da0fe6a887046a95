"""What views and saved layers both work out about a sentence's results."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import TypeVar

from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.results import WHOLE, Match, Stretch

Result = TypeVar("Result")


def within_limits(batch: Batch, sentence: int, results: Iterable[Result]) -> Iterator[Result]:
    """Results that are worked out on request. If that passes a limit they stop, and the sentence is reported."""
    try:
        yield from results
    except LimitError as error:
        batch.report(sentence, error.diagnostics[0])


def unless_refused(batch: Batch, sentence: int, work: Callable[[], Result]) -> Result | None:
    return next(within_limits(batch, sentence, (each() for each in [work])), None)


def matches_of(batch: Batch, sentence: int) -> Sequence[Match]:
    return in_text_order(() if batch.matches is None else batch.matches[sentence])


def in_text_order(found: Sequence[Match]) -> Sequence[Match]:
    """Matches that begin together keep the order that their stages gave them."""
    return sorted(found, key=lambda match: match.words[0] if match.words else 0) if len(found) > 1 else found


def stretches_of(batch: Batch, sentence: int, match: Match) -> dict[str, Stretch]:
    """The match itself, and then its captures."""
    stretches = {
        name: Stretch(batch.text_of(sentence, words), *(offsets_of(batch, sentence, words) or (None, None)))
        for name, words in ((WHOLE, match.words), *match.captures)
    }
    return {**stretches, **(match.beyond or {})}


def match_summary(batch: Batch, sentence: int, match: Match) -> tuple[str, str]:
    """Its text, and its fields or captures."""
    parts = match.summary(partial(batch.text_of, sentence))[1]
    return stretches_of(batch, sentence, match)[WHOLE].text, ", ".join(map("=".join, parts))


def offsets_of(batch: Batch, sentence: int, words: Sequence[int]) -> tuple[int, int] | None:
    """The characters of the input from the first of these words to the last, if that is known."""
    if not len(words) or "start" not in batch.numbers:
        return None
    first = int(batch.bounds[sentence])
    start, end = int(batch.numbers["start"][first + min(words)]), int(batch.numbers["end"][first + max(words)])
    return (start, end) if start >= 0 else None
