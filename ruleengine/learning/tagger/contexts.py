"""The contexts in which words stand: every way of filling in every template at a word, as one matrix of keys."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from itertools import product
from typing import NamedTuple

import numpy as np

from ruleengine.learning.tagger.matrix import END, NOTHING, TrainingMatrix
from ruleengine.learning.tagger.templates import Condition, Fixed, Template, Variable
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.hashing import Keys, scramble


class Filling(NamedTuple):
    """One way to fill in a template: where each variable is read, and the conditions that remain to be checked."""

    template: int
    offsets: tuple[int, ...]
    distances: Mapping[Variable, int]
    checks: tuple[Condition, ...]

    def may_equal(self, other: Filling) -> bool:
        """Two candidates of one word are never the same tag."""
        pairs = zip(self.offsets, other.offsets, self.distances.values(), other.distances.values(), strict=False)
        return self.template == other.template and all(a != b or here == there for a, b, here, there in pairs)


def _fillings(number: int, template: Template, matrix: TrainingMatrix) -> Iterator[Filling]:
    binders: dict[Variable, list[tuple[int, int]]] = {}
    checks = []
    for condition in template.all_conditions:
        if isinstance(condition.value, Variable) and not condition.negated and condition.value not in binders:
            binders[condition.value] = matrix.readings(condition)
        else:
            checks.append(condition)
    for chosen in product(*binders.values()):
        distances = {variable: distance for variable, (_, distance) in zip(binders, chosen, strict=True)}
        yield Filling(number, tuple(offset for offset, _ in chosen), distances, tuple(checks))


class Contexts:
    def __init__(self, matrix: TrainingMatrix, templates: Sequence[Template]) -> None:
        self._matrix, self._templates = matrix, templates
        self.fillings = fillings = [each for item in enumerate(templates) for each in _fillings(*item, matrix)]
        self.owners = np.array([filling.template for filling in fillings])
        self._seeds = scramble(-1 - self.owners)
        ranks = np.arange(max(len(filling.distances) for filling in fillings), dtype=np.int64)
        self._salts = scramble(ranks + (1 << 41)) | np.uint64(1)
        self._spread = scramble(np.arange(len(matrix.strings)))
        # Many templates read the same cells, so each is fetched once. A last row of them adds nothing to a key.
        self._distances = np.unique([0, *(distance for each in fillings for distance in each.distances.values())])
        self._reads = np.full((len(self._salts), len(fillings)), len(self._distances))
        for row, filling in enumerate(fillings):
            self._reads[: len(filling.distances), row] = self._distances.searchsorted(list(filling.distances.values()))
        self._checked = [(row, filling) for row, filling in enumerate(fillings) if filling.checks]
        self._twins = [
            (np.array(rows), np.array(rows) - gap)
            for gap in range(1, int(np.bincount(self.owners).max()))
            if (rows := [row for row in range(gap, len(fillings)) if fillings[row].may_equal(fillings[row - gap])])
        ]
        news = [templates[filling.template].new for filling in fillings]
        tied = {row: at for row, new in enumerate(news) for name, at in fillings[row].distances.items() if name == new}
        self._tied_rows, self._tied_distances = np.array([list(tied), list(tied.values())], np.intp)
        fixed = {row: matrix.numbers[new] for row, new in enumerate(news) if isinstance(new, str)}
        self._fixed_rows, self._fixed_tags = np.array([list(fixed), list(fixed.values())], np.intp)

    def keys(self, places: Ints) -> tuple[Keys, Bools]:
        """A key for each filling at each place, and which of them count: a word stands in a context only once."""
        values = self._matrix.cells.take(self._distances[:, None] + places)
        spread = np.vstack([self._spread.take(values), np.zeros(len(places), np.uint64)])
        present = np.vstack([values != NOTHING, np.ones(len(places), bool)])
        keys = self._seeds[:, None].repeat(len(places), axis=1)
        valid = np.ones(keys.shape, bool)
        for salt, reads in zip(self._salts, self._reads, strict=True):
            keys += (spread * salt).take(reads, axis=0)
            valid &= present.take(reads, axis=0)
        for row, filling in self._checked:
            for check in filling.checks:
                valid[row] &= self._holds(check, places, filling.distances)
        for rows, earlier in self._twins:
            valid[rows] &= (keys[rows] != keys[earlier]) | ~valid[earlier]
        return keys, valid

    def keep_able_to_give(self, valid: Bools, places: Ints, tags: Ints) -> None:
        """Strikes out the fillings whose template dictates another new tag than the one in `tags`."""
        valid[self._tied_rows] &= self._matrix.cells.take(self._tied_distances[:, None] + places) == tags
        valid[self._fixed_rows] &= self._fixed_tags[:, None] == tags

    def _holds(self, condition: Condition, places: Ints, distances: Mapping[Variable, int]) -> Bools:
        matrix, wanted, found = self._matrix, condition.value, np.zeros(len(places), bool)
        for _, distance in matrix.readings(condition):
            values = matrix.cells.take(places + distance)
            if isinstance(wanted, Variable):
                found |= values == matrix.cells.take(places + distances[wanted])
            else:
                found |= matrix.passes(values, wanted)
        return ~found if condition.negated else found

    def matches(self, rule: Template) -> Ints:
        matrix = self._matrix
        places = matrix.places
        if isinstance(rule.old, Fixed):
            places = (matrix.passes(matrix.tags, rule.old) & (matrix.gold > END)).nonzero()[0]
        for condition in rule.conditions:
            places = places[self._holds(condition, places, {})]
        return places

    def rule(self, template: int, key: np.uint64, places: Ints, new: str) -> Template:
        """Keys cannot be read back, so this finds the context at one of the places, and fills in the template there."""
        for row in (self.owners == template).nonzero()[0].tolist():
            keys, distances = self._seeds[row].repeat(len(places)), self.fillings[row].distances
            for salt, distance in zip(self._salts, distances.values(), strict=False):
                keys += self._spread.take(self._matrix.cells.take(places + distance)) * salt
            for place in places[keys == key][:1]:
                cells, strings = self._matrix.cells, self._matrix.strings
                values = {variable: Fixed.of(strings[cells[place + at]]) for variable, at in distances.items()}
                return _filled(self._templates[template], values, new)
        raise LookupError(key)


def _filled(template: Template, values: Mapping[Variable, Fixed], new: str) -> Template:
    def fixed(value: Variable | Fixed) -> Fixed:
        return values[value] if isinstance(value, Variable) else value

    conditions = tuple(condition._replace(value=fixed(condition.value)) for condition in template.conditions)
    return Template(None if template.old is None else fixed(template.old), new, conditions)
