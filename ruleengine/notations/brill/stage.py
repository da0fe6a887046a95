"""Brill (1995), "Transformation-based error-driven learning and natural language processing": applying the rules.

The words lie in one array with padding between sentences, so an offset is a shifted view of it. Codes are as
narrow as they can be, since comparing a whole array of bytes is quicker than visiting a list of places.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import repeat
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import Is
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.tagging import set_tags, trace_shown
from ruleengine.model.trace import Figure, NearMiss, Row, Trace, mention

_BEYOND = "\0"  # Further than one step past the sentence, where no value matches.


class OffsetTest(NamedTuple):
    test: Is
    offsets: tuple[int, ...]
    negated: bool


class Rule(NamedTuple):
    """`old` and `conditions` index the stage's tests; `old` is -1 for `*`."""

    old: int
    new: str
    conditions: list[int]


class _PaddedBatch:
    """One batch, padded. Attributes other than the stage's column stay as they were when the stage began."""

    def __init__(self, batch: Batch, column: str, new_tags: Sequence[str], reach: int) -> None:
        self.batch, self.column, padding = batch, column, reach + 1
        self.slots = np.arange(len(batch)) + (batch.sentence_of + 1) * padding
        self.firsts = batch.bounds[:-1] + np.arange(1, batch.sentence_count + 1) * padding
        self.size = len(batch) + (batch.sentence_count + 1) * padding
        self.columns = {column: self._padded(batch.attribute(column), new_tags)}
        self.tags = self.columns[column]
        self.padding, is_word = padding, np.zeros(self.size, bool)
        is_word[self.slots] = True
        self.is_word = is_word[padding:-padding]
        self.passing: dict[Is, Bools | int | None] = {}

    def _padded(self, column: Column[str], more: Sequence[str] = ()) -> Column[str]:
        index = dict(column.index)
        for value in (*more, "<s>", "</s>", _BEYOND):
            index.setdefault(value, len(index))
        codes = np.full(self.size, index[_BEYOND], np.min_scalar_type(-len(index)))
        codes[self.firsts - 1], codes[self.firsts + self.batch.lengths] = index["<s>"], index["</s>"]
        codes[self.slots] = column.codes
        padded = Column(codes, list(index))
        padded.derive("index", lambda: index)
        return padded

    def attribute(self, name: str) -> Column[str]:
        if name not in self.columns:
            self.columns[name] = self._padded(self.batch.attribute(name))
        return self.columns[name]

    def accepted(self, test: Is) -> Bools | int | None:
        """The one code that passes, a table of those that do, or None if none occurs."""
        column = self.attribute(test.attribute)
        if len(test.strings) == 1 and test.is_literal:
            return column.index.get(next(iter(test.strings)))
        if test not in self.passing:
            table = test.table(column).copy()
            table[column.index[_BEYOND]] = False
            self.passing[test] = table if table.any() else None
        return self.passing[test]

    def holds(self, offset_test: OffsetTest, slots: Ints) -> Bools:
        accepted, codes = self.accepted(offset_test.test), self.attribute(offset_test.test.attribute).codes
        found = np.zeros(len(slots), bool)
        for offset in offset_test.offsets if accepted is not None else ():
            values = codes.take(slots + offset)
            found |= accepted.take(values) if isinstance(accepted, np.ndarray) else values == accepted
        return ~found if offset_test.negated else found

    def matches(self, offset_tests: Sequence[OffsetTest]) -> Ints:
        """Tests for one value are compared over the whole batch, and the others only where those hold."""
        codes = [self.accepted(offset_test.test) for offset_test in offset_tests]
        if any(code is None and not offset_test.negated for offset_test, code in zip(offset_tests, codes, strict=True)):
            return self.slots[:0]
        mask, others, first, end = self.is_word, [], self.padding, self.size - self.padding
        for offset_test, code in zip(offset_tests, codes, strict=True):
            if isinstance(code, int):
                values, offset = self.columns[offset_test.test.attribute].codes, offset_test.offsets[0]
                found = values[first + offset : end + offset] == code
                for offset in offset_test.offsets[1:]:
                    found |= values[first + offset : end + offset] == code
                mask = (
                    np.greater(mask, found, out=found)
                    if offset_test.negated
                    else np.bitwise_and(mask, found, out=found)
                )
            else:
                others.append(offset_test)
        slots = mask.nonzero()[0] + first
        for offset_test in others:
            slots = slots[self.holds(offset_test, slots)]
        return slots

    def retag(self, slots: Ints, tag: str) -> tuple[Ints, Ints]:
        """The slots that changed, and the tags that they had."""
        codes, new = self.tags.codes, self.tags.index[tag]
        slots = slots[codes.take(slots) != new]
        old = codes.take(slots)
        codes[slots] = new
        return slots, old

    def result(self) -> Column[str]:
        return Column(self.tags.codes[self.slots].astype(np.intp), self.tags.values).compact()


