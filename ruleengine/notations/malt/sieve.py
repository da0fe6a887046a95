"""Rules that no index can find: each distinct requirement is asked once a step, and the answers combine as bits."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruleengine.matching.conditions import Condition, Is, leaves
from ruleengine.model.arrays import Bools, Ints, bounds_of, densify
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.notations.malt.requirements import WORD, ArcRequirement, Comparison, Requirement
from ruleengine.notations.malt.slots import COUNTS, Slot, SlotReader
from ruleengine.notations.malt.transitions import LEFT_ARC, Configurations


@dataclass(frozen=True, eq=False)
class Sieve:
    """Rule `rules[n]` needs the answers `needs[starts[n]:starts[n + 1]]`: those of `on_words`, then of `on_arcs`."""

    on_words: list[Requirement]
    on_arcs: list[ArcRequirement]
    rules: Ints
    starts: Ints
    needs: Ints

    @staticmethod
    def of(sides: Mapping[int, Sequence[Requirement | ArcRequirement]]) -> Sieve:
        distinct = dict.fromkeys(each for side in sides.values() for each in side)
        on_words = [each for each in distinct if isinstance(each, Requirement)]
        on_arcs = [each for each in distinct if isinstance(each, ArcRequirement)]
        number = {each: row for row, each in enumerate([*on_words, *on_arcs])}
        needs = np.array([number[each] for side in sides.values() for each in side], np.intp)
        return Sieve(
            on_words, on_arcs, np.array(list(sides), np.intp), bounds_of(list(map(len, sides.values()))), needs
        )

    @cached_property
    def conditions(self) -> list[Condition]:
        """All that is asked of a word alone."""
        fixed = (each.test for each in self.on_words if not _changes(each.slot))
        ends = (end for each in self.on_arcs for pattern in each.patterns for end in pattern[1:])
        return [test for test in dict.fromkeys([*fixed, *ends]) if not isinstance(test, Comparison)]

    @cached_property
    def named_values(self) -> dict[str, dict[str, int] | None]:
        """For each attribute, the values that the conditions tell apart; None if that could be any."""
        tests: dict[str, list[Is]] = defaultdict(list)
        for leaf in {leaf for condition in self.conditions for leaf in leaves(condition)}:
            tests[leaf.attribute].append(leaf)
        return {
            name: {value: code for code, value in enumerate({s for leaf in found for s in leaf.strings}, 1)}
            if all(leaf.is_literal for leaf in found)
            else None
            for name, found in tests.items()
        }

    @cached_property
    def columns(self) -> Ints:
        """Row `n` has the nth need of each rule, or its last."""
        depth = np.arange(np.diff(self.starts).max(initial=0))[:, None]
        return self.needs[np.minimum(self.starts[:-1] + depth, self.starts[1:] - 1)]


def _changes(slot: Slot) -> bool:
    return slot.attribute in ("rel", *COUNTS)


class _WordClasses:
    """Words that no condition tells apart share a class, so a condition is asked of one word a class."""

    def __init__(self, batch: Batch, named_values: Mapping[str, Mapping[str, int] | None]) -> None:
        classes, count = np.zeros(len(batch), np.intp), 1
        for name, named in named_values.items():
            column = batch.attribute(name)
            codes, width = (
                (column.codes, len(column.values)) if named is None else (column.encode(named), len(named) + 1)
            )
            distinct, classes = densify(classes * width + codes, count * width)
            count = len(distinct)
        examples = np.zeros(count, np.intp)
        examples[classes] = np.arange(len(batch))
        self.codes, self._count = classes + 1, count
        self._columns = {name: batch.attribute(name).take(examples).compact() for name in named_values}

    def __len__(self) -> int:
        return self._count

    def attribute(self, name: str) -> Column[str]:
        return self._columns[name]


class Sifter:
    """The sieve at work on one batch. `attributes` are those that the state holds before the words' classes."""

    def __init__(
        self, sieve: Sieve, batch: Batch, attributes: Sequence[str], relations: list[str], ceiling: int
    ) -> None:
        self._sieve = sieve
        classes = _WordClasses(batch, sieve.named_values)
        self.column = classes.codes
        masks: dict[object, Bools] = {condition: condition.mask(classes) for condition in sieve.conditions}
        read = [each.slot if _changes(each.slot) else Slot(each.slot.path, WORD) for each in sieve.on_words]
        slots = Column.of(read)
        self._reader, self._slot_of = SlotReader(slots.values, [*attributes, WORD], ceiling), slots.codes
        tables: dict[object, Bools] = {}
        for each in sieve.on_words:
            if (meaning := (each.test, each.if_absent, _changes(each.slot))) not in tables:
                changes = _changes(each.slot)
                tables[meaning] = (
                    each.table(relations, ceiling) if changes else np.append(each.if_absent, masks[each.test])
                )
        start = dict(zip(tables, bounds_of(list(map(len, tables.values()))).tolist(), strict=False))
        offsets = [start[each.test, each.if_absent, _changes(each.slot)] for each in sieve.on_words]
        self._offsets = np.array(offsets, np.intp).reshape(-1, 1)
        self._table = np.concatenate([np.zeros(0, bool), *tables.values()])
        self._arcs = _ArcLog(sieve.on_arcs, batch, classes, masks, relations) if sieve.on_arcs else None

    def answers(self, state: Configurations) -> Bools:
        """A row a requirement, with a column a sentence in progress."""
        answers = self._table.take(self._reader.read(state).take(self._slot_of, 0) + self._offsets)
        return np.concatenate([answers, self._arcs.answers(state)]) if self._arcs else answers

    def matches(self, state: Configurations) -> tuple[Ints, Ints]:
        """The rules that match, and the column in which each does."""
        bits = np.packbits(self.answers(state), axis=1)
        first, *others = self._sieve.columns
        matched = bits.take(first, 0)
        for needs in others:
            matched &= bits.take(needs, 0)
        cells = np.flatnonzero(matched)
        cell, bit = np.divmod(np.flatnonzero(np.unpackbits(matched.take(cells))), 8)
        rows, byte = np.divmod(cells[cell], bits.shape[1])
        return self._sieve.rules[rows], byte * 8 + bit

    def observe(self, state: Configurations, moves: Ints, relations: Ints) -> None:
        """Takes note of the moves that are about to be made."""
        if self._arcs:
            self._arcs.observe(state, moves, relations)

    def verdicts(self, rule: int, state: Configurations) -> Iterator[tuple[str, Slot | None, Bools]]:
        """Each requirement of the rule, if it is one of the sieve, and the sentences in progress that meet it."""
        sieve = self._sieve
        for row in np.flatnonzero(sieve.rules == rule).tolist():
            answers, requirements = self.answers(state), [*sieve.on_words, *sieve.on_arcs]
            for need in sieve.needs[sieve.starts[row] : sieve.starts[row + 1]].tolist():
                each = requirements[need]
                yield each.text, each.slot if isinstance(each, Requirement) else None, answers[need]


