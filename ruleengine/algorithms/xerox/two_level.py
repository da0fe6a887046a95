"""Compiled two-level rules, and what they make of a string of pairs. Koskenniemi (1983), "Two-level morphology"."""

from __future__ import annotations

import heapq
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms import fst
from ruleengine.algorithms.fst import EPSILON, IDENTITY, Transducer
from ruleengine.algorithms.xerox.labels import FIRST_LABEL, Labels, Pair
from ruleengine.algorithms.xerox.replacing import BOUNDARY
from ruleengine.model.arrays import Ints
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import check_limit

EDGE: Pair = (BOUNDARY, EPSILON)


class Clause(NamedTuple):
    """A rule as it applies to one pair, with its variables filled in."""

    name: str
    span: Span
    operator: str
    centre: tuple[int, ...]  # labels
    contexts: Transducer  # the strings in which two diamonds mark a place where the contexts hold
    demanding: Transducer | None = None  # the same for its `<=`, if that gives way to a more specific rule


class Constraint(NamedTuple):
    """One direction of a clause. The `=>` of all the clauses for one pair make a single constraint."""

    operator: str
    clauses: tuple[int, ...]
    automaton: Transducer


class Breach(NamedTuple):
    constraint: Constraint
    place: int  # the index of the pair at fault


def shown(pair: Pair) -> str:
    upper, lower = ("?" if symbol == IDENTITY else symbol or "0" for symbol in pair)
    return upper if pair[0] == pair[1] else f"{upper}:{lower}"


def _table(automaton: Transducer) -> Ints:
    """A deterministic automaton by states and labels. The last state is where it has failed."""
    moves = np.full((automaton.states + 1, len(automaton.symbols) - FIRST_LABEL), automaton.states, np.int32)
    moves[automaton.columns.source, automaton.upper - FIRST_LABEL] = automaton.target
    return moves