@dataclass(frozen=True, eq=False)
class BrillStage(Stage):
    column: str
    offset_tests: list[OffsetTest]
    transformations: list[Rule]
    spans: SpanTable
    condition_spans: SpanTable  # of all rules, end to end

    @cached_property
    def _layout(self) -> tuple[list[str], int]:
        tags = list(dict.fromkeys(rule.new for rule in self.transformations))
        return tags, max(
            (abs(offset) for offset_test in self.offset_tests for offset in offset_test.offsets), default=0
        ) or 1

    @cached_property
    def _tests_of(self) -> list[list[OffsetTest]]:
        return [
            [self.offset_tests[at] for at in (rule.old, *rule.conditions) if at >= 0] for rule in self.transformations
        ]

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        padded, before = _PaddedBatch(batch, self.column, *self._layout), batch.copy() if trace else batch
        last_rule = np.full(len(batch) if trace else 0, -1)
        for number, rule in enumerate(self.transformations):
            if len(slots := padded.matches(self._tests_of[number])):
                changed, old = padded.retag(slots, rule.new)
                if trace and len(changed):
                    words, span = np.searchsorted(padded.slots, changed), self.spans[number]
                    old_tags = Column(old, padded.tags.values).tolist()
                    trace.change_words(batch, self.column, words, repeat(span), old_tags, repeat(rule.new))
                    trace.uses[span] += len(words)
                    last_rule[words] = number
        tags, typed = padded.result(), batch.column(self.column)
        compared = batch.attribute(self.column)
        set_tags(batch, self.column, tags if compared is typed else tags.where(tags.differs(compared), typed))
        if trace:
            if trace.wants_figures:
                trace.figures += _figures(batch, trace)
            used, codes = np.unique(last_rule, return_inverse=True)
            rules: list[Span | None] = [self.spans[number] if number >= 0 else None for number in used.tolist()]
            trace_shown(trace, before, batch, Column(codes, rules), skip=self.column)

    def rules(self) -> Iterable[Span]:
        return self.spans

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        for number in self.spans.rows_of(rule):
            padded, changer = _PaddedBatch(batch, self.column, *self._layout), dict[int, tuple[int, str]]()
            for earlier, other in enumerate(self.transformations[:number]):
                changed, old = padded.retag(padded.matches(self._tests_of[earlier]), other.new)
                changer |= {
                    slot: (earlier, padded.tags.values[tag])
                    for slot, tag in zip(changed.tolist(), old.tolist(), strict=True)
                }
            yield from self._near_misses(number, padded, changer)

    def _near_misses(
        self, number: int, padded: _PaddedBatch, changer: dict[int, tuple[int, str]]
    ) -> Iterator[NearMiss]:
        rule, batch = self.transformations[number], padded.batch
        first_span = sum(len(other.conditions) for other in self.transformations[:number])
        offset_tests = [self.offset_tests[offset_test] for offset_test in rule.conditions]
        held = [padded.holds(offset_test, padded.slots) for offset_test in offset_tests]
        old = self.offset_tests[rule.old].test if rule.old >= 0 else None
        for word, slot in enumerate(padded.slots.tolist()):
            tag, winner = padded.tags[slot], None
            failed = [index for index, passes in enumerate(held) if not passes[word]]
            fits = old is None or old.accepts(tag)
            closeness = 0.9 * (len(offset_tests) - len(failed) + 1.5 * fits) / (len(offset_tests) + 1.5)
            if old and not fits:
                reason = f"the tag is {tag}, which this rule does not change"
                if slot in changer and old.accepts(changer[slot][1]):
                    reason = f"an earlier rule had already changed {changer[slot][1]} to {tag}"
                    closeness, winner = closeness if failed else 1.0, self.spans[changer[slot][0]]
            elif failed:
                offset_test = offset_tests[failed[0]]
                values = [padded.attribute(offset_test.test.attribute)[slot + offset] for offset in offset_test.offsets]
                found = " and ".join(value.strip(_BEYOND) or "nothing" for value in values)
                reason = f"{mention(self.condition_spans[first_span + failed[0]])} fails: there stands {found}"
            elif tag == rule.new:
                reason = f"the tag is {tag} already"
            else:
                continue
            position = int(batch.position[word])
            yield NearMiss(int(batch.sentence_of[word]), position, position + 1, closeness, reason, winner)


def _figures(batch: Batch, trace: Trace) -> list[Figure]:
    rows: dict[int, list[Row]] = {}
    for change in trace.changes:
        form = batch.column("form")[int(batch.bounds[change.sentence]) + change.start]
        cells = (f"{form}-{change.start + 1}", change.old, change.new)
        rows.setdefault(change.sentence, []).append(Row(cells, (change.rule,) if change.rule else (), (change.start,)))
    return [Figure("changes", sentence, "Changes", ("word", "from", "to"), rows[sentence]) for sentence in sorted(rows)]
