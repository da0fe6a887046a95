"""One rule tried at each place of a string, to say where it matches and why it does not."""

from collections.abc import Iterator, Mapping, Sequence
from enum import IntEnum
from typing import NamedTuple

from ruleengine.algorithms.transducer.alignment import Application, places
from ruleengine.algorithms.transducer.letters import END
from ruleengine.algorithms.transducer.rules import AT_END, AT_JOIN, AT_START, Item, Letter, Pairs, Rule, carries


class Reached(IntEnum):
    """The first demand of a rule that was not met, in the order in which they are tried."""

    UNDERLYING = 0
    LEFT = 1
    RIGHT = 2
    JOIN = 3
    FEATURES = 4
    MATCHED = 5


class Attempt(NamedTuple):
    start: int
    end: int
    reached: Reached

    def collides(self, other: Application) -> bool:
        return (self.start, self.end) == (other.start, other.end) or (self.start < other.end and other.start < self.end)


def attempts(rule: Rule, symbols: Sequence[str], features: Mapping[str, str]) -> Iterator[Attempt]:
    letters, joins = places(symbols)
    text = _Text(letters, joins)
    length = rule.length
    for start in range(len(letters) - length + 1):
        found, reached = text.read(rule.underlying, {(start, ())}, 1), Reached.UNDERLYING
        if found:
            found, reached = text.read(rule.left[::-1], {(start, bound) for _, bound in found}, -1), Reached.LEFT
        if found:
            found, reached = text.read(rule.right, {(start + length, bound) for _, bound in found}, 1), Reached.RIGHT
        if found:
            near = not rule.needs_join or not joins.isdisjoint(range(start, start + length + 1))
            reached = (
                Reached.JOIN if not near else Reached.MATCHED if carries(features, rule.condition) else Reached.FEATURES
            )
        yield Attempt(start, start + length, reached)


class _Text(NamedTuple):
    letters: Sequence[str]
    joins: set[int]

    def read(self, items: Sequence[Item], found: set[tuple[int, Pairs]], step: int) -> set[tuple[int, Pairs]]:
        """The places and bindings that the items lead to from these, forwards or backwards."""
        for item in items:
            if not isinstance(item, Letter):
                found = {one for one in found if self._place(one[0]) & item.bit}
                continue
            moved = self._over(item, found, step)
            while item.repeated and moved:
                found, moved = found | moved, self._over(item, moved, step) - found
            found = found if item.repeated else moved
        return found

    def _place(self, at: int) -> int:
        return AT_JOIN * (at in self.joins) | AT_START * (at == 0) | AT_END * (at == len(self.letters))

    def _over(self, item: Letter, found: set[tuple[int, Pairs]], step: int) -> set[tuple[int, Pairs]]:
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
