"""Remembers how each run of characters between spaces splits, as arrays that a whole text is gathered from."""

from __future__ import annotations

import threading
from collections import defaultdict
from collections.abc import Hashable, Sequence
from itertools import chain, count, islice
from typing import Any, Generic, NamedTuple, TypeVar

import numpy as np
from numpy.typing import NDArray

from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.notations.tokens.automata import Contexts
from ruleengine.notations.tokens.words import Word, WordRules

T = TypeVar("T", bound=Hashable)

# A guard, the words that it covers, how many rows further its own words stand, and how many they are.
PlacedOption = tuple[int, int, int, int]

_MOST_RUNS = 60_000
_MOST_CHARACTERS = 1_000_000


class _Numbering(Generic[T]):
    """Gives each value the next number when it first comes."""

    def __init__(self) -> None:
        self._numbers: dict[T, int] = defaultdict(count().__next__)

    def __len__(self) -> int:
        return len(self._numbers)

    def numbers(self, values: Sequence[T]) -> tuple[Ints, list[T]]:
        """Also the values that are new, in order."""
        known = len(self._numbers)
        numbers = np.fromiter(map(self._numbers.__getitem__, values), np.intp, len(values))
        return numbers, list(islice(reversed(self._numbers), len(self._numbers) - known))[::-1]


class Field(NamedTuple, Generic[T]):
    """One value for each row of the table."""

    codes: Ints
    values: NDArray[np.object_]

    def of(self, rows: Ints) -> Column[T]:
        """With the values in the order in which these rows bring them, so that earlier texts leave no mark."""
        codes, first = self.codes.take(rows), np.full(len(self.values), len(rows))
        np.minimum.at(first, codes, np.arange(len(rows)))
        is_first = np.zeros(len(rows) + 1, bool)
        is_first[first] = True
        used = codes[is_first[:-1]]
        first[used] = np.arange(len(used))
        return Column(first.take(codes), self.values[used].tolist())


class Table(NamedTuple):
    """A row for each word of each run. It is never changed, so it may be read while a longer one is made."""

    firsts: Ints  # by run, its first row
    sizes: Ints
    numbers: Ints  # start, end, role, token size, whether the word is inside a token, and its number of options
    classes: Ints  # of each distinct form, for contexts
    forms: Field[str]
    tokens: Field[str]
    rules: Field[Span | None]
    options: Field[tuple[PlacedOption, ...]]


class Runs:
    def __init__(self, rules: WordRules, contexts: Contexts) -> None:
        self.rules, self.contexts, self._lock = rules, contexts, threading.Lock()
        self._forget()

    def _forget(self) -> None:
        self._runs, self._characters = _Numbering[str](), 0
        self._fields = [_Numbering[Any]() for _ in range(4)]
        empty: Field[Any] = Field(np.zeros(0, np.intp), np.zeros(0, object))
        self._table = Table(empty.codes, empty.codes, np.zeros((6, 0), np.intp), empty.codes, *[empty] * 4)

    def look_up(self, runs: Sequence[str]) -> tuple[Ints, Table]:
        """The number of each run in the table."""
        with self._lock:
            if len(self._runs) > _MOST_RUNS or self._characters > _MOST_CHARACTERS:
                self._forget()
            try:
                numbers, new = self._runs.numbers(runs)
                if new:
                    self._characters += sum(map(len, new))
                    self._table = self._extended(list(map(self.rules.words_in, new)))
            except BaseException:  # The new runs have their numbers by now, but no rows.
                self._forget()
                raise
            return numbers, self._table

    def _extended(self, runs: Sequence[tuple[Word, ...]]) -> Table:
        table, words = self._table, list(chain.from_iterable(runs))
        options: list[tuple[PlacedOption, ...]] = [()] * len(words)
        for row in [row for row, word in enumerate(words) if word.options]:
            for guard, covers, others in words[row].options:
                options[row] += ((guard, covers, len(words) - row, len(others)),)
                words += others
        options += [()] * (len(words) - len(options))
        forms, starts, ends, roles, tokens, sizes, inner, rules, _ = zip(*words, strict=True)
        olds: list[Field[Any]] = [table.forms, table.tokens, table.rules, table.options]
        fields: list[Field[Any]] = []
        for numbering, old, values in zip(self._fields, olds, (forms, tokens, rules, options), strict=True):
            codes, new = numbering.numbers(values)
            fields.append(Field(np.append(old.codes, codes), np.append(old.values, np.fromiter(new, object, len(new)))))
        lengths = list(map(len, runs))
        firsts = np.append(table.firsts, len(table.forms.codes) + bounds_of(lengths)[:-1])
        numbers = np.array([starts, ends, roles, sizes, inner, list(map(len, options))])
        new_forms = fields[0].values[len(table.classes) :].tolist()
        classes = np.append(table.classes, self.contexts.kinds.classes_of(new_forms))
        return Table(firsts, np.append(table.sizes, lengths), np.hstack([table.numbers, numbers]), classes, *fields)
