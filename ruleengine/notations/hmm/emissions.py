"""Which states each word may have, and how likely each is to give that word."""

from __future__ import annotations

import math
import struct
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import chain
from typing import Any, NamedTuple

import numpy as np

from ruleengine.matching.conditions import AllOf, Condition, Is, leaves
from ruleengine.model import attributes, text
from ruleengine.model.arrays import Floats, Ints, bounds_of, distinct_pairs
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.features import parse_features
from ruleengine.model.memo import Memo, memoized
from ruleengine.model.readings import Cohort, Reading
from ruleengine.notations.hmm.lattice import IMPOSSIBLE, Options

_PACK = struct.Struct("dd").pack

# The values of a word's attributes, as far as states tell them apart.
Observation = tuple[str, ...]


class Choice(NamedTuple):
    """A state that a word may have. `share` is P(state | word), and `entry` the emission behind it, or -1."""

    state: int
    score: float
    share: float
    reading: Reading
    entry: int = -1


# The choices of one kind of word, and their states and scores as bytes, which are quickly joined into arrays.
_Run = tuple[tuple[Choice, ...], bytes]


class _Values:
    """Lets one value of an attribute stand for all that pass the same tests."""

    def __init__(self, tests: Collection[Is]) -> None:
        self._named = ["\0", *sorted({string for test in tests for string in test.strings})]
        self._codes = {value: code for code, value in enumerate(self._named)}
        self._open = [test for test in tests if test.expressions]
        self._examples: dict[tuple[bool, ...], str] = {}
        self._example_of = memoized(self._example)

    def _example(self, value: str) -> str:
        if value in self._codes:
            return value
        return self._examples.setdefault(tuple(test.accepts(value) for test in self._open), value)

    def told_apart(self, values: Column[str]) -> Column[str]:
        if self._open:
            return values.map(self._example_of)
        codes, index = np.zeros(len(values.values), np.intp), values.index
        for value in self._codes.keys() & index.keys():
            codes[index[value]] = self._codes[value]
        return Column(codes.take(values.codes), self._named)


class Refinement(NamedTuple):
    state: int
    tag: str
    condition: Condition


@dataclass(frozen=True, eq=False)
class Listed:
    """The section's own emissions, sorted by word."""

    words: list[str]
    bounds: Ints
    states: Ints
    probabilities: Floats
    numbers: Floats  # as written
    unseen: Floats  # for each state, the probability of a word that is not listed

    @cached_property
    def _exact(self) -> dict[str, int]:
        return {word: number for number, word in enumerate(self.words)}

    @cached_property
    def _folded(self) -> dict[str, int]:
        return {text.lower(word): number for word, number in reversed(self._exact.items())}

    def find(self, word: str) -> int:
        """As written, then ignoring case; -1 if it is not there."""
        if word in self._exact:
            return self._exact[word]
        found = (index.get(lower) for index in (self._exact, self._folded) for lower in text.lower_variants(word))
        return next((number for number in found if number is not None), -1)


class Offer(NamedTuple):
    """`choices` are the runs of `options`, end to end."""

    options: Options
    choices: Sequence[Choice]


