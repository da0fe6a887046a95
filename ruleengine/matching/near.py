"""Where a pattern came closest to matching, and what stopped it."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from typing import NamedTuple

from ruleengine.matching.lattice import Lattice
from ruleengine.matching.patterns import Matcher
from ruleengine.matching.program import moves
from ruleengine.model.trace import mention


class Attempt(NamedTuple):
    """Gaps, a closeness as in `NearMiss`, and a reason that is empty if the pattern and its contexts hold."""

    start: int
    end: int
    closeness: float
    reason: str


def attempts(matcher: Matcher, lattice: Lattice, describe: Callable[[int], str]) -> Iterator[Attempt]:
    """Every match of the pattern, and for each sentence without one the furthest that it got.

    `describe` names the item in a slot.
    """
    full_starts, full_ends = matcher.longest(lattice)
    full = dict(zip(full_starts.tolist(), full_ends.tolist(), strict=True))
    starts, ends = matcher.longest(lattice, contexts=False)
    sides = matcher.sides(lattice)
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        if start in full:
            yield Attempt(start, full[start], 1.0, "")
            continue
        for environment, (left, right) in zip(matcher.environments, sides, strict=True):
            if bool(left[start] and right[end]) == environment.negated:
                side = "right" if left[start] else "left"
                cause = "its `unless` context holds" if environment.negated else f"its {side} context fails"
                yield Attempt(
                    start, end, 0.9 if left[start] or right[end] else 0.8, f"the pattern matches, but {cause}"
                )
                break
    matched = set(lattice.sentence_at(starts).tolist())
    for sentence, (first, last) in enumerate(zip(lattice.first_gaps.tolist(), lattice.last_gaps.tolist(), strict=True)):
        if sentence not in matched and last > first:
            yield _furthest(matcher, lattice, first, last, describe)


def _furthest(matcher: Matcher, lattice: Lattice, first: int, last: int, describe: Callable[[int], str]) -> Attempt:
    program, seen = matcher.program, set()
    stuck: dict[tuple[int, int], list[int]] = {}
    for start in range(first, last):
        stack = [(0, start)]
        while stack:
            state = stack.pop()
            if state not in seen and state[0] < len(program):
                seen.add(state)
                onward = moves(program, lattice, *state)
                stack += onward
                if not onward:
                    stuck.setdefault((start, state[1]), []).append(state[0])
    if not stuck:
        return Attempt(first, first + 1, 0.0, "the pattern matches nothing but the empty run")
    (start, gap), failed = max(
        stuck.items(), key=lambda item: (item[0][1] > item[0][0], max(item[1]), item[0][1] - item[0][0])
    )
    wanted = " or ".join(dict.fromkeys(mention(span) for at in sorted(failed) if (span := program[at].step.span)))
    found = "the sentence ends" if gap == last else f"{describe(gap)} stands"
    closeness = 0.7 * max(failed) / len(program) if gap > start else 0.0
    return Attempt(start, min(gap + 1, last), closeness, f"{found} where the pattern wants {wanted}")
