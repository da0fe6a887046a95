"""Transformation-based learning: again and again, take the rule that mends most errors.

Brill (1995), "Transformation-based error-driven learning and natural language processing", with the incremental counts
of Ngai and Florian (2001), "Transformation-based learning in the fast lane".

A rule is a context and a new tag. Its net gain is the number of words in the context that want that tag, less the
number that are right already. Both are counted, and after each rule only the words near its changes are counted again.
A context is kept only once an error has been seen in it. One that turns up late has missed some right words, so its
gain is too high, never too low: the best rule is tried before it is taken, and its count put right.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from ruleengine.explain.recording import is_recording, record
from ruleengine.learning.tagger.contexts import Contexts
from ruleengine.learning.tagger.matrix import END, TrainingMatrix
from ruleengine.learning.tagger.templates import Template, Variable
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.hashing import Keys, KeyTable, scramble
from ruleengine.model.trace import Row

_KEYS_AT_ONCE = 150_000
_CANDIDATES_SHOWN = 6


class Learned(NamedTuple):
    rule: Template
    fixed: int
    broken: int
    example: int  # a word that it fixed

    @property
    def gain(self) -> int:
        return self.fixed - self.broken


class TransformationLearner:
    """`batch` holds the tags to start from in `column`, and `gold` the right ones."""

    def __init__(self, batch: Batch, gold: Column[str], column: str, templates: Sequence[Template]) -> None:
        self._matrix = matrix = TrainingMatrix(batch, gold, column, templates)
        self._contexts = Contexts(matrix, templates)
        self._tag_keys = scramble(np.arange(len(matrix.strings), dtype=np.int64) + (1 << 40))
        of_tags = (c for template in templates for c in template.conditions if matrix.name_of(c) == "tag")
        self._reach = np.unique([0, *(-offset for condition in of_tags for offset in condition.offsets)])
        # Such a rule may meet a word that has the new tag already. It does no harm there, so the word counts both ways.
        self._takes_any = np.array([not isinstance(templates[owner].old, Variable) for owner in self._contexts.owners])
        self._context_table, self._rule_table = (KeyTable.of(self._tag_keys[:0]) for _ in range(2))
        self._right: Ints = np.zeros(1, np.int32)  # by context
        self._wanted: Ints = np.zeros(1, np.int32)  # by rule
        self._rules: Ints = np.zeros((3, 1), np.int32)  # by rule: its context, new tag and template
        self._floor, self._round = len(batch), 0
        wrong = self._wrong(matrix.places)
        for places in self._parts(matrix.places[wrong]) + self._parts(matrix.places[~wrong]):
            self._count(places, *self._contexts.keys(places), np.ones(len(places), np.int32), self._wrong(places))

    def learn(self, least_gain: int) -> Iterator[Learned]:
        while (best := self._best(least_gain)) is not None:
            number, counted_gain = best
            context, new, _ = self._rules[:, number].tolist()
            learned, places = self._tried(number)
            self._right[context] += counted_gain - learned.gain
            if learned.gain == counted_gain:
                self._record_round(learned)
                self._apply(places, new)
                yield learned
        self._record_round(None)

    def _tried(self, number: int) -> tuple[Learned, Ints]:
        """What a rule would do now, and where."""
        matrix, (context, new, template) = self._matrix, self._rules[:, number].tolist()
        wanting = ((matrix.gold == new) & (matrix.tags != new)).nonzero()[0]
        rule = self._contexts.rule(template, self._context_table.keys[context], wanting, matrix.strings[new])
        places = self._contexts.matches(rule)
        places = places[matrix.tags[places] != new]
        fixed, broken = places[matrix.gold[places] == new], len(places) - int(self._wrong(places).sum())
        return Learned(rule, len(fixed), broken, int(matrix.places.searchsorted(fixed[0]))), places

    def _candidates(self) -> list[Learned]:
        """The rules with the highest true gains. A counted gain is never too low, so the search can stop early."""
        numbers, best = self._wanted[: self._rule_table.size].nonzero()[0], list[Learned]()
        gains = self._wanted[numbers] - self._right[self._rules[0, numbers]]
        for at in np.lexsort((self._rules[2, numbers], -gains)):
            if len(best) == _CANDIDATES_SHOWN and best[-1].gain >= gains[at]:
                break
            with suppress(LookupError):  # No word that is still wrong wants this rule.
                best = sorted([*best, self._tried(numbers[at])[0]], key=lambda each: -each.gain)[:_CANDIDATES_SHOWN]
        return best

    def _record_round(self, taken: Learned | None) -> None:
        if is_recording():
            self._round += 1
            listed = [*[taken] * (taken is not None), *(each for each in self._candidates() if each != taken)]
            rows = [
                Row((str(each.rule), str(each.fixed), str(each.broken), str(each.gain)), chosen=each == taken)
                for each in listed[:_CANDIDATES_SHOWN]
                if each
            ]
            errors = int(self._wrong(self._matrix.places).sum())
            title = f"Round {self._round}: {errors:,} wrong" + ("" if taken else ", and no rule gains enough")
            record(title, ("candidate", "fixed", "broken", "gain"), lambda: rows)

    def _best(self, least_gain: int) -> tuple[int, int] | None:
        """The rule with the highest gain by the counts. Among equals the earliest template wins, then least harm."""
        while True:
            # No rule gains more than it is wanted, so those under the floor need no look.
            floor = max(self._floor, least_gain)
            numbers = (self._wanted[: self._rule_table.size] >= floor).nonzero()[0]
            gains = self._wanted.take(numbers) - self._right.take(self._rules[0].take(numbers))
            gain = int(gains.max(initial=0))
            if gain >= floor:
                self._floor, numbers = gain, numbers[gains == gain]
                return int(numbers[np.lexsort((self._wanted[numbers], self._rules[2, numbers]))[0]]), gain
            if floor == least_gain:
                return None
            self._floor = gain or floor // 2

    def _parts(self, places: Ints) -> list[Ints]:
        size = max(1, _KEYS_AT_ONCE // len(self._contexts.fillings))
        return [places[start : start + size] for start in range(0, len(places), size)]

    def _wrong(self, places: Ints) -> Bools:
        wrong: Bools = self._matrix.tags[places] != self._matrix.gold[places]
        return wrong

    def _apply(self, changed: Ints, new: int) -> None:
        tags, old = self._matrix.tags, self._matrix.tags[changed]
        near = np.unique(changed[:, None] + self._reach)
        for places in self._parts(near[self._matrix.gold[near] > END]):
            tags[changed] = old
            (old_keys, was_valid), was_wrong = self._contexts.keys(places), self._wrong(places)
            tags[changed] = new
            (keys, valid), wrong = self._contexts.keys(places), self._wrong(places)
            moved = (old_keys != keys) | (was_valid != valid) | (was_wrong != wrong)
            self._count(
                np.concatenate([places, places]),
                np.hstack([old_keys, keys]),
                np.hstack([was_valid & moved, valid & moved]),
                np.array([-1, 1], np.int32).repeat(len(places)),
                np.concatenate([was_wrong, wrong]),
            )

    def _count(self, places: Ints, keys: Keys, valid: Bools, signs: Ints, wrong: Bools) -> None:
        """Adds each word to its contexts, or with a sign of -1 takes it out of them."""
        wanting = valid & (wrong | self._takes_any[:, None])
        if wanting.any():
            self._contexts.keep_able_to_give(wanting, places, self._matrix.gold[places])
            rows, columns = wanting.nonzero()
            self._count_wanted(keys[wanting], self._contexts.owners[rows], places[columns], signs[columns])
        right = valid & ~wrong
        np.add.at(self._right, self._context_table.find(keys[right]), np.broadcast_to(signs, keys.shape)[right])

    def _count_wanted(self, keys: Keys, templates: Ints, places: Ints, signs: Ints) -> None:
        tags = self._matrix.gold[places]
        contexts, rules = self._context_table.add(keys), self._rule_table.add(keys + self._tag_keys[tags])
        self._right = _grown(self._right, len(self._context_table.stored))
        self._wanted = _grown(self._wanted, len(self._rule_table.stored))
        self._rules = _grown(self._rules, len(self._rule_table.stored))
        self._rules[:, rules] = contexts, tags, templates
        np.add.at(self._wanted, rules, signs)


def _grown(array: Ints, size: int) -> Ints:
    more = size - array.shape[-1]
    return np.pad(array, [(0, 0)] * (array.ndim - 1) + [(0, more)]) if more else array
