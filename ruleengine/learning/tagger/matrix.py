"""A corpus as the transformation learner sees it."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from ruleengine.learning.tagger.templates import CLASS, MEMBER, Condition, Fixed, Template
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column

NOTHING, START, END = 0, 1, 2


class TrainingMatrix:
    """Every attribute that the templates read, as numbers in one flat array, with margins between the sentences.

    An attribute is a row, or several if a word has several values, so a test is a distance from a word's place. The
    first row holds the tags, and is the only one that changes.
    """

    def __init__(self, batch: Batch, gold: Column[str], column: str, templates: Sequence[Template]) -> None:
        conditions = [condition for template in templates for condition in template.all_conditions]
        margin = 2 + max((abs(offset) for condition in conditions for offset in condition.offsets), default=0)
        self.places = np.arange(len(batch)) + (batch.sentence_of + 1) * margin
        self.width = len(batch) + (batch.sentence_count + 1) * margin
        self._edges = self.places[batch.bounds[:-1]] - 1, self.places[batch.bounds[1:] - 1] + 1
        self.numbers = {"": NOTHING, "<s>": START, "</s>": END}
        self._column = column
        for tag in (template.new for template in templates if isinstance(template.new, str)):
            self.numbers.setdefault(tag, len(self.numbers))
        self.gold = self._row(gold)
        self._rows: dict[str, range] = {}
        rows: list[Ints] = []
        for name in dict.fromkeys(["tag", *(self.name_of(condition) for condition in conditions)]):
            first = len(rows)
            rows += map(self._row, self._columns(batch, name))
            self._rows[name] = range(first * self.width, len(rows) * self.width, self.width)
        self.cells = np.concatenate(rows)
        self.tags = self.cells[: self.width]
        self.strings = list(self.numbers)
        self._accepted: dict[Fixed, Bools] = {}

    def name_of(self, condition: Condition) -> str:
        return "tag" if condition.attribute == self._column else condition.attribute

    def _columns(self, batch: Batch, name: str) -> list[Column[str]]:
        if name not in ("candidates", CLASS, MEMBER):
            return [batch.attribute(self._column if name == "tag" else name)]
        # A single tag asks for a candidate, so no rule can ask for a class of one.
        classes = batch.attribute(f"candidates {self._column}")
        whole = [classes.map(lambda tags: tags if "|" in tags else "")]
        members = classes.map(lambda tags: tuple(tags.split("|")))
        single = [
            Column.gathered(members.codes, (tags[rank] if rank < len(tags) else "" for tags in members.values))
            for rank in range(max(map(len, members.values)))
        ]
        return whole if name == CLASS else single if name == MEMBER else whole + single

    def _row(self, column: Column[str]) -> Ints:
        for value in column.values:
            self.numbers.setdefault(value, len(self.numbers))
        row = np.zeros(self.width, np.int32)
        row[self.places], row[self._edges[0]], row[self._edges[1]] = column.encode(self.numbers), START, END
        return row

    def readings(self, condition: Condition) -> list[tuple[int, int]]:
        """Each place at which the condition looks, as an offset in the sentence and a distance in the matrix."""
        rows = self._rows[self.name_of(condition)]
        return [(offset, row + offset) for offset in dict.fromkeys(condition.offsets) for row in rows]

    def passes(self, values: Ints, wanted: Fixed) -> Bools:
        if len(wanted.test.strings) == 1 and not wanted.test.expressions:
            equal: Bools = values == self.numbers.get(next(iter(wanted.test.strings)), -1)
            return equal
        if wanted not in self._accepted:
            self._accepted[wanted] = np.fromiter(map(wanted.test.accepts, self.strings), bool, len(self.strings))
        return self._accepted[wanted].take(values)
