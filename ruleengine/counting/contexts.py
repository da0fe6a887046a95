"""Words as rows of the contexts that they stand in."""

from __future__ import annotations

from collections.abc import Iterable
from itertools import permutations
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.vectors.weighting import Matrix
from ruleengine.counting.terms import Pairs, Terms, Vocabulary, matrix_of
from ruleengine.interpreter.program import Program
from ruleengine.interpreter.running import run_skipping
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic


class Window(NamedTuple):
    """The terms up to `width` places away in the same sentence."""

    width: int

    def pairs(self, batch: Batch, terms: Terms) -> Pairs:
        words, values = terms.of(batch)
        sentence, lefts, rights = batch.sentence_of[words], [words[:0]], [words[:0]]
        for distance in range(1, min(self.width, int(batch.lengths.max(initial=0))) + 1):
            lefts.append(np.flatnonzero(sentence[distance:] == sentence[:-distance]))
            rights.append(lefts[-1] + distance)
        return Pairs.of(values.take(np.concatenate(lefts + rights)), values.take(np.concatenate(rights + lefts)))


class Neighbours(NamedTuple):
    """The token before and the token after, told apart, with punctuation and edges: these show a word's class."""

    def pairs(self, batch: Batch, terms: Terms) -> Pairs:
        words, rows = terms.of(batch)
        values = terms.values(batch)
        names = [*values.values, "<s>"], [*values.values, "</s>"]
        padded, size = np.append(values.codes, 0), len(values.values)
        before = np.where(batch.position[words] == 0, size, padded[words - 1])
        after = np.where(np.append(batch.position, 0)[words + 1] == 0, size, padded[words + 1]) + size + 1
        contexts = Column(np.append(before, after), [*(f"{n} _" for n in names[0]), *(f"_ {n}" for n in names[1])])
        return Pairs.of(Column(np.tile(rows.codes, 2), rows.values), contexts)


class Captures(NamedTuple):
    """In each match of an `@extract` rule, every capture is a context of the others."""

    rules: frozenset[str]

    def pairs(self, batch: Batch, terms: Terms) -> Pairs:
        values, rows, contexts = terms.values(batch), [], []
        for first, matches in zip(batch.bounds.tolist(), batch.matches or (), strict=False):
            for match in (match for match in matches if match.name in self.rules):
                filled = [(name, " ".join(values[first + at] for at in words)) for name, words in match.captures]
                for (_, word), (name, other) in permutations([each for each in filled if each[1]], 2):
                    rows.append(word)
                    contexts.append(f"{match.name}({name}={other})")
        return Pairs.of(Column.of(rows), Column.of(contexts))


def count_contexts(
    program: Program, batch: Batch, terms: Terms, context: Window | Neighbours | Captures
) -> tuple[Pairs, list[Diagnostic]]:
    batch = run_skipping(program, batch)
    return context.pairs(batch, terms), batch.problems


class WordSpace(NamedTuple):
    """Words and contexts are in alphabetical order, so that nothing depends on how the corpus was divided."""

    words: list[str]
    contexts: list[str]
    counts: Matrix

    @staticmethod
    def of(parts: Iterable[Pairs]) -> WordSpace:
        words, contexts = Vocabulary(), Vocabulary()
        counted = [(words.add(rows.compact()), contexts.add(columns.compact()), n) for rows, columns, n in parts]
        (row_names, rows), (column_names, columns) = _sorted(words), _sorted(contexts)
        renumbered = [(rows[own], columns[theirs], counts) for own, theirs, counts in counted]
        return WordSpace(row_names, column_names, matrix_of(renumbered, (len(words), len(contexts))))


def _sorted(vocabulary: Vocabulary) -> tuple[list[str], Ints]:
    names = sorted(vocabulary.ids)
    return names, np.argsort(np.fromiter(map(vocabulary.ids.__getitem__, names), np.intp, len(names)))
