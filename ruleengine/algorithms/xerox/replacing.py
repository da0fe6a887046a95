"""Replace rules and restrictions.

A rule is compiled as the automaton of all its applications, written out with brackets around each replacement, less
those that break it. Hulden (2009), "Finite-state machine construction methods and algorithms for phonology and
morphology", chapter 8.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import chain
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import EPSILON, IDENTITY, UNKNOWN, Transducer
from ruleengine.algorithms.fst.alphabets import harmonised, with_alphabet
from ruleengine.algorithms.xerox.labels import FIRST_LABEL, Labels, Pair, both, either, sequence, without
from ruleengine.model.arrays import bounds_of, ranges

BOUNDARY = "@#@"
UPPER, LOWER = 0, 1
_BRACKET = (EPSILON, EPSILON)

Context = tuple[Transducer, Transducer]


class Replacement(NamedTuple):
    """Mappings that share an arrow and their contexts."""

    centre: Transducer
    matches: tuple[Transducer, Transducer]  # on each side; even where the other side has no string to offer
    contexts: tuple[Context, ...]
    context_sides: tuple[int, int] = (UPPER, UPPER)  # on which side the left and the right context are read
    obligatory: tuple[int, ...] = (UPPER,)  # the sides on which no match may be left as it is
    dotted: bool = False  # whether the empty string matches once between each two symbols
    preference: str = ""  # "longest" or "shortest", from the left
    yields: bool = True  # whether the preference also holds against the rules beside it, as in xfst but not in foma


def known(transducer: Transducer) -> Transducer:
    """With the word boundary as a known symbol, which `?` therefore never matches."""
    return with_alphabet(transducer, [BOUNDARY], extend=False)


class _Applications:
    """The labels are the unchanged symbols, the pairs within replacements, and two brackets for each rule."""

    def __init__(self, centres: Sequence[Transducer], contexts: Sequence[Transducer]) -> None:
        together = harmonised([known(one) for one in (*centres, *contexts)])
        self.alphabet = together[0].symbols
        copied: list[Pair] = [(symbol, symbol) for symbol in (IDENTITY, *self.alphabet[FIRST_LABEL:])]
        replaced = sorted(set().union(*map(fst.labels, together[: len(centres)])) - {_BRACKET})
        self.labels = labels = Labels([*copied, *replaced, *[_BRACKET] * (2 * len(centres))])
        self._replaced = {pair: number for number, pair in enumerate(replaced, len(copied))}
        self.first_bracket = len(copied) + len(replaced)
        edge = copied.index((BOUNDARY, BOUNDARY))
        self.edge, self.copy = labels.one_of([edge]), labels.one_of(set(range(len(copied))) - {edge})
        self.inside = labels.any_number_of(self._replaced.values())
        self.centres = [self._centre(centre, rule) for rule, centre in enumerate(together[: len(centres)])]

    def brackets(self, rule: int) -> tuple[Transducer, Transducer]:
        opening = self.first_bracket + 2 * rule
        return self.labels.one_of([opening]), self.labels.one_of([opening + 1])

    def _centre(self, centre: Transducer, rule: int) -> Transducer:
        arcs, names = centre.columns, centre.symbols
        pairs = zip(arcs.upper.tolist(), arcs.lower.tolist(), strict=True)
        numbers = np.array(
            [self._replaced.get((names[a], names[b]), -FIRST_LABEL) + FIRST_LABEL for a, b in pairs], int
        )
        inner = Transducer.of(self.labels.symbols, arcs._replace(upper=numbers, lower=numbers), centre.final)
        opening, closing = self.brackets(rule)
        return sequence(opening, inner, closing)

    def reading(self, side: int) -> Transducer:
        """One label that has a symbol on this side."""
        return self.labels.one_of(number for number, pair in enumerate(self.labels.pairs) if pair[side])

    def showing(self, language: Transducer, side: int) -> Transducer:
        """The strings of labels that spell a string of the language on one side."""
        language = with_alphabet(known(fst.minimise(fst.unweighted(language))), self.alphabet)
        numbers = {symbol: number for number, symbol in enumerate(language.symbols)} | {UNKNOWN: 2}
        shown = np.array([numbers[pair[side]] for pair in self.labels.pairs])
        order, bounds = np.argsort(shown, kind="stable"), bounds_of(np.bincount(shown, minlength=len(language.symbols)))
        arcs, states, silent = language.columns, np.arange(language.states), np.flatnonzero(shown == 0)
        counts = np.diff(bounds)[arcs.upper]
        return self.labels.automaton(
            np.concatenate([arcs.source.repeat(counts), states.repeat(len(silent))]),
            np.concatenate([order[ranges(bounds[arcs.upper], counts)], np.tile(silent, len(states))]),
            np.concatenate([arcs.target.repeat(counts), states.repeat(len(silent))]),
            language.final,
        )

    def transducer(self, applications: Transducer) -> Transducer:
        return known(fst.minimise(fst.relabel(self.labels.decoded(applications, self.alphabet), {BOUNDARY: EPSILON})))


def _without_empty(language: Transducer) -> Transducer:
    return without(language, fst.epsilon())


def _passed_over(all_of: _Applications, rule: Replacement, opening: Transducer) -> Iterator[Transducer]:
    """The stretches that must not stand in the rule's context, since the rule should have replaced them."""
    labels, anything = all_of.labels, all_of.labels.anything
    for side in rule.obligatory:
        matches = _without_empty(rule.matches[side])
        yield both(all_of.showing(matches, side), fst.closure(all_of.copy))
    if rule.preference:
        letter = all_of.reading(UPPER)
        match = both(all_of.showing(fst.project(rule.centre, "upper"), UPPER), sequence(anything, letter))
        closing = labels.one_of(range(all_of.first_bracket + 1, len(labels.pairs), 2))
        yield both(match, sequence(all_of.copy, anything, opening, anything))
        if rule.preference == "longest":
            yield both(match, sequence(opening, all_of.inside, letter, all_of.inside, closing, anything))