class _ArcLog:
    """Keeps the answer to each requirement on arcs, for each sentence, as its arcs are made."""

    def __init__(
        self,
        requirements: Sequence[ArcRequirement],
        batch: Batch,
        classes: _WordClasses,
        masks: Mapping[object, Bools],
        relations: list[str],
    ) -> None:
        self._sentence_of, self._class_of = np.append(0, batch.sentence_of), np.append(0, classes.codes - 1)
        patterns = [pattern for each in requirements for pattern in each.patterns]
        fitting = [[pattern.relation.holds({"rel": name}.__getitem__) for name in relations] for pattern in patterns]
        self._relations = np.array(fitting, bool).reshape(-1, len(relations))
        self._heads = np.array([masks[pattern.head] for pattern in patterns], bool).reshape(-1, len(classes))
        self._dependents = np.array([masks[pattern.dependent] for pattern in patterns], bool).reshape(-1, len(classes))
        self._owners = np.arange(len(requirements)).repeat([len(each.patterns) for each in requirements])
        self._of_all = np.array([[each.of_all] for each in requirements])
        self._answers = self._of_all.repeat(batch.sentence_count, 1)

    def answers(self, state: Configurations) -> Bools:
        return self._answers.take(self._sentence_of[state.front], 1)

    def observe(self, state: Configurations, moves: Ints, relations: Ints) -> None:
        arcs = moves >= LEFT_ARC
        top, front, leftward = state.top[arcs], state.front[arcs], moves[arcs] == LEFT_ARC
        heads, dependents = (
            self._class_of[np.where(leftward, front, top)],
            self._class_of[np.where(leftward, top, front)],
        )
        patterns, lanes = (
            self._relations[:, relations[arcs]] & self._heads[:, heads] & self._dependents[:, dependents]
        ).nonzero()
        fits = np.zeros((len(self._answers), len(front)), bool)
        fits[self._owners[patterns], lanes] = True
        before = self._answers[:, self._sentence_of[front]]
        self._answers[:, self._sentence_of[front]] = np.where(self._of_all, before & fits, before | fits)
