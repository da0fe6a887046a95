"""A table of phrases, found by their source words."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain, count

import numpy as np

from ruleengine.model.arrays import Floats, Ints, bounds_of
from ruleengine.model.column import Column
from ruleengine.model.text import lower
from ruleengine.model.typography import fold

_EXACTLY = "\0"  # before a key that tells apart entries which differ only in case


@dataclass(frozen=True, eq=False)
class PhraseTable:
    """A row is an entry. The first `written` are a section's own lines, which overrule the others."""

    keys: list[str]  # source words joined by spaces
    key_bounds: Ints
    rows: Ints  # those of each key
    vocabulary: list[str]
    word_bounds: Ints  # by row
    words: Ints
    scores: Floats  # by row; logarithms
    written: int
    longest: int
    minds_case: bool

    @staticmethod
    def of(
        sources: Sequence[str],
        targets: Sequence[str],
        scores: Floats,
        written: int = 0,
        respelled: Sequence[tuple[str, int]] = (),
    ) -> PhraseTable:
        """Words are separated by single spaces. `respelled` are further sources, each with its row."""
        spellings = Column.of(chain(sources, (source for source, _ in respelled))).map(fold)
        rows = np.concatenate([np.arange(len(sources)), [row for _, row in respelled]]).astype(np.int32)
        keys = spellings.map(lower)
        exact = _by_exact_spelling(spellings, keys, rows, written) if len(keys.values) < len(spellings.values) else []
        if exact:
            keys = Column.concatenate([keys, Column.of(key for key, _ in exact)])
            rows = np.append(rows, [row for _, row in exact])
        words = Column.of(" ".join(targets).split())
        return PhraseTable(
            list(keys.values),
            bounds_of(np.bincount(keys.codes)),
            rows[np.argsort(keys.codes, kind="stable")],
            list(words.values),
            bounds_of([target.count(" ") + 1 if target else 0 for target in targets]),
            words.codes.astype(np.int32),
            scores,
            written,
            max((key.count(" ") for key in keys.values), default=0) + 1,
            bool(exact),
        )

    @cached_property
    def _numbers(self) -> dict[str, int]:
        return dict(zip(self.keys, count()))

    def find(self, words: Sequence[str], bounds: Sequence[int], longest: int) -> Ints:
        """The key of each run of words within a sentence, or -1: a row for each start, a column for each length."""
        found, number_of = np.full((len(words), longest), -1), self._numbers.get
        folded = list(map(fold, words))
        for spelled, mark in [(list(map(lower, folded)), ""), (folded, _EXACTLY)][: 1 + self.minds_case]:
            runs = [mark + word for word in spelled]
            for size in range(min(longest, len(words))):
                runs = [f"{run} {word}" for run, word in zip(runs, spelled[size:], strict=False)] if size else runs
                found[: len(runs), size] = np.maximum(found[: len(runs), size], [number_of(run, -1) for run in runs])
        room = np.repeat(bounds[1:], np.diff(bounds)) - np.arange(len(words))
        return np.where(np.arange(longest) < room[:, None], found, -1)

    def sources_of(self, row: int) -> list[str]:
        """In lower case."""
        keys = np.searchsorted(self.key_bounds, np.flatnonzero(self.rows == row), "right") - 1
        return [self.keys[key] for key in keys if not self.keys[key].startswith(_EXACTLY)]

    def target_of(self, row: int) -> list[str]:
        return [self.vocabulary[word] for word in self.words[self.word_bounds[row] : self.word_bounds[row + 1]]]


def _by_exact_spelling(spellings: Column[str], keys: Column[str], rows: Ints, written: int) -> list[tuple[str, int]]:
    """For sources with several spellings: of the lines, and of the other rows, those spelt so if there are any."""
    several = np.bincount(keys.codes[np.unique(spellings.codes, return_index=True)[1]]) > 1
    groups: dict[str, list[tuple[str, int]]] = defaultdict(list)
    for at in np.flatnonzero(several[keys.codes]).tolist():
        groups[keys[at]].append((spellings[at], int(rows[at])))
    found = []
    for group in groups.values():
        for wanted in dict(group):
            for is_line in (True, False):
                own = [(spelling, row) for spelling, row in group if (row < written) == is_line]
                fitting = [row for spelling, row in own if spelling == wanted] or [row for _, row in own]
                found += [(_EXACTLY + wanted, row) for row in fitting]
    return found
