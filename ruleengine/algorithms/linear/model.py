"""A section of weighted rules, compiled: its templates, the hash table of its votes, and which rule gave what."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.linear.reading import BatchFeatures
from ruleengine.algorithms.linear.templates import Place, Row, Slot, Templates
from ruleengine.kernels.perceptron import UNIT, Weights, hash_cells
from ruleengine.matching.conditions import Is
from ruleengine.model.arrays import Floats, Ints, bounds_of, ranges
from ruleengine.model.diagnostics import Span
from ruleengine.model.spans import SpanTable
from ruleengine.syntax.quoting import spelled

_KEY_ROOM = 1 << 62
_TERMS = 5


class Condition(NamedTuple):
    """A string is one value, which an index finds. A test is tried at each word."""

    name: str
    place: Place
    value: str | Is
    negated: bool = False


class Votes(NamedTuple):
    """Those of all rules, end to end."""

    bounds: Ints
    labels: Ints
    weights: Floats


@dataclass(frozen=True, eq=False)
class LinearModel:
    templates: Templates
    labels: list[str]
    cells: Ints
    packed_votes: Ints
    rule_keys: Ints
    votes: Votes
    spans: SpanTable

    def weights(self, features: BatchFeatures, scores: Ints) -> Weights:
        return Weights(self.cells, self.packed_votes, features.keys, scores)

    @cached_property
    def _by_key(self) -> tuple[Ints, Ints]:
        order = np.argsort(self.rule_keys, kind="stable")
        return order, self.rule_keys[order]

    @cached_property
    def _by_label(self) -> tuple[Ints, Floats]:
        rules = np.arange(len(self.rule_keys), dtype=np.int64).repeat(np.diff(self.votes.bounds))
        pairs, which = np.unique(rules * len(self.labels) + self.votes.labels, return_inverse=True)
        return np.append(pairs, np.iinfo(np.int64).max), np.append(np.bincount(which, self.votes.weights), 0)

    def rules_with(self, keys: Ints) -> tuple[Ints, Ints]:
        """The rules that these keys match, each with the index of its key."""
        order, ordered = self._by_key
        firsts = np.searchsorted(ordered, keys)
        counts = np.searchsorted(ordered, keys, "right") - firsts
        return order[ranges(firsts, counts)], np.arange(len(keys)).repeat(counts)

    def weight_for(self, rules: Ints, labels: Ints | int) -> Floats:
        """What each of these rules gives its label. One that the section never names gets nothing."""
        pairs, weights = self._by_label
        wanted = np.where(np.less(labels, len(self.labels)), rules.astype(np.int64) * len(self.labels) + labels, -1)
        found = np.searchsorted(pairs, wanted)
        return np.where(pairs[found] == wanted, weights[found], 0.0)

    def failures(self, rule: int, slot_values: Sequence[Sequence[int]]) -> tuple[list[str], int]:
        """The rule's conditions that fail where the slots hold these codes, and how many it has in all."""
        templates, key = self.templates, self.rule_keys[rule : rule + 1]
        template = int(templates.template_of(key)[0])
        failed = []
        for slot, code in zip(templates.members[template], templates.codes_in(template, key)[0].tolist(), strict=True):
            if code not in slot_values[slot]:
                name, _, row, negated = templates.slots[slot]
                test = templates.rows[row].test or Is("", frozenset([templates.rows[row].values[code - 1]]))
                values = [*map(shown, sorted(test.strings)[:4]), *(f"/{each}/" for each in test.expressions[:2])]
                more = ["…"] if len(values) < len(test.strings) + len(test.expressions) else []
                failed.append(f"{name} {'!=' if negated else '='} {' | '.join(values + more)}")
        return failed, len(templates.members[template])


def shown(value: str) -> str:
    """A value or label as a rule writes it."""
    return value if value in ("<s>", "</s>", "<root>") else spelled(value) if value else "<none>"


def terms(weights: Floats) -> str:
    """The heaviest few, as a sum."""
    listed = " ".join(f"{weight:+g}" for weight in weights[:_TERMS].tolist())
    return listed + (f" and {len(weights) - _TERMS} more" if len(weights) > _TERMS else "")


