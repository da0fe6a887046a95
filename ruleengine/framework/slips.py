"""Tags that look like slips of the pen for other tags."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator
from typing import Any

from ruleengine.framework.checks import Check, Finding, Unit, replacement
from ruleengine.matching.resolver import Resolver
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.text import lower
from ruleengine.syntax.nodes import TokenTest, Value
from ruleengine.syntax.quoting import spelled


def is_conventional(tag: str) -> bool:
    """Whether it is a Universal, Penn or textbook tag."""
    probe = Resolver(_NothingAbove())
    probe.test(TokenTest(Value("name", tag, Span("")), (), Span("")))
    return bool(probe.expected_tags)


class _NothingAbove:
    def report(self, diagnostic: Diagnostic) -> None:
        pass

    def members(self, reference: Value) -> tuple[Value, ...]:
        return ()

    def stages_above(self, sort: object, name: str = "") -> tuple[()]:
        return ()

    def known(self) -> frozenset[str]:
        return frozenset()


def lone_tags(unit: Unit[Any, Any], given: Iterable[tuple[str, Span]], others: Iterable[str]) -> Iterator[Finding]:
    """Tags that stand once in all the files, and are one slip away from a tag that stands there often."""
    places, known = list(given), set(others)
    counts = Counter(tag for tag, _ in places)
    for tag, span in places:
        if counts[tag] == 1 and tag not in known and not is_conventional(tag):
            near = [other for other in (*known, *counts) if one_slip_apart(tag, other)]
            if any(_same_chunk(tag, other) for other in near):
                continue
            if near and unit.inspector.occurrences(tag) == 1:
                choice = max(sorted(near), key=unit.inspector.occurrences)
                if choice in known or is_conventional(choice) or unit.inspector.occurrences(choice) > 2:
                    message, fix = (
                        f"{spelled(tag)} stands nowhere else in these rules",
                        replacement(span, spelled(choice)),
                    )
                    yield Finding(span, message, f"did you mean {spelled(choice)}?", fix=fix)


def _same_chunk(tag: str, other: str) -> bool:
    """As `B-NP` and `I-NP`, which belong together."""
    return {tag[:2], other[:2]} <= {"B-", "I-", "E-", "S-"} and tag[2:] == other[2:]


def one_slip_apart(slip: str, meant: str) -> bool:
    """One letter more, less or other, two swapped, or another case. Any two short tags would be, so those are not."""
    if slip == meant or len(slip) < 3:
        return False
    same = next((at for at, letter in enumerate(slip) if letter != meant[at : at + 1]), len(slip))
    first, second = slip[same:], meant[same:]
    rests = ((first[1:], second[1:]), (first[1:], second), (first, second[1:]), (first[1::-1] + first[2:], second))
    return lower(slip) == lower(meant) or any(left == right for left, right in rests)


LONE_TAG = Check(
    "lone-tag",
    "notice",
    "A rule gives a tag or label that no other rule, test or comment mentions, and that is one slip away from a "
    "common one. Universal and Penn tags are never reported.",
    "@lexicon\ncat : NOUN\ndog : NUON\n",
    "@lexicon\ncat : NOUN\ndog : NOUN\n",
)
