"""The terms of a text: the stems, lemmas or words that a vector has a place for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.vectors.weighting import Matrix
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import require
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.text import lower

STOP_SET = "STOP"


class Terms(NamedTuple):
    attribute: str
    stop: frozenset[str] = frozenset()

    @staticmethod
    def for_program(program: Program, attribute: str | None, stop: Iterable[str] | None = None) -> Terms:
        """By default the stems, else the lemmas, else the words in lower case; less those of the set `STOP`."""
        given = {layer for signature in program.signatures for layer in signature.provides}
        attribute = attribute or next((name for name in ("stem", "lemma") if name in given), "lower")
        return Terms(attribute, frozenset(map(lower, _members(program, STOP_SET) if stop is None else stop)))

    def values(self, batch: Batch) -> Column[str]:
        require(batch, {self.attribute} & {"stem", "tag", "upos", "xpos"}, f"--by {self.attribute}")
        values = batch.attribute(self.attribute)
        return values.map(lower) if self.attribute in ("stem", "lemma") else values

    def of(self, batch: Batch) -> tuple[Ints, Column[str]]:
        """The words that count, and their terms. Stop words and punctuation do not."""
        values = self.values(batch)
        counts = batch.attribute("lower").test(lambda word: word not in self.stop and any(map(str.isalnum, word)))
        words = np.flatnonzero(counts & values.test(bool))
        return words, values.take(words).compact()


def _members(program: Program, name: str) -> list[str]:
    members, waiting, seen = [], [name], set()
    while waiting:
        seen.add(name := waiting.pop())
        for member in {each.name: each.members for each in program.sets}.get(name, ()):
            waiting += [member.text] * (member.kind == "set" and member.text not in seen)
            members += [member.text] * (member.kind in ("name", "string"))
    return members


class Pairs(NamedTuple):
    """Counted pairs of a row and a column, which have names. One batch gives one of these."""

    rows: Column[str]
    columns: Column[str]
    counts: Ints

    @staticmethod
    def of(rows: Column[str], columns: Column[str]) -> Pairs:
        width = max(len(columns.values), 1)
        keys, counts = np.unique(rows.codes.astype(np.int64) * width + columns.codes, return_counts=True)
        return Pairs(Column(keys // width, rows.values), Column(keys % width, columns.values), counts)


class Vocabulary:
    """Numbers names as they come."""

    def __init__(self) -> None:
        self.ids: dict[str, int] = defaultdict(count().__next__)

    def __len__(self) -> int:
        return len(self.ids)

    def add(self, column: Column[str]) -> Ints:
        codes: Ints = np.fromiter(map(self.ids.__getitem__, column.values), np.int32, len(column.values))[column.codes]
        return codes


def matrix_of(parts: Sequence[tuple[Ints, Ints, Ints]], shape: tuple[int, int]) -> Matrix:
    """The sum of counts, each part being rows, columns and counts."""
    from scipy import sparse

    rows, columns, counts = map(np.concatenate, zip(*parts, [np.zeros(0, np.int32)] * 3, strict=True))
    return sparse.csr_array((counts.astype(float), (rows, columns)), shape)
