"""Rules that no index can find. The parser tries each in turn, by looking the answer to each test up in a table."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruleengine.kernels.transitions import TESTS
from ruleengine.matching.conditions import Condition, Is, Not, leaves
from ruleengine.model.arrays import Bools, Ints, bounds_of, densify
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.notations.malt.requirements import (
    WORD,
    AnyRequirement,
    ArcRequirement,
    Comparison,
    DependentRequirement,
    LeftSide,
    Requirement,
    relation_table,
)
from ruleengine.notations.malt.slots import COUNTS, Slot

_CODE, _SOME_DEPENDENT, _EVERY_DEPENDENT, _SOME_ARC, _EVERY_ARC = range(len(TESTS))


class Tests(NamedTuple):
    """The requirements as the kernel's `Parser` takes them. It says what each field holds."""

    kinds: Ints
    subjects: Ints
    starts: Ints
    answers: Bools
    patterns: Ints
    classes: Ints


@dataclass(frozen=True, eq=False)
class ScannedRules:
    """Rule `n` has the requirements `needs[starts[n]:starts[n + 1]]`; none, if it is in the index.

    `rules` lists those that vote. Those that forbid are tried only when their action is about to be taken.
    """

    requirements: list[AnyRequirement]
    rules: Ints
    starts: Ints
    requires: Ints

    @staticmethod
    def of(sides: Sequence[LeftSide], voting: Sequence[int]) -> ScannedRules:
        number = {each: row for row, each in enumerate(dict.fromkeys(each for side in sides for each in side))}
        requires = np.array([number[each] for side in sides for each in side], np.int64)
        return ScannedRules(list(number), np.array(voting, np.int64), bounds_of(list(map(len, sides))), requires)

    @cached_property
    def slots(self) -> Column[Slot]:
        """The slot that each requirement reads."""
        return Column.of(list(map(_slot_read, self.requirements)))

    @cached_property
    def _conditions(self) -> list[Condition]:
        """All that is asked of a word alone."""
        fixed = (each.test for each in self.requirements if isinstance(each, Requirement) and not _changes(each.slot))
        arcs = (each for each in self.requirements if isinstance(each, ArcRequirement))
        ends = (end for each in arcs for pattern in each.patterns for end in pattern[1:])
        return [test for test in dict.fromkeys([*fixed, *ends]) if not isinstance(test, Comparison)]

    @cached_property
    def _named_values(self) -> dict[str, dict[str, int] | None]:
        """For each attribute, the values that the conditions tell apart; None if that could be any."""
        tests: dict[str, list[Is]] = defaultdict(list)
        for leaf in {leaf for condition in self._conditions for leaf in leaves(condition)}:
            tests[leaf.attribute].append(leaf)
        return {
            name: {value: code for code, value in enumerate({s for leaf in found for s in leaf.strings}, 1)}
            if all(leaf.is_literal for leaf in found)
            else None
            for name, found in tests.items()
        }

    def tests(self, batch: Batch, first_slot: int, relations: list[str], ceiling: int) -> tuple[Tests, Ints]:
        """The tests for this batch, and the class of each word, which the slots named WORD read."""
        classes = _WordClasses(batch, self._named_values)
        tables: list[Bools] = []
        placed: dict[object, int] = {}
        size = 0

        def start_of(test: Condition | Requirement, if_absent: bool | None = None) -> int:
            """Places a table: of word classes if `if_absent` is given, and else of relations or counts."""
            nonlocal size
            meaning = (test.test, test.if_absent, "changes") if isinstance(test, Requirement) else (test, if_absent)
            if meaning not in placed:
                if isinstance(test, Requirement):
                    tables.append(test.table(relations, ceiling))
                elif if_absent is None:
                    tables.append(relation_table(test, relations))
                else:
                    tables.append(np.append(if_absent, test.mask(classes)))
                placed[meaning], size = size, size + len(tables[-1])
            return placed[meaning]

        kinds, starts, patterns = [], [], []
        for number, each in enumerate(self.requirements):
            if isinstance(each, ArcRequirement):
                kinds.append(_EVERY_ARC if each.of_all else _SOME_ARC)
                starts.append(0)
                for relation, head, dependent in each.patterns:
                    patterns += [number, start_of(relation), start_of(head, False), start_of(dependent, False)]
            elif isinstance(each, DependentRequirement):
                kinds.append(_EVERY_DEPENDENT if isinstance(each.test, Not) else _SOME_DEPENDENT)
                starts.append(start_of(each.test))
            else:
                kinds.append(_CODE)
                changes = _changes(each.slot) or isinstance(each.test, Comparison)
                starts.append(start_of(each) if changes else start_of(each.test, each.if_absent))  # type: ignore[arg-type]
        answers = np.concatenate([np.zeros(0, bool), *tables])
        of_arcs = np.append(0, classes.codes) if max(kinds, default=0) >= _SOME_ARC else np.zeros(0, np.int32)
        subjects = self.slots.codes + first_slot
        return Tests(np.array(kinds), subjects, np.array(starts), answers, np.array(patterns), of_arcs), classes.codes


def _changes(slot: Slot) -> bool:
    return slot.attribute in ("rel", *COUNTS)


def _slot_read(requirement: AnyRequirement) -> Slot:
    if isinstance(requirement, Requirement):
        return requirement.slot if _changes(requirement.slot) else Slot(requirement.slot.path, WORD)
    return Slot(("s0",) if isinstance(requirement, ArcRequirement) else requirement.slot.path, "rel")


class _WordClasses:
    """Words that no condition tells apart share a class, so a condition is asked of one word a class."""

    def __init__(self, batch: Batch, named_values: Mapping[str, Mapping[str, int] | None]) -> None:
        classes, count = np.zeros(len(batch), np.intp), 1
        for name, named in named_values.items():
            column = batch.attribute(name)
            codes, width = (
                (column.codes, len(column.values)) if named is None else (column.encode(named), len(named) + 1)
            )
            distinct, classes = densify(classes.astype(np.int64) * width + codes, count * width)
            count = len(distinct)
        examples = np.zeros(count, np.intp)
        examples[classes] = np.arange(len(batch))
        self.codes, self._count = classes + 1, count
        self._columns = {name: batch.attribute(name).take(examples).compact() for name in named_values}

    def __len__(self) -> int:
        return self._count

    def attribute(self, name: str) -> Column[str]:
        return self._columns[name]
