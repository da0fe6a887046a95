"""The spans of many rules, packed so that a cached stage opens at once."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ruleengine.model.arrays import Ints
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span


@dataclass(frozen=True, eq=False)
class SpanTable:
    files: tuple[str, ...]
    numbers: Ints

    @staticmethod
    def of(spans: Iterable[Span]) -> SpanTable:
        listed = list(spans)
        files = Column.of(span.file for span in listed)
        numbers = np.array([span[1:] for span in listed], np.int32).reshape(-1, 4)
        return SpanTable(tuple(files.values), np.column_stack([files.codes.astype(np.int32), numbers]))

    def __len__(self) -> int:
        return len(self.numbers)

    def __getitem__(self, row: int) -> Span:
        file, *place = self.numbers[row].tolist()
        return Span(self.files[file], *place)

    def __iter__(self) -> Iterator[Span]:
        return (Span(self.files[file], *place) for file, *place in self.numbers.tolist())

    def rows_of(self, span: Span) -> list[int]:
        if span.file not in self.files:
            return []
        rows: list[int] = np.flatnonzero((self.numbers == [self.files.index(span.file), *span[1:]]).all(1)).tolist()
        return rows
