"""A compiled @sentiment section. It is plain data, so the cache can hold it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ruleengine.plugin import Batch, Change, Condition, Figure, NearMiss, Row, Span, Stage, Trace
from ruleengine_sentiment.layer import SENTIMENT


class Line(NamedTuple):
    tests: tuple[Condition, ...]
    value: float | None  # None for a line that negates
    span: Span

    def mask(self, batch: Batch) -> NDArray[np.bool_]:
        return np.array([test.mask(batch) for test in self.tests]).any(0)


@dataclass(frozen=True, eq=False)
class SentimentStage(Stage):
    lines: tuple[Line, ...]
    reach: int

    def _first_lines(self, batch: Batch) -> NDArray[np.intp]:
        """For each word the first line that fits it, or -1."""
        first = np.full(len(batch), -1)
        for number, line in reversed(list(enumerate(self.lines))):
            first[line.mask(batch)] = number
        return first

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        first, words = self._first_lines(batch), np.arange(len(batch))
        negates = np.array([line.value is None for line in self.lines] + [False])[first]
        negator = np.maximum.accumulate(np.where(negates, words, -1))
        negated = (negator >= 0) & (words - negator <= np.minimum(self.reach, batch.position))
        values = np.array([line.value or 0.0 for line in self.lines] + [0.0])[first] * np.where(negated, -1, 1)
        totals = np.bincount(batch.sentence_of, values, batch.sentence_count).tolist()
        SENTIMENT.set(batch, totals)
        for sentence in range(batch.sentence_count) if trace else ():
            assert trace
            start, end = batch.extent(sentence)
            rows = []
            for word in (start + np.flatnonzero(values[start:end])).tolist():
                causes = [word, negator[word]] if negated[word] else [word]
                rules = tuple(self.lines[first[cause]].span for cause in causes)
                rows.append(Row((batch.column("form")[word], f"{values[word]:+g}"), rules, (word - start,)))
                trace.uses.update(rules)
            trace.figures.append(Figure("steps", sentence, "Words that count", ("word", "value"), rows))
            rule, total = rows[-1].rules[0] if rows else None, SENTIMENT.text(totals[sentence])
            note = "" if rule else "no word counts"
            trace.changes.append(Change(rule, SENTIMENT.name, sentence, 0, end - start, "", total, note))

    def rules(self) -> Iterator[Span]:
        return (line.span for line in self.lines)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        [own], first = [line for line in self.lines if line.span == rule], self._first_lines(batch)
        for word in np.flatnonzero(own.mask(batch)).tolist():
            sentence, place, winner = int(batch.sentence_of[word]), int(batch.position[word]), self.lines[first[word]]
            if winner is not own:
                yield NearMiss(sentence, place, place + 1, 1.0, "an earlier line fits this word too", winner.span)
