"""The costs of edits, as the lines of `@distance` give them, and the distances and alignments that follow."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import NamedTuple, Protocol, runtime_checkable

import numpy as np

from ruleengine.algorithms.subsumption import Subsumption, entries_of
from ruleengine.kernels.edit_distance import unit_distances, weighted_distances
from ruleengine.matching.conditions import Condition
from ruleengine.model import attributes
from ruleengine.model.arrays import Bools, Floats, Ints, bounds_of, densify
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.items import Pair
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.text import letters, nfc

EDITS = ("insert", "delete", "exchange", "swap", "generalise")
_PLANES = {"insert": 0, "delete": 0, "exchange": 0, "swap": 1, "generalise": 2}
_TIE = 1e-9


class CostRule(NamedTuple):
    """`first` tests what is inserted, deleted or replaced, and `second` what replaces it or, in a swap, follows it."""

    edit: str
    first: Condition
    second: Condition
    cost: float
    span: Span


class Edit(NamedTuple):
    """`edit` is one of `EDITS`, or `keep`. `old` and `new` are the places that it covers on the two sides."""

    edit: str
    old: range
    new: range
    cost: float
    rule: Span | None


class Letters:
    """Letters as rows for token tests. A letter is its own tag, so that `/[aeiou]/` tests it."""

    def __init__(self, letters: Sequence[str]) -> None:
        self._letters = Column(np.arange(len(letters)), letters)

    def __len__(self) -> int:
        return len(self._letters)

    def attribute(self, name: str) -> Column[str]:
        if attributes.function_of_word(name):
            return attributes.from_form(self._letters, name)
        return self._letters if name in ("xpos", "tag", "lemma") else Column.filled(len(self), "")


def letters_of(texts: Sequence[str]) -> tuple[Column[str], Ints]:
    """The letters of all the texts, and where each text's begin."""
    whole = "".join(texts)
    if whole.isascii():
        points = np.frombuffer(whole.encode(), np.int8)
        return Column(points, list(map(chr, range(128)))), bounds_of(np.fromiter(map(len, texts), np.intp, len(texts)))
    split = [letters(nfc(text)) for text in texts]
    bounds = bounds_of(list(map(len, split)))
    if not all(isinstance(text, str) for text in split):
        return Column.of(letter for text in split for letter in text), bounds
    used, codes = densify(np.frombuffer("".join(map(str, split)).encode("utf-32-le"), np.int32), 0x300)
    return Column(codes, list(map(chr, used.tolist()))), bounds


@dataclass(frozen=True, eq=False)
class EditCosts:
    """The first rule that fits an edit gives its cost. With none, a swap or generalisation is not allowed."""

    unit: str  # `letters` or `words`
    rules: tuple[CostRule, ...]
    key: str = "word"  # the attribute by which words are equal

    @cached_property
    def tests(self) -> tuple[Condition, ...]:
        return tuple(dict.fromkeys(test for rule in self.rules for test in (rule.first, rule.second)))

    def _passes(self, rows: attributes.Rows) -> Bools:
        return np.array([test.mask(rows) for test in self.tests], bool).reshape(len(self.tests), len(rows))

    def of_letters(self, texts: Sequence[str]) -> Comparison:
        """Compares texts 0 and 1, 2 and 3, and so on."""
        column, bounds = letters_of(texts)
        return Comparison(self, column.codes, bounds, column.values, self._passes(Letters(column.values)))

    def of_words(self, batch: Batch, bounds: Ints, subsumption: Subsumption | None) -> Comparison:
        """Compares runs 0 and 1 of the batch's words, 2 and 3, and so on."""
        keys, passes = batch.attribute(self.key), self._passes(batch)
        generalises = subsumption is not None and any(rule.edit == "generalise" for rule in self.rules)
        entries = entries_of(batch) if generalises else None
        columns = [keys.codes, *np.packbits(passes, axis=0), *([] if entries is None else [entries.codes])]
        first, symbols = _distinct_rows(columns)
        kinds = subsumption.kinds(entries.take(first).tolist()) if subsumption and entries else None
        return Comparison(self, symbols, bounds, keys.take(first).tolist(), passes[:, first], kinds)

    def of_pairs(self, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None) -> Comparison:
        """A pair that is too long to measure is reported."""
        sides = [side for pair in pairs for side in pair[1:]]
        if self.unit == "letters":
            comparison = self.of_letters([_text(batch, side) for side in sides])
        else:
            comparison = self.of_words(batch, batch.bounds[[0, *(side.stop for side in sides)]], subsumption)
        for pair in np.flatnonzero(comparison.too_long()).tolist():
            batch.report(pairs[pair].first[0], over_limit("edit-cells", "this pair"))
        return comparison