def _faults(all_of: _Applications, rules: Sequence[Replacement], number: int) -> Iterator[Transducer]:
    """Languages of the applications that break one rule."""
    labels, rule = all_of.labels, rules[number]
    anything, (opening, closing) = labels.anything, all_of.brackets(number)
    contexts = [
        (
            sequence(anything, all_of.showing(left, rule.context_sides[0])),
            sequence(all_of.showing(right, rule.context_sides[1]), anything),
        )
        for left, right in rule.contexts
    ]
    bracketed = sequence(opening, all_of.inside, closing)
    allowed = either(*(sequence(left, labels.diamond, bracketed, labels.diamond, right) for left, right in contexts))
    yield labels.unmarked(without(labels.anywhere(bracketed), allowed))
    openings = labels.one_of(range(all_of.first_bracket, len(labels.pairs), 2)) if rule.yields else opening
    if not fst.is_empty(stretch := either(*_passed_over(all_of, rule, openings))):
        yield from (sequence(left, stretch, right) for left, right in contexts)
    letter = all_of.reading(UPPER)
    if rule.preference == "shortest":
        match = all_of.showing(_without_empty(fst.project(rule.centre, "upper")), UPPER)
        early, more = both(match, sequence(openings, all_of.inside)), sequence(both(all_of.inside, letter), anything)
        yield from (sequence(left, early, both(right, more)) for left, right in contexts)
    if rule.dotted:
        dotted = (centre for centre, other in zip(all_of.centres, rules, strict=True) if other.dotted)
        insertion = both(either(*map(fst.unweighted, dotted)), all_of.showing(fst.epsilon(), UPPER))
        yield sequence(anything, insertion, insertion, anything)
        if rule.obligatory and not fst.is_empty(both(fst.project(rule.centre, "upper"), fst.epsilon())):
            brackets = range(all_of.first_bracket, len(labels.pairs))
            outside = either(all_of.edge, all_of.copy)
            before = without(
                sequence(anything, either(outside, labels.one_of(brackets[1::2]))), sequence(anything, insertion)
            )
            after = without(
                sequence(either(outside, labels.one_of(brackets[::2])), anything), sequence(insertion, anything)
            )
            yield from (sequence(both(left, before), both(right, after)) for left, right in contexts)


def replace(rules: Sequence[Replacement]) -> Transducer:
    """The rules, applied in parallel."""
    all_of = _Applications(
        [rule.centre for rule in rules], [side for rule in rules for side in chain(rule.matches, *rule.contexts)]
    )
    applications = sequence(all_of.edge, fst.closure(either(all_of.copy, *all_of.centres)), all_of.edge)
    for number in range(len(rules)):
        for fault in _faults(all_of, rules, number):
            applications = without(applications, fault)
    return all_of.transducer(applications)


def restrict(centre: Transducer, contexts: Sequence[Context]) -> Transducer:
    """The strings in which each string of the centre stands in one of the contexts."""
    all_of = _Applications([], [centre, *chain(*contexts)])
    labels, middle = all_of.labels, all_of.showing(centre, UPPER)
    allowed = [
        labels.marked(all_of.showing(left, UPPER), middle, all_of.showing(right, UPPER)) for left, right in contexts
    ]
    strings = sequence(all_of.edge, fst.closure(all_of.copy), all_of.edge)
    inner = sequence(labels.any, labels.anything, labels.diamond, middle, labels.diamond, labels.anything, labels.any)
    return all_of.transducer(without(strings, labels.unmarked(without(inner, either(*allowed)))))
