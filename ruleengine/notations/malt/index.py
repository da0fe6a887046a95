"""Rules that only ask slots for listed values, found by hashing: their number does not add to the cost of a step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruleengine.model.arrays import Bools, Ints, ranges
from ruleengine.model.batch import Batch
from ruleengine.model.hashing import KeyTable
from ruleengine.notations.malt.keys import Templates
from ruleengine.notations.malt.slots import COUNTS, NONE, Slot, SlotReader
from ruleengine.notations.malt.transitions import Configurations

UNLISTED = 1  # The code of a value that no indexed rule names. Listed values follow it.


@dataclass(frozen=True, eq=False)
class RuleIndex:
    """Key `n` of the table stands for the rules `rules[starts[n]:starts[n + 1]]`."""

    vocabularies: dict[str, list[str]]
    slots: list[Slot]
    sizes: list[int]
    members: list[list[int]]
    ceiling: int
    table: KeyTable
    starts: Ints
    rules: Ints

    @cached_property
    def templates(self) -> Templates:
        return Templates(self.members, self.sizes)

    @cached_property
    def _reader(self) -> SlotReader:
        return SlotReader(self.slots, list(self.vocabularies), self.ceiling)

    @cached_property
    def _codes(self) -> dict[str, dict[str, int]]:
        return {name: codes_of(values) for name, values in self.vocabularies.items()}

    def columns(self, batch: Batch) -> list[Ints]:
        return [batch.attribute(name).encode(codes, UNLISTED) for name, codes in self._codes.items()]

    def find(self, state: Configurations) -> Ints:
        """The numbers of the keys that hold: a row a template, with a column a sentence in progress."""
        if not self.members:
            return np.zeros((0, len(state.top)), np.intp)
        return self.table.find(self.templates.keys(self._reader.read(state)))

    def matches(self, found: Ints) -> tuple[Ints, Ints]:
        """The rules behind those keys, and the column in which each matched."""
        template, lanes = found.nonzero()
        first = self.starts[found[template, lanes]]
        counts = self.starts[found[template, lanes] + 1] - first
        return self.rules[ranges(first, counts)], lanes.repeat(counts)

    def verdicts(self, rule: int, state: Configurations, relations: list[str]) -> Iterator[tuple[str, Slot, Bools]]:
        """Each requirement of the rule, if it is one of the index, and the sentences in progress that meet it."""
        keys = self.table.keys[np.searchsorted(self.starts, np.flatnonzero(self.rules == rule), "right") - 1]
        if not len(keys):
            return
        template, codes = int(self.templates.template_of(keys)[0]), self._reader.read(state)
        for number, wanted in zip(self.members[template], self.templates.decode(template, keys).T, strict=True):
            slot = self.slots[number]
            values = "|".join(self._value(slot, code, relations) for code in np.unique(wanted).tolist())
            yield f"{slot} = {values}", slot, np.isin(codes[number], wanted)

    def _value(self, slot: Slot, code: int, relations: list[str]) -> str:
        if not code:
            return NONE
        if slot.attribute in COUNTS:
            return f"{code - 1} or more" if code > self.ceiling else str(code - 1)
        return relations[code] if slot.attribute == "rel" else self.vocabularies[slot.attribute][code - UNLISTED - 1]


def codes_of(vocabulary: list[str]) -> dict[str, int]:
    return {"": 0} | dict(zip(vocabulary, range(UNLISTED + 1, UNLISTED + 1 + len(vocabulary)), strict=True))