def cost_text(cost: float) -> str:
    return f"{cost:.10g}"


def _text(batch: Batch, sentences: range) -> str:
    """As it was written, but with a space for each character between two sentences."""
    if len(sentences) == 1 and (text := batch.origins[sentences.start].text) is not None:
        return text
    pieces: list[str] = []
    for sentence in sentences:
        first, end = batch.extent(sentence)
        gap = max(batch.number("start")[first] - batch.number("end")[first - 1], "start" not in batch.numbers)
        pieces += [
            " " * gap * bool(pieces),
            batch.origins[sentence].text or batch.text_of(sentence, range(end - first)),
        ]
    return "".join(pieces)


def _distinct_rows(columns: Sequence[Ints]) -> tuple[Ints, Ints]:
    """A row for each distinct combination of values, and each row's index among those."""
    codes, size = np.zeros(len(columns[0]), np.intp), 1
    for column in columns:
        width = int(column.max(initial=0)) + 1
        used, codes = densify(codes * width + column, size * width)
        size = len(used)
    first = np.zeros(size, np.intp)
    first[codes] = np.arange(len(codes))
    return first, codes


class Comparison:
    """Pairs of sequences, laid end to end, and the cost of every edit among their symbols.

    By symbol, `names` says which are equal, `passes` which tests each passes, and `kinds` what each is a kind of.
    """

    def __init__(
        self,
        costs: EditCosts,
        symbols: Ints,
        bounds: Ints,
        names: Sequence[str],
        passes: Bools,
        kinds: Sequence[Sequence[int]] | None = None,
    ) -> None:
        self._rules, self._symbols, self._bounds, self._names = costs.rules, symbols, bounds, names
        self._keys, self._kinds = Column.of(names).codes, kinds or [()] * len(names)
        first, self._classes = _distinct_rows([np.zeros(len(names), np.intp), *np.packbits(passes, axis=0)])
        self._between = " " if costs.unit == "words" else ""
        passing = self._passing = {
            test: np.flatnonzero(row) for test, row in zip(costs.tests, passes[:, first], strict=True)
        }
        nothing = np.array([len(first)])
        self._rule_of = np.full((3, len(first) + 1, len(first) + 1), -1, np.int32)
        for number, rule in reversed(list(enumerate(costs.rules))):
            old, new = passing[rule.first], passing[rule.second]
            old, new = {"insert": (nothing, old), "delete": (old, nothing)}.get(rule.edit, (old, new))
            self._rule_of[_PLANES[rule.edit], old[:, None], new] = number
        self._costs = np.array([*(rule.cost for rule in costs.rules), np.inf])[self._rule_of]
        self._costs[0][self._rule_of[0] < 0] = 1.0

    def _weighted(self, symbols: Ints, bounds: Ints, grid: Floats | None = None) -> Floats:
        kinds = np.fromiter(chain.from_iterable(self._kinds), np.int32), bounds_of(list(map(len, self._kinds)))
        return weighted_distances(symbols, bounds, self._keys, self._classes, self._costs, *kinds, grid)

    @cached_property
    def _cells(self) -> Ints:
        lengths = np.diff(self._bounds) + 1
        cells: Ints = lengths[::2] * lengths[1::2]
        return cells

    def too_long(self) -> Bools:
        return self._cells > limit("edit-cells")

    def can_align(self, pair: int) -> bool:
        """An alignment keeps the whole grid, so it is allowed a hundredth of the cells."""
        return bool(self._cells[pair] * 100 <= limit("edit-cells"))

    def distances(self) -> Floats:
        """Infinite for a pair that is too long."""
        symbols, bounds, refused, unit = self._symbols, self._bounds, self.too_long(), self._costs[0, 0, -1]
        if refused.any():
            lengths, kept = np.diff(bounds), np.repeat(~refused, 2)
            symbols, bounds = symbols[np.repeat(kept, lengths)], bounds_of(lengths * kept)
        if (self._costs[0].reshape(-1)[:-1] == unit).all() and np.isinf(self._costs[1:]).all():
            return np.where(refused, np.inf, unit * unit_distances(self._keys[symbols], bounds, len(self._names)))
        return np.where(refused, np.inf, self._weighted(symbols, bounds))

    def _sides(self, pair: int) -> tuple[list[int], list[int]]:
        start, middle, end = self._bounds[2 * pair : 2 * pair + 3]
        return self._symbols[start:middle].tolist(), self._symbols[middle:end].tolist()

    def sides(self, pair: int) -> tuple[list[str], list[str]]:
        old, new = self._sides(pair)
        return [self._names[symbol] for symbol in old], [self._names[symbol] for symbol in new]

    def texts(self, pair: int, edit: Edit) -> tuple[str, str]:
        """What an edit takes, and what it gives."""
        old, new = (
            self._between.join(self._names[self._symbols[self._bounds[side] + at]] for at in places)
            for side, places in enumerate((edit.old, edit.new), 2 * pair)
        )
        return old, new

    def grid(self, pair: int) -> Floats:
        """Cell i, j is the distance from the first i symbols of the first side to the first j of the second."""
        old, new = self._sides(pair)
        grid = np.zeros((len(old) + 1, len(new) + 1))
        self._weighted(np.array(old + new, np.int32), bounds_of([len(old), len(new)]), grid)
        return grid

    def _edits_to(self, old: list[int], new: list[int], i: int, j: int) -> Iterator[Edit]:
        """The edits that can end at a cell, in the order that breaks ties."""
        keys, classes = self._keys, self._classes

        def edit(name: str, taken: int, given: int, first: int, second: int) -> Edit:
            at = _PLANES[name], first, second
            rule = self._rules[self._rule_of[at]].span if self._rule_of[at] >= 0 else None
            return Edit(name, range(i - taken, i), range(j - given, j), float(self._costs[at]), rule)

        if i and j:
            one, other = old[i - 1], new[j - 1]
            if keys[one] == keys[other]:
                yield Edit("keep", range(i - 1, i), range(j - 1, j), 0.0, None)
            if other in self._kinds[one]:
                yield edit("generalise", 1, 1, classes[one], classes[other])
            if i > 1 and j > 1 and keys[one] == keys[new[j - 2]] and keys[other] == keys[old[i - 2]]:
                yield edit("swap", 2, 2, classes[old[i - 2]], classes[one])
            yield edit("exchange", 1, 1, classes[one], classes[other])
        if i:
            yield edit("delete", 1, 0, classes[old[i - 1]], -1)
        if j:
            yield edit("insert", 0, 1, -1, classes[new[j - 1]])

    def possible_edits(self, pair: int) -> Iterator[Edit]:
        old, new = self._sides(pair)
        return (e for i in range(len(old) + 1) for j in range(len(new) + 1) for e in self._edits_to(old, new, i, j))

    def fits(self, rule: CostRule, pair: int, edit: Edit) -> bool:
        """Whether an edit passes a rule's tests."""
        starts = self._bounds[2 * pair : 2 * pair + 2]
        places = [*(starts[0] + at for at in edit.old), *(starts[1] + at for at in edit.new)]
        tested = zip(self._classes[self._symbols[places]], (rule.first, rule.second), strict=False)
        return all(found in self._passing[test] for found, test in tested)

    def alignment(self, pair: int) -> list[Edit]:
        """The cheapest edits, from left to right."""
        (old, new), grid = self._sides(pair), self.grid(pair)
        i, j, edits = len(old), len(new), []
        while i or j:
            bound = grid[i, j] * (1 + _TIE)
            last = next(e for e in self._edits_to(old, new, i, j) if grid[e.old.start, e.new.start] + e.cost <= bound)
            edits.append(last)
            i, j = last.old.start, last.new.start
        return edits[::-1]


@runtime_checkable
class HasCosts(Protocol):
    @property
    def costs(self) -> EditCosts: ...


def last_costs(stages: Sequence[object], unit: str | None = None) -> EditCosts | None:
    """The costs of the last `@distance` among these stages, of this unit if one is given."""
    found = (stage.costs for stage in reversed(stages) if isinstance(stage, HasCosts))
    return next((costs for costs in found if unit in (None, costs.unit)), None)