class _Slots:
    """Numbers rows and slots as conditions bring them, and gives each condition its slot and code."""

    def __init__(self) -> None:
        self.rows: dict[tuple[str, str, Is | None], tuple[int, dict[str, int]]] = {}
        self.slots: dict[tuple[Place, int, bool], tuple[int, str]] = {}

    def add(self, condition: Condition, as_test: bool = False) -> tuple[int, int]:
        name, place, value, negated = condition
        if as_test and isinstance(value, str):
            value = Is(place.attribute, frozenset([value]))
        test = value if isinstance(value, Is) else None
        row, codes = self.rows.setdefault((*place.source, test), (len(self.rows), {}))
        slot = self.slots.setdefault((place, row, negated), (len(self.slots), name))[0]
        return slot, codes.setdefault(value, len(codes) + 1) if isinstance(value, str) else 1

    def templates(self, members: list[tuple[int, ...]], repeats: bool) -> Templates:
        rows = [Row(reading, name, list(codes), test) for (reading, name, test), (_, codes) in self.rows.items()]
        slots = [Slot(name, place, row, negated) for (place, row, negated), (_, name) in self.slots.items()]
        return Templates(rows, slots, members, repeats)


def build_model(
    conditions: Sequence[Condition],
    rules: Sequence[Sequence[int]],
    labels: list[str],
    votes: Votes,
    spans: Sequence[Span],
    repeats: bool = False,
) -> LinearModel:
    """Each rule lists its conditions by their numbers."""
    numbering = _Slots()
    placed = [numbering.add(condition) for condition in conditions]
    slot_of, indexed = [slot for slot, _ in placed], numbering.templates([], repeats)
    groups: dict[tuple[int, ...], list[int]] = {}
    for number, rule in enumerate(rules):
        groups.setdefault(tuple(map(slot_of.__getitem__, rule)), []).append(number)

    # A template lists one bag's values, and its keys must fit in an integer. What does not is tested rule by rule.
    coded: dict[tuple[int, ...], dict[int, list[int]]] = {}
    for members, numbers in groups.items():
        bags = [at for at, slot in enumerate(members) if indexed.lists_bag(slot)]
        tested = range(len(members)) if indexed.span_of(members) > _KEY_ROOM // len(groups) // 2 else bags[1:]
        for number in numbers:
            pairs = [placed[condition] for condition in rules[number]]
            for at in tested:
                pairs[at] = numbering.add(conditions[rules[number][at]], as_test=True)
            slots = tuple(slot for slot, _ in pairs) if tested else members
            coded.setdefault(slots, {})[number] = [code for _, code in pairs]

    templates, keys = numbering.templates(list(coded), repeats), np.zeros(len(rules), np.int64)
    for least, strides, codes in zip(templates.least_keys, templates.strides, coded.values(), strict=False):
        matrix = np.array(list(codes.values()), np.int64).reshape(len(codes), len(strides))
        keys[list(codes)] = least + matrix @ np.array(strides, np.int64)
    return LinearModel(templates, labels, *_hashed(keys, votes, len(labels)), keys, votes, SpanTable.of(spans))


def _hashed(rule_keys: Ints, votes: Votes, label_count: int) -> tuple[Ints, Ints]:
    """The kernel's cells and votes. Rules with the same conditions are summed."""
    keys, key_of_rule = np.unique(rule_keys, return_inverse=True)
    pairs = key_of_rule.astype(np.int64).repeat(np.diff(votes.bounds)) * label_count + votes.labels
    pairs, which = np.unique(pairs, return_inverse=True)
    sums = np.zeros(len(pairs), np.int64)
    np.add.at(sums, which, np.rint(votes.weights * UNIT).astype(np.int64))
    bounds = bounds_of(np.bincount(pairs // label_count, minlength=len(keys))).astype(np.int64)
    heaviest = (1 << 43) - 1
    packed = np.clip(sums, -heaviest, heaviest) << 20 | pairs % label_count
    return hash_cells(keys, bounds[:-1] << 20 | np.diff(bounds)), packed
