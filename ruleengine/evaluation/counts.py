"""Everything that an evaluation reports is a sum, so batches can be counted apart, in any order and any process."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field, fields
from typing import NamedTuple, TypeVar

import numpy as np

from ruleengine.model.arrays import Ints
from ruleengine.model.diagnostics import Diagnostic, Span

Key = TypeVar("Key", bound=Hashable)

# The numbers from which one score is computed, which add up over sentences. For most: right, found, and in the gold.
Statistics = tuple[int, ...]


class Decider(NamedTuple):
    """The rule behind a decision or, where `rule` is None, the default that `note` names."""

    rule: Span | None
    note: str


@dataclass
class Counts:
    """Most keys begin with the name of a score."""

    sizes: Counter[str] = field(default_factory=Counter)
    totals: Counter[tuple[str, int]] = field(default_factory=Counter)  # each number of the statistics
    parts: Counter[tuple[str, str, int]] = field(default_factory=Counter)  # the same for a label, or for known words
    confusions: Counter[tuple[str, str, str]] = field(default_factory=Counter)  # gold, then found
    decisions: Counter[tuple[str, Decider, bool]] = field(default_factory=Counter)  # right or wrong
    # The rest compare with other rules: sentences by their statistics and the other's, and words by what they became.
    pairs: Counter[tuple[str, Statistics, Statistics]] = field(default_factory=Counter)
    changes: Counter[tuple[str, str, str, str]] = field(default_factory=Counter)  # outcome, the other's value, ours
    problems: list[Diagnostic] = field(default_factory=list)

    def add(self, more: Counts) -> None:
        for each in fields(self):
            mine = getattr(self, each.name)
            (mine.extend if isinstance(mine, list) else mine.update)(getattr(more, each.name))

    def add_statistics(self, score: str, sentences: Ints) -> None:
        """`sentences` has a row of statistics a sentence."""
        self.totals.update({(score, place): total for place, total in enumerate(sentences.sum(0).tolist())})

    def add_pairs(self, score: str, ours: Ints, theirs: Ints) -> None:
        self.pairs.update((score, tuple(a), tuple(b)) for a, b in zip(ours.tolist(), theirs.tolist(), strict=True))

    def statistics(self, score: str) -> Statistics:
        return tuple(total for (name, _), total in sorted(self.totals.items()) if name == score)


def by_sentence(count: int, *sentence_of_items: Ints) -> Ints:
    """Statistics that count some kinds of item, given the sentence of each item."""
    return np.column_stack([np.bincount(sentences, minlength=count) for sentences in sentence_of_items])


def f_score(statistics: Sequence[int]) -> float:
    """A percentage. Where the words are the gold ones, as many are found as there are, and this is the accuracy."""
    right, found, gold = statistics
    return 200 * right / (found + gold) if right else 0.0


def commonest(counter: Counter[Key], count: int | None = None) -> list[tuple[Key, int]]:
    """As `most_common`, with ties in an order that does not depend on the order of counting."""
    return sorted(counter.items(), key=lambda item: (-item[1], repr(item[0])))[:count]
