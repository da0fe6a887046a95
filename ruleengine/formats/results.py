"""What views and saved layers both work out about a sentence's results."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import TypeVar

from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.results import Match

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
    """In text order. Matches that begin together keep the order that their stages gave them."""
    found = () if batch.matches is None else batch.matches[sentence]
    return sorted(found, key=lambda match: min(match.words, default=0)) if len(found) > 1 else found


def offsets_of(batch: Batch, sentence: int, words: Sequence[int]) -> tuple[int, int] | None:
    """The characters of the input from the first of these words to the last, if that is known."""
    if not len(words) or "start" not in batch.numbers:
        return None
    first = int(batch.bounds[sentence])
    start, end = int(batch.numbers["start"][first + min(words)]), int(batch.numbers["end"][first + max(words)])
    return (start, end) if start >= 0 else None
