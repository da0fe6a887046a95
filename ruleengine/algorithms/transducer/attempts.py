"""One rule tried at each place of a string, to say where it matches and why it does not."""

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from ruleengine.algorithms.transducer.alignment import Application, places
from ruleengine.algorithms.transducer.letters import END, JOIN
from ruleengine.algorithms.transducer.rules import (
    AT_END,
    AT_JOIN,
    AT_START,
    Group,
    Item,
    Letter,
    Pairs,
    Place,
    Rule,
    carries,
)


class Reached(IntEnum):
    """The first demand of a rule that was not met, in the order in which they are tried."""

    UNDERLYING = 0
    LEFT = 1
    RIGHT = 2
    JOIN = 3
    UNLESS = 4
    FEATURES = 5
    MATCHED = 6


class Attempt(NamedTuple):
    start: int
    end: int
    reached: Reached

    def collides(self, other: Application) -> bool:
        return (self.start, self.end) == (other.start, other.end) or (self.start < other.end and other.start < self.end)


def attempts(
    rule: Rule, symbols: Sequence[str], features: Mapping[str, str], applied: Sequence[Application] = ()
) -> Iterator[Attempt]:
    """`applied` is what the section did to the symbols, which an iterative rule sees."""
    text, length = _Text(*places(symbols)), rule.length
    for start in range(len(text.letters) - length + 1):
        behind = (
            (written := text.written_before(start, applied), len(written.letters)) if rule.iterative else (text, start)
        )
        reached = _reached(rule, text, start, *behind)
        if reached < Reached.MATCHED:
            pass
        elif rule.needs_join and text.joins.isdisjoint(range(start, start + length + 1)):
            reached = Reached.JOIN
        elif any(_reached(exception, text, start, *behind) == Reached.MATCHED for exception in rule.unless):
            reached = Reached.UNLESS
        elif not carries(features, rule.condition):
            reached = Reached.FEATURES
        yield Attempt(start, start + length, reached)


def _reached(rule: Rule, text: "_Text", start: int, behind: "_Text", end_behind: int) -> Reached:
    if not (found := text.read(rule.underlying, {(start, ())}, 1)):
        return Reached.UNDERLYING
    if not (found := behind.read(rule.left[::-1], {(end_behind, bound) for _, bound in found}, -1)):
        return Reached.LEFT
    found = text.read(rule.right, {(start + rule.length, bound) for _, bound in found}, 1)
    return Reached.MATCHED if found else Reached.RIGHT


class _Text(NamedTuple):
    letters: Sequence[str]
    joins: set[int]

    def written_before(self, end: int, applied: Sequence[Application]) -> "_Text":
        symbols: list[str] = []
        for at in range(end):
            own = [one for one in applied if one.start == at]
            symbols += [symbol for one in own if one.end == at for symbol in one.written] + [JOIN] * (at in self.joins)
            symbols += [symbol for one in own if one.end > at for symbol in one.written]
            symbols += [] if any(one.start <= at < one.end for one in applied) else [self.letters[at]]
        return _Text(*places(symbols + [JOIN] * (end in self.joins)))

    def read(self, items: Sequence[Item], found: set[tuple[int, Pairs]], step: int) -> set[tuple[int, Pairs]]:
        """The places and bindings that the items lead to from these, forwards or backwards."""
        for item in items:
            if isinstance(item, Place):
                found = {one for one in found if self._place(one[0]) & item.bit}
                continue
            moved = self._over(item, found, step)
            while item.repeated and moved:
                found, moved = found | moved, self._over(item, moved, step) - found
            found = found if item.repeated else moved
        return found

    def _place(self, at: int) -> int:
        return AT_JOIN * (at in self.joins) | AT_START * (at == 0) | AT_END * (at == len(self.letters))

    def _over(self, item: Letter | Group, found: set[tuple[int, Pairs]], step: int) -> set[tuple[int, Pairs]]:
        if isinstance(item, Group):
            return {one for option in item.options for one in self.read(option[::step], found, step)}
        moved = set()
        for at, bindings in found:
            index, bound = min(at, at + step), dict(bindings)
            letter = self.letters[index] if 0 <= index < len(self.letters) else END
            if (
                letter
                and item.accepts(letter)
                and (not item.variable or bound.setdefault(item.variable, letter) == letter)
            ):
                moved.add((at + step, tuple(sorted(bound.items()))))
        return moved
