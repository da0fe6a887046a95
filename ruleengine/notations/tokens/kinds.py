"""Sorts tokens into the few kinds that a tokeniser's contexts can tell apart, so that each is tested only once."""

from __future__ import annotations

import threading
from collections.abc import Sequence

import numpy as np

from ruleengine.matching.conditions import Condition, Is, leaves
from ruleengine.model.arrays import Ints
from ruleengine.model.attributes import from_form, function_of_word
from ruleengine.model.column import Column
from ruleengine.model.typography import Typography, applying_typography
from ruleengine.notations.tokens.contexts import GAPS

Test = tuple[Typography, Condition]

# In the place of a token: the edge of the paragraph, and text that has not arrived.
EDGE, UNKNOWN = 0, 1
_FIRST_KIND = 2


class _Values:
    """Which of the tests of one attribute a value passes."""

    def __init__(self, tests: Sequence[Is]) -> None:
        self._by_string: dict[str, tuple[int, ...]] = {}
        self._others = [(number, test) for number, test in enumerate(tests) if test.expressions]
        for number, test in enumerate(tests):
            for string in () if test.expressions else test.strings:
                self._by_string[string] = (*self._by_string.get(string, ()), number)

    def passed(self, values: Column[str]) -> Column[tuple[int, ...]]:
        passed = [self._by_string.get(value, ()) for value in values.values]
        for number, test in self._others:
            for code in np.flatnonzero(test.table(values)).tolist():
                passed[code] += (number,)
        return Column.gathered(values.codes, passed)


class _Rows:
    def __init__(self, forms: Column[str], before: Ints, after: Ints) -> None:
        self._forms, self._gaps = forms, {"before": Column(before, GAPS), "after": Column(after, GAPS)}

    def __len__(self) -> int:
        return len(self._forms)

    def attribute(self, name: str) -> Column[str]:
        return self._gaps[name] if name in self._gaps else from_form(self._forms, name)


class Kinds:
    """A kind is a class of words that pass the same tests, with what stands before and after the token."""

    def __init__(self, tests: Sequence[Test], passed: dict[int, frozenset[int]]) -> None:
        """`passed` is filled with the tests that each kind passes."""
        self._tests, self._lock = tests, threading.Lock()
        asked: dict[tuple[Typography, str], dict[Is, None]] = {}
        for typography, condition in tests:
            for leaf in (leaf for leaf in leaves(condition) if function_of_word(leaf.attribute)):
                asked.setdefault((typography, leaf.attribute), {})[leaf] = None
        self._attributes = {key: _Values(list(found)) for key, found in asked.items()}
        self._classes: dict[tuple[tuple[int, ...], ...], int] = {}
        self._examples: list[str] = []
        self.passed = passed
        passed.update({EDGE: frozenset(), UNKNOWN: frozenset()})

    def classes_of(self, forms: list[str]) -> Ints:
        words, passed = Column(np.arange(len(forms)), forms), Column.filled(len(forms), tuple[tuple[int, ...], ...]())
        for (typography, name), values in self._attributes.items():
            with applying_typography(typography):
                passed = passed.combine(values.passed(from_form(words, name)), lambda old, new: (*old, new))
        with self._lock:
            for key, row in zip(passed.values, np.unique(passed.codes, return_index=True)[1].tolist(), strict=False):
                if self._classes.setdefault(key, len(self._examples)) == len(self._examples):
                    self._examples.append(forms[row])
        return passed.encode(self._classes)

    def kinds_of(self, classes: Ints, after: Ints) -> Ints:
        """`after` holds indexes of GAPS, and the last token is followed by a line end."""
        kinds: Ints = (classes * 3 + np.roll(after, 1)) * 3 + after + _FIRST_KIND
        new = [kind for kind in np.flatnonzero(np.bincount(kinds)).tolist() if kind not in self.passed]
        if new:
            word_class, gaps = np.divmod(np.array(new) - _FIRST_KIND, 9)
            rows, masks = _Rows(Column.of(self._examples[at] for at in word_class.tolist()), *np.divmod(gaps, 3)), []
            for typography, condition in self._tests:
                with applying_typography(typography):
                    masks.append(condition.mask(rows))
            for kind, row in zip(new, np.array(masks).reshape(len(masks), len(new)).T, strict=True):
                self.passed[kind] = frozenset(np.flatnonzero(row).tolist())
        return kinds
