"""The entries for words that are not listed: expressions in order, then the longest suffix, then `*`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from ruleengine.matching.conditions import Condition, leaves
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.text import lower
from ruleengine.syntax.expressions import match_whole


class Guess(NamedTuple):
    text: str
    is_expression: bool
    condition: Condition
    group: int
    span: Span


@dataclass(frozen=True, eq=False)
class Guesser:
    """Suffixes are parallel lists, since a learned lexicon has thousands and few distinct conditions."""

    expressions: tuple[Guess, ...]
    suffixes: list[str]
    suffix_conditions: list[int]
    suffix_groups: list[int]
    conditions: list[Condition]

    @staticmethod
    def of(guesses: Iterable[Guess]) -> Guesser:
        listed = list(guesses)
        # A bare `*` comes last, wherever it stands among those with conditions.
        suffixes = sorted(
            (guess for guess in listed if not guess.is_expression),
            key=lambda guess: not guess.text and not any(leaves(guess.condition)),
        )
        conditions = Column.of(guess.condition for guess in suffixes)
        return Guesser(
            tuple(guess for guess in listed if guess.is_expression),
            [guess.text for guess in suffixes],
            conditions.codes.tolist(),
            [guess.group for guess in suffixes],
            list(conditions.values),
        )

    @cached_property
    def attributes(self) -> tuple[str, ...]:
        conditions = [*self.conditions, *(guess.condition for guess in self.expressions)]
        return tuple(sorted({leaf.attribute for condition in conditions for leaf in leaves(condition)}))

    @cached_property
    def _by_suffix(self) -> dict[str, list[tuple[Condition, int]]]:
        index: dict[str, list[tuple[Condition, int]]] = {}
        for suffix, condition, group in zip(self.suffixes, self.suffix_conditions, self.suffix_groups, strict=True):
            index.setdefault(suffix, []).append((self.conditions[condition], group))
        return index

    @cached_property
    def _lengths(self) -> list[int]:
        return sorted(set(map(len, self.suffixes)), reverse=True)

    def guess(self, word: str, value_of: Callable[[str], str]) -> tuple[int, bool]:
        """The word's group of entries (-1 for none), and whether nothing but a `*` found it."""
        for expression, _, condition, group, span in self.expressions:
            if match_whole(expression, word, span) and condition.holds(value_of):
                return group, False
        folded = lower(word)
        for length in self._lengths:
            if length <= len(folded):
                for condition, group in self._by_suffix.get(folded[len(folded) - length :], ()):
                    if condition.holds(value_of):
                        return group, not length
        return -1, True