@dataclass(frozen=True, eq=False)
class TwoLevelRules:
    """All the automata are over the labels of `pairs`, the feasible ones."""

    pairs: tuple[Pair, ...]
    alphabet: tuple[str, ...]
    clauses: tuple[Clause, ...]
    constraints: tuple[Constraint, ...]

    @cached_property
    def labels(self) -> Labels:
        return Labels(self.pairs)

    @cached_property
    def spans(self) -> tuple[Span, ...]:
        return tuple(dict.fromkeys(clause.span for clause in self.clauses))

    def decoded(self, automaton: Transducer) -> Transducer:
        return self.labels.decoded(automaton, self.alphabet)

    def applied(self, lexicon: Transducer) -> Transducer:
        """The lexicon's lower side, respelled. Rules see an edge at each end of a word."""
        edge = fst.symbol(EPSILON, BOUNDARY)
        edged = fst.concatenate(edge, fst.with_alphabet(lexicon, [BOUNDARY], extend=False), edge)
        automata = [constraint.automaton for constraint in self.constraints] or [self.labels.anything]
        # A flag that the rules name does not pass them unseen, so for a while it must not look like one.
        disguises = {symbol: f"\0{symbol}" for symbol in self.alphabet if fst.is_flag(symbol)}
        edged, *rules = (
            fst.relabel(one, disguises) if disguises else one for one in (edged, *map(self.decoded, automata))
        )
        spelled = fst.compose_intersect(edged, rules)
        return fst.minimise(
            fst.relabel(spelled, {new: old for old, new in disguises.items()}) if disguises else spelled
        )

    @cached_property
    def feasible(self) -> Transducer:
        """Any string of pairs, whatever the rules say."""
        return self.decoded(self.labels.any_number_of(n for n, pair in enumerate(self.pairs) if pair != EDGE))

    @cached_property
    def _numbers(self) -> dict[Pair, int]:
        return {pair: number for number, pair in enumerate(self.pairs)}

    def label_of(self, pair: Pair) -> int | None:
        unknown = pair[0] == pair[1] and pair[0] not in self.alphabet
        return self._numbers.get((IDENTITY, IDENTITY) if unknown else pair)

    @cached_property
    def _together(self) -> tuple[Ints, Ints, Ints]:
        """The moves of all the constraints in one table, their starts, and the rank of each state: 0 if it is final,
        1 if it may still become so, and 2 if it has failed."""
        automata = [constraint.automaton for constraint in self.constraints] or [self.labels.anything]
        starts = np.cumsum([0, *(automaton.states + 1 for automaton in automata)])[:-1]
        moves = np.vstack([_table(automaton) + start for automaton, start in zip(automata, starts, strict=True)])
        return moves, starts, np.concatenate([np.append(automaton.final == np.inf, 2) for automaton in automata])

    def align(self, lexical: Sequence[str], surface: Sequence[str]) -> tuple[list[Pair], list[Breach]] | None:
        """The string of feasible pairs that breaks the fewest constraints; None if there is none at all."""
        moves, starts, ranks = self._together
        edge, order = self._numbers[EDGE], count()
        agenda: list[tuple[int, int, int, int, Ints | None, tuple[Pair, ...]]] = [(0, 0, 0, 0, moves[starts, edge], ())]
        seen: set[tuple[int, int, bytes]] = set()
        while agenda:
            _, _, above, below, states, pairs = heapq.heappop(agenda)
            if states is None:
                return list(pairs), list(self._breaches(pairs))
            if (above, below, states.tobytes()) in seen:
                continue
            seen.add((above, below, states.tobytes()))
            check_limit("automaton-size", len(seen), "aligning this word")
            if (above, below) == (len(lexical), len(surface)):
                broken = int(np.count_nonzero(ranks[moves[states, edge]]))
                heapq.heappush(agenda, (broken, -next(order), 0, 0, None, pairs))
            for up, down in ((1, 1), (1, 0), (0, 1)):
                if above + up <= len(lexical) and below + down <= len(surface):
                    pair = lexical[above] if up else EPSILON, surface[below] if down else EPSILON
                    if (label := self.label_of(pair)) is not None:
                        after = moves[states, label]
                        cost = int(np.count_nonzero(ranks[after] == 2))
                        heapq.heappush(agenda, (cost, -next(order), above + up, below + down, after, (*pairs, pair)))
        return None

    def _labels_of(self, pairs: Iterable[Pair]) -> list[int]:
        return [self.label_of(pair) or 0 for pair in (EDGE, *pairs, EDGE)]

    def _breaches(self, pairs: Sequence[Pair]) -> Iterator[Breach]:
        """An automaton may fail well after the pair at fault, once it has seen the right context."""
        moves, states, ranks = self._together
        history = [states := moves[states, label] for label in self._labels_of(pairs)]
        for number in np.flatnonzero(ranks[states]).tolist():
            constraint = self.constraints[number]
            end = next((at for at, each in enumerate(history) if ranks[each[number]] == 2), len(history))
            end = min(end, len(pairs))
            yield Breach(constraint, next(self._at_fault(constraint, pairs), max(end - 1, 0)))

    def _at_fault(self, constraint: Constraint, pairs: Sequence[Pair]) -> Iterator[int]:
        centre = [self.pairs[label] for label in self.clauses[constraint.clauses[0]].centre]
        for place, pair in enumerate(pairs):
            if pair in centre if constraint.operator != "<=" else pair not in centre and pair[0] in dict(centre):
                holds = any(self.holds(clause, pairs, place) for clause in constraint.clauses)
                if holds != (constraint.operator == "=>"):
                    yield place

    @cached_property
    def _context_tables(self) -> list[Ints]:
        return [_table(clause.contexts) for clause in self.clauses]

    def holds(self, clause: int, pairs: Sequence[Pair], place: int) -> bool:
        """Whether the clause's contexts hold around this pair."""
        labels, diamond, moves, state = self._labels_of(pairs), len(self.pairs), self._context_tables[clause], 0
        for label in (*labels[: place + 1], diamond, labels[place + 1], diamond, *labels[place + 2 :]):
            state = moves[state, label]
        return bool(state < len(moves) - 1 and self.clauses[clause].contexts.final[state] < np.inf)

    @cached_property
    def _clauses_for(self) -> dict[Pair, list[int]]:
        found: dict[Pair, list[int]] = {}
        for number, clause in enumerate(self.clauses):
            for label in clause.centre:
                found.setdefault(self.pairs[label], []).append(number)
        return found

    def at_work(self, pairs: Sequence[Pair]) -> list[tuple[int, Span]]:
        """Each place at which a rule allows or demands the pair that stands there."""
        return [
            (place, self.clauses[clause].span)
            for place, pair in enumerate(pairs)
            for clause in self._clauses_for.get(pair, ())
            if self.holds(clause, pairs, place)
        ]
