"""Decides which rules the index can hold, and builds it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import product

import numpy as np

from ruleengine.matching.conditions import Is
from ruleengine.model.arrays import bounds_of
from ruleengine.model.hashing import KeyTable
from ruleengine.notations.malt.index import UNLISTED, RuleIndex, codes_of
from ruleengine.notations.malt.keys import Templates
from ruleengine.notations.malt.requirements import LeftSide, Requirement
from ruleengine.notations.malt.slots import COUNTS, Slot

_MOST_KEYS_A_RULE = 256
_KEY_SPACE = 1 << 62


def _listed(requirement: Requirement) -> frozenset[str] | None:
    """The values that pass, if they can be listed and a missing word counts as a missing value."""
    test = requirement.test
    if not isinstance(test, Is) or not test.is_literal or len(test.strings) > _MOST_KEYS_A_RULE:
        return None
    agree = requirement.if_absent == ("" in test.strings)
    return test.strings if agree else None


class _Coder:
    """Turns each requirement into its slot's number and the codes that pass, where that is possible."""

    def __init__(self, sides: Sequence[LeftSide], relations: list[str], ceiling: int) -> None:
        distinct = {id(each): each for side in sides for each in side if isinstance(each, Requirement)}
        values: dict[str, set[str]] = defaultdict(set)
        for requirement in distinct.values():
            if requirement.slot.attribute != "rel" and (strings := _listed(requirement)) is not None:
                values[requirement.slot.attribute] |= strings - {""}
        self.vocabularies = {name: sorted(values[name]) for name in sorted(values)}
        codes = {name: codes_of(vocabulary) for name, vocabulary in self.vocabularies.items()}
        self.coded: dict[int, tuple[Slot, list[int]]] = {}
        tables: dict[object, list[int]] = {}
        for identity, requirement in distinct.items():
            slot, meaning = requirement.slot, (requirement.test, requirement.if_absent)
            if slot.attribute in ("rel", *COUNTS):
                if meaning not in tables:
                    tables[meaning] = np.flatnonzero(requirement.table(relations, ceiling)).tolist()
                self.coded[identity] = slot, tables[meaning]
            elif (strings := _listed(requirement)) is not None:
                self.coded[identity] = slot, sorted({codes[slot.attribute][string] for string in strings})
        self.sizes = {name: UNLISTED + 1 + len(vocabulary) for name, vocabulary in self.vocabularies.items()}
        self.sizes |= {"rel": len(relations)} | dict.fromkeys(COUNTS, ceiling + 2)

    def fillings(self, side: LeftSide) -> tuple[tuple[Slot, ...], list[tuple[int, ...]]]:
        """The rule's template, and each row of codes that it matches; no rows if the index cannot hold it."""
        passing: dict[Slot, list[int]] = {}
        for requirement in side:
            if id(requirement) not in self.coded:
                return (), []
            slot, codes = self.coded[id(requirement)]
            passing[slot] = sorted(set(codes) & set(passing[slot])) if slot in passing else codes
        if math.prod(map(len, passing.values())) > _MOST_KEYS_A_RULE:
            return (), []
        template = tuple(sorted(passing))
        return template, list(product(*map(passing.__getitem__, template)))


def build_index(
    sides: Mapping[int, LeftSide], leading: Sequence[bool], relations: list[str], ceiling: int
) -> RuleIndex:
    """An index of as many rules as possible. Templates that have a `leading` rule get the first keys."""
    coder = _Coder(list(sides.values()), relations, ceiling)
    rows: dict[tuple[Slot, ...], list[tuple[int, ...]]] = defaultdict(list)
    owners: dict[tuple[Slot, ...], list[int]] = defaultdict(list)
    for number, side in sides.items():
        template, fillings = coder.fillings(side)
        if fillings:
            rows[template] += fillings
            owners[template] += [number] * len(fillings)
    kept = [each for each in rows if math.prod(coder.sizes[name] for _, name in each) * len(rows) < _KEY_SPACE]
    kept.sort(key=lambda template: not any(map(leading.__getitem__, owners[template])))
    slots = {slot: number for number, slot in enumerate(dict.fromkeys(slot for each in kept for slot in each))}
    members = [[slots[slot] for slot in template] for template in kept]
    sizes = [coder.sizes[slot.attribute] for slot in slots]
    templates = Templates(members, sizes)
    parts = [templates.encode(number, np.array(rows[template], np.int64)) for number, template in enumerate(kept)]
    keys = np.concatenate([np.zeros(0, templates.offsets.dtype), *parts])
    rules = np.array([rule for template in kept for rule in owners[template]], np.int32)
    distinct, counts = np.unique(keys, return_counts=True)
    read = {slot.attribute for slot in slots}
    return RuleIndex(
        {name: values for name, values in coder.vocabularies.items() if name in read},
        list(slots),
        sizes,
        members,
        ceiling,
        KeyTable.of(distinct.astype(np.int64)),
        bounds_of(np.append(0, counts)),
        rules[np.argsort(keys, kind="stable")],
    )