@dataclass(frozen=True, eq=False)
class Emitter:
    column: str
    tags: list[str]  # of each state; the bare tags come first
    refinements: tuple[Refinement, ...]
    totals: list[float]  # how often each state occurs, which turns a lexicon's counts into P(word | state)
    listed: Listed | None
    pruned: bool  # whether constraints stand above, whose verdict holds for listed words too

    @cached_property
    def _bare(self) -> dict[str, int]:
        return {tag: state for state, tag in enumerate(self.tags[: len(self.tags) - len(self.refinements)])}

    @cached_property
    def _asked(self) -> dict[str, _Values]:
        """The attributes that states ask of the word, and not of its candidate."""
        tests: dict[str, set[Is]] = {}
        for leaf in (leaf for refinement in self.refinements for leaf in leaves(refinement.condition)):
            if attributes.function_of_word(leaf.attribute) or self.column == "chunk":
                tests.setdefault(leaf.attribute, set()).add(leaf)
        return {name: _Values(found) for name, found in tests.items()}

    @cached_property
    def _refinements(self) -> dict[tuple[str, str], list[Refinement]]:
        """By tag and by the word that they ask for, or "" if they ask for none."""
        index: dict[tuple[str, str], list[Refinement]] = {}
        for refinement in self.refinements:
            parts = refinement.condition.parts if isinstance(refinement.condition, AllOf) else (refinement.condition,)
            words = (p.strings for p in parts if isinstance(p, Is) and p.attribute == "lower" and p.is_literal)
            for word in next(words, ("",)):
                index.setdefault((refinement.tag, word), []).append(refinement)
        return index

    @cached_property
    def _remembered(self) -> Memo[tuple[Cohort, tuple[Observation, int]], _Run]:
        return Memo()

    @cached_property
    def _state_of(self) -> Callable[[tuple[Any, ...], Observation], tuple[int | None, Reading]]:
        """From all of a reading but its weight. Without weights, the readings that words show are few."""

        @memoized
        def find(fields: tuple[Any, ...], observation: Observation) -> tuple[int | None, Reading]:
            reading = Reading._make((*fields[:4], 1.0, *fields[4:]))
            return self._first_state(reading, observation), reading

        return find

    def offer(self, batch: Batch) -> Offer:
        """The choices of every word. They are worked out once for each kind of word."""
        cohorts, observations = self._cohorts(batch), self._observations(batch)
        seen, offered, kinds = distinct_pairs(
            observations.codes, len(observations.values), cohorts.codes, len(cohorts.values)
        )
        keys = list(
            zip(Column(offered, cohorts.values).tolist(), Column(seen, observations.values).tolist(), strict=True)
        )
        runs = [run or self._run(key) for key, run in zip(keys, map(self._remembered.get, keys), strict=True)]
        choices, packed = zip(*runs, strict=True) if runs else ((), ())
        sizes = np.fromiter(map(len, choices), np.intp, len(runs))
        states, scores = np.frombuffer(b"".join(packed)).reshape(-1, 2).T
        options = Options(batch.bounds, bounds_of(sizes)[kinds], sizes[kinds], states.astype(np.intp), scores.copy())
        return Offer(options, list(chain.from_iterable(choices)))

    def _run(self, key: tuple[Cohort, tuple[Observation, int]]) -> _Run:
        choices = self._choices(key[0], *key[1])
        packed = b"".join([_PACK(choice.state, choice.score) for choice in choices])
        return self._remembered.keep(key, (choices, packed), 8 * len(packed))

    def _cohorts(self, batch: Batch) -> Column[Cohort]:
        # Tags that came with the input are what this stage replaces, not candidates.
        if ("chunk" if self.column == "chunk" else "word") in batch.cohorts or self.listed is None:
            return batch.candidates(self.column)
        return Column.filled(len(batch), ())

    def _observations(self, batch: Batch) -> Column[tuple[Observation, int]]:
        """Each word's observation, and its number among the listed words."""
        observations: Column[Observation] = Column.filled(len(batch), ())
        for name, asked in self._asked.items():
            observations = observations.combine(
                asked.told_apart(batch.attribute(name)), lambda observation, value: (*observation, value)
            )
        if self.listed is None:
            return observations.map(lambda observation: (observation, -1))
        return observations.combine(
            batch.attribute("word").map(self.listed.find), lambda observation, number: (observation, number)
        )

    def _choices(self, cohort: Cohort, observation: Observation, word: int) -> tuple[Choice, ...]:
        weights: dict[int, float] = {}
        readings: dict[int, Reading] = {}
        for reading in cohort:
            state, shown = self._state_of(reading[:4] + reading[5:], observation)
            if state is not None:
                weights[state] = weights.get(state, 0.0) + reading.weight
                readings.setdefault(state, shown)
        if self.listed is not None and word >= 0:
            return self._listed(self.listed, word, readings)
        if not weights:
            return self._any_state(cohort, observation)
        total = sum(weights.values()) or 1.0
        if self.listed is not None:
            emissions = [self.listed.unseen[state] * weight / total for state, weight in weights.items()]
        else:
            # A guess's counts are no part of the totals, and must not make a probability above 1.
            beyond = any(weight > self.totals[state] for state, weight in weights.items())
            emissions = [
                weight and weight / (self.totals[state] + beyond * weight) for state, weight in weights.items()
            ]
        return tuple(
            Choice(state, _log(emission), weight / total, readings[state])
            for (state, weight), emission in zip(weights.items(), emissions, strict=True)
        )

    def _listed(self, listed: Listed, word: int, readings: dict[int, Reading]) -> tuple[Choice, ...]:
        entries = range(*listed.bounds[word : word + 2].tolist())
        total = float(listed.numbers[entries].sum()) or 1.0
        choices = [
            Choice(state, _log(listed.probabilities[entry]), listed.numbers[entry] / total, reading, entry)
            for entry, state in zip(entries, listed.states[entries].tolist(), strict=True)
            for reading in [readings.get(state) or self._reading(state)]
        ]
        if self.pruned:
            choices = [choice for choice in choices if choice.state in readings] or choices
        return tuple(sorted(choices, key=lambda choice: -choice.share))

    def _any_state(self, cohort: Cohort, observation: Observation) -> tuple[Choice, ...]:
        """A word of which the model knows nothing. If it has a tag that is no state, it keeps that."""
        keeps = any(reading.tag(self.column) not in ("", "UN") for reading in cohort) and self.listed is None
        states = [self._first_state(self._reading(state), observation) or state for state in self._bare.values()]
        unseen = np.ones(len(self.tags)) if self.listed is None else self.listed.unseen
        return tuple(
            Choice(state, _log(unseen[state]), 1 / len(states), cohort[0] if keeps else self._reading(state))
            for state in states
        )

    def _reading(self, state: int) -> Reading:
        return Reading.tagged(self.column, self.tags[state])

    def _first_state(self, reading: Reading, observation: Observation) -> int | None:
        tag = reading.tag(self.column)
        if self.refinements:
            seen = dict(zip(self._asked, observation, strict=True))
            index = self._refinements
            for refinement in sorted(index.get((tag, seen.get("lower") or " "), []) + index.get((tag, ""), [])):
                if refinement.condition.holds(lambda name: seen[name] if name in seen else _of_reading(reading, name)):
                    return refinement.state
        return self._bare.get(tag)


def _of_reading(reading: Reading, name: str) -> str:
    if name in ("xpos", "upos", "lemma"):
        value: str = getattr(reading, name)
        return value
    return parse_features(reading.feats).get(name, "")


def _log(probability: float) -> float:
    return math.log(probability) if probability > 0 else IMPOSSIBLE
