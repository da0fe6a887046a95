"""Rules that only ask slots for listed values, found by hashing: their number does not add to the cost of a step."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.hashing import KeyTable
from ruleengine.notations.malt.keys import Templates
from ruleengine.notations.malt.slots import COUNTS, NONE, Slot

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
    def _codes(self) -> dict[str, dict[str, int]]:
        return {name: codes_of(values) for name, values in self.vocabularies.items()}

    def columns(self, batch: Batch) -> list[Ints]:
        return [batch.attribute(name).encode(codes, UNLISTED) for name, codes in self._codes.items()]

    def requirements(self, rule: int, relations: list[str]) -> Iterator[tuple[str, int, set[int]]]:
        """For a rule of the index, each thing that it asks: as text, and as a slot's number and the codes that pass."""
        keys = self.table.keys[np.searchsorted(self.starts, np.flatnonzero(self.rules == rule), "right") - 1]
        if not len(keys):
            return
        template = int(self.templates.template_of(keys)[0])
        for number, wanted in zip(self.members[template], self.templates.decode(template, keys).T, strict=True):
            slot, codes = self.slots[number], set(wanted.tolist())
            yield f"{slot} = {'|'.join(self._value(slot, code, relations) for code in sorted(codes))}", number, codes

    def _value(self, slot: Slot, code: int, relations: list[str]) -> str:
        if not code:
            return NONE
        if slot.attribute in COUNTS:
            return f"{code - 1} or more" if code > self.ceiling else str(code - 1)
        return relations[code] if slot.attribute == "rel" else self.vocabularies[slot.attribute][code - UNLISTED - 1]


def codes_of(vocabulary: list[str]) -> dict[str, int]:
    return {"": 0} | dict(zip(vocabulary, range(UNLISTED + 1, UNLISTED + 1 + len(vocabulary)), strict=True))
