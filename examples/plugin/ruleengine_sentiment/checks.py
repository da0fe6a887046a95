"""What lint looks for in @sentiment."""

from __future__ import annotations

from collections.abc import Iterator

from ruleengine.plugin import Condition, Finding, Span, Unit, check
from ruleengine_sentiment.notation import Rule
from ruleengine_sentiment.stage import SentimentStage


@check(
    "valued-twice",
    reason="The first line that fits a word gives its value, so the same test on a later line does nothing.",
    bad="@sentiment\ngood : 2\ngood : 1",
    good="@sentiment\ngood : 2\nfine : 1",
)
def valued_twice(unit: Unit[Rule, SentimentStage]) -> Iterator[Finding]:
    first: dict[Condition, Span] = {}
    for line in unit.stage.lines:
        for test in line.tests:
            if first.setdefault(test, line.span) != line.span:
                yield Finding(line.span, "an earlier line has the same test", "keep one", related=first[test])


CHECKS = [valued_twice]
