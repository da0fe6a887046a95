"""Feature templates: which values are read around a word, and the one integer that stands for each combination."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np

from ruleengine.kernels import linear
from ruleengine.matching.conditions import Is
from ruleengine.model.arrays import Ints

ROOT = "<root>"
Reading = Literal["word", "head", "pair", "window", "between", "dependents", "members"]

_KERNEL_READINGS = {"word": linear.AT_WORD, "head": linear.AT_HEAD, "pair": linear.PAIR, "between": linear.BETWEEN}
_OWN_ROWS = ("pair", "dependents", "members")


class Place(NamedTuple):
    """Where a condition looks.

    | reading | The attribute of |
    | --- | --- |
    | `word`, `head` | the words at these offsets from the word, or from the head of the arc to it |
    | `pair` | the arc: its `distance`, `range` or `direction` |
    | `window` | each word from one offset to the other; with none, of the whole sentence |
    | `between`, `dependents` | each word under the arc, or each dependent of the word |
    | `members` | the word at the offset, whose value is several joined by `|` |
    """

    reading: Reading
    attribute: str
    offsets: tuple[int, ...] = (0,)

    @property
    def is_bag(self) -> bool:
        return self.reading in ("window", "between", "dependents", "members")

    @property
    def source(self) -> tuple[str, str]:
        """Places with one source share a row of codes."""
        return self.reading if self.reading in _OWN_ROWS else "word", self.attribute


@dataclass(frozen=True, eq=False)
class Row:
    """How an attribute's values become codes: by their place in `values`, from 1, or as 1 if they pass a test."""

    reading: str
    attribute: str
    values: list[str]
    test: Is | None = None

    @cached_property
    def codes(self) -> dict[str, int]:
        return {value: code for code, value in enumerate(self.values, 1)}


class Slot(NamedTuple):
    name: str  # as rules write it
    place: Place
    row: int
    negated: bool = False


@dataclass(frozen=True, eq=False)
class Templates:
    """A key is its template's least key, plus the codes of its slots in mixed radix. A test adds nothing to it."""

    rows: list[Row]
    slots: list[Slot]
    members: list[tuple[int, ...]]  # the slots of each template, of which at most one lists a bag's values
    repeats: bool = False  # whether a value counts each time that it stands in a bag

    def size_of(self, slot: int) -> int:
        row = self.rows[self.slots[slot].row]
        return 1 if row.test else len(row.values) + 1

    def span_of(self, members: Sequence[int]) -> int:
        return math.prod(map(self.size_of, members))

    @cached_property
    def strides(self) -> list[list[int]]:
        return [
            [self.span_of(members[:at]) * (self.size_of(slot) > 1) for at, slot in enumerate(members)]
            for members in self.members
        ]

    @cached_property
    def least_keys(self) -> Ints:
        return np.cumsum([1, *map(self.span_of, self.members)], dtype=np.int64)

    def template_of(self, keys: Ints) -> Ints:
        return np.searchsorted(self.least_keys, keys, "right") - 1

    def codes_in(self, template: int, keys: Ints) -> Ints:
        """A row of codes a key, with 1 for each test."""
        strides = np.array(self.strides[template], np.int64)
        sizes = np.array([self.size_of(slot) for slot in self.members[template]], np.int64)
        codes = (keys[:, None] - self.least_keys[template]) // np.maximum(strides, 1) % sizes
        return np.where(strides > 0, codes, 1)

    def lists_bag(self, slot: int) -> bool:
        return self.slots[slot].place.is_bag and not self.rows[self.slots[slot].row].test

    def _counts_each(self, slot: int) -> bool:
        return self.repeats and self.slots[slot].place.reading == "window" and not self.slots[slot].negated

    @cached_property
    def tables(self) -> Tables:
        slots, offsets, templates, members = [], list[int](), [], list[tuple[int, int]]()
        for number, (_, place, _, negated) in enumerate(self.slots):
            joining = linear.NONE_OF if negated else linear.GREATEST
            if self.lists_bag(number) or self._counts_each(number):
                joining = linear.BAG_WITH_REPEATS if self._counts_each(number) else linear.BAG
            reading = _KERNEL_READINGS.get(place.reading, linear.RANGE)
            slots.append((reading, joining, 0, len(offsets), len(offsets) + len(place.offsets)))
            offsets += place.offsets
        for least, listed, strides in zip(self.least_keys.tolist(), self.members, self.strides, strict=False):
            pairs = list(zip(listed, strides, strict=True))
            bags = (pair for lists in (self.lists_bag, self._counts_each) for pair in pairs if lists(pair[0]))
            bag = next(bags, (-1, 0))
            first = len(members)
            members += [pair for pair in pairs if pair != bag]
            templates.append((least, *bag, first, len(members)))
        bag_codes = max((self.size_of(slot) for slot in range(len(slots)) if self.lists_bag(slot)), default=0) + 2
        arrays = np.array(slots, np.int64).reshape(-1, 5), np.array(offsets, np.int64)
        return Tables(*arrays, np.array(templates, np.int64).reshape(-1, 5), np.array(members, np.int64), bag_codes)


class Tables(NamedTuple):
    """What `kernels.linear.Features` reads."""

    slots: Ints
    offsets: Ints
    templates: Ints
    members: Ints
    bag_codes: int
