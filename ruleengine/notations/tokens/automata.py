"""Reads contexts outwards from the few places where a rule could apply.

The array matcher would pay for every rule at every token, and could not say that a context needs more text.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.matching.conditions import ANYTHING, Condition
from ruleengine.matching.program import assemble
from ruleengine.matching.reach import streamlined
from ruleengine.matching.steps import Step
from ruleengine.model.arrays import Bools, Ints, densify
from ruleengine.model.memo import memoized
from ruleengine.model.typography import Typography
from ruleengine.notations.tokens.contexts import REACH, Guard
from ruleengine.notations.tokens.kinds import EDGE, UNKNOWN, Kinds, Test

State = frozenset[int]

_DEPTH = 2  # tokens on each side by which places are sifted


class _Automaton:
    """One side of a context, made deterministic as it is used. A state holds instructions that wait for a token."""

    def __init__(self, step: Step, number: Callable[[Condition], int], passed: Callable[[int], frozenset[int]]) -> None:
        self._program, self._passed = assemble(streamlined(step)), passed
        self._tests = {
            at: number(step.condition if kind == "test" else ANYTHING)
            for at, (kind, step, _) in enumerate(self._program)
            if kind in ("test", "...")
        }
        self._accepting = len(self._program)
        self._start = self._closure([0])
        self._next = memoized(self._after)

    def _closure(self, instructions: Iterable[int], at_edge: bool = False) -> State:
        stack, seen, waiting = list(instructions), set(), set()
        while stack:
            if (at := stack.pop()) not in seen:
                seen.add(at)
                kind, _, targets = self._program[at] if at < self._accepting else ("test", None, ())
                if kind in ("test", "...", "</s>"):
                    waiting.add(at)
                if kind not in ("test", "<s>") and (kind != "</s>" or at_edge):
                    stack += targets or [at + 1]
        return frozenset(waiting)

    def _taking(self, instructions: Iterable[int]) -> State:
        return self._closure(at + (self._program[at].kind == "test") for at in instructions)

    def _after(self, state: State, kind: int) -> State:
        if kind == EDGE:
            return self._closure(state, at_edge=True) & {self._accepting}
        return self._taking(at for at in state if self._tests.get(at) in self._passed(kind))

    def matches(self, kinds: Sequence[int], first: int, step: int) -> bool | None:
        """Reads from `first` in this direction. None if text that has not arrived would decide."""
        state = self._start
        for at in range(first, first + step * REACH, step):
            if not state or self._accepting in state:
                break
            if kinds[at] == UNKNOWN:
                return None
            state = self._next(state, kinds[at])
        return self._accepting in state

    def layers(self) -> Iterator[tuple[set[int] | None, bool]]:
        """For each distance, the tests that a token there may meet (None if any will do), and whether an edge will."""
        state, any_token, edge = self._start, False, False
        for _ in range(_DEPTH):
            any_token, edge = any_token or self._accepting in state, edge or bool(self._after(state, EDGE))
            yield None if any_token else {self._tests[at] for at in state if at in self._tests}, edge
            state = self._taking(at for at in state if at in self._tests)


class _Layer(NamedTuple):
    """What one context of a sentence rule asks of the token at one distance from the place."""

    rule: int
    offset: int  # 0 is the token before the place, and 1 the one after
    tests: set[int] | None
    takes_edge: bool

    def allows(self, kind: int, passed: frozenset[int]) -> bool:
        if kind in (EDGE, UNKNOWN):
            return kind == UNKNOWN or self.takes_edge
        return self.tests is None or not self.tests.isdisjoint(passed)


class Tokens:
    """The kinds of a text's tokens, with edges between its paragraphs. Those from `known` on have not arrived."""

    def __init__(self, kinds: Ints, is_last: Bools, known: int | None) -> None:
        self.slots = np.arange(len(kinds)) + _DEPTH * (1 + np.cumsum(is_last) - is_last)
        self.kinds = np.full(int(self.slots[-1]) + 1 + _DEPTH, EDGE)
        self.kinds[self.slots] = kinds
        if known is not None:
            self.kinds[self.slots[known] if known < len(kinds) else -_DEPTH :] = UNKNOWN
        self.view: Sequence[int] = self.kinds.data


class Contexts:
    """The guards of one tokeniser, ready to run."""

    def __init__(self, guards: Sequence[Guard], typography: Typography) -> None:
        tests: dict[Test, int] = {}
        passed: dict[int, frozenset[int]] = {}

        def automaton(step: Step, guard: Guard) -> _Automaton:
            own = guard.typography or typography
            return _Automaton(step, lambda test: tests.setdefault((own, test), len(tests)), passed.__getitem__)

        self.guards = guards
        self.sides = [
            [
                (automaton(left.mirrored(), guard), automaton(right, guard), negated)
                for left, right, negated, _ in guard.contexts
            ]
            for guard in guards
        ]
        self.kinds = Kinds(list(tests), passed)
        self._layers = [
            _Layer(rule, offset, *layer)
            for rule, guard in enumerate(guards)
            if guard.ends is not None
            for left, right, negated in self.sides[rule]
            if not negated
            for side, offsets in ((left, range(0, -_DEPTH, -1)), (right, range(1, _DEPTH + 1)))
            for offset, layer in zip(offsets, side.layers(), strict=True)
        ]
        # Sets of sentence rules are the bits of an integer.
        self._deciding = [
            sum(1 << at for at, guard in enumerate(guards) if guard.ends is ends) for ends in (False, True)
        ]
        self._width = (len(guards) + 63) // 64
        self._allowed = memoized(self._allowed_by)

    @property
    def has_sentence_rules(self) -> bool:
        return any(self._deciding)

    def holds(self, guard: int, tokens: Tokens, left: int, right: int) -> bool | None:
        """With its sides read outwards from these slots. None if text that has not arrived would decide."""
        holds: bool | None = True
        for left_side, right_side, negated in self.sides[guard]:
            matches = left_side.matches(tokens.view, left, -1) and right_side.matches(tokens.view, right, 1)
            if matches is negated:
                return False
            holds = None if matches is None else holds
        return holds

    def _bytes(self, rules: int) -> bytes:
        return rules.to_bytes(8 * self._width, "little")

    def _allowed_by(self, kind: int) -> bytes:
        """For each offset, the sentence rules that a token of this kind leaves possible."""
        allowed, passed = [sum(self._deciding)] * 2 * _DEPTH, self.kinds.passed[kind]
        for layer in self._layers:
            if not layer.allows(kind, passed):
                allowed[layer.offset + _DEPTH - 1] &= ~(1 << layer.rule)
        return b"".join(map(self._bytes, allowed))

    def _candidates(self, tokens: Tokens, words: Ints, ends: Bools) -> Iterator[tuple[int, int]]:
        """Those of the words after which a rule might overturn the default, each with the rules that might hold."""
        used, codes = densify(tokens.kinds, int(tokens.kinds.max()) + 1)
        allowed = np.frombuffer(b"".join(map(self._allowed, used.tolist())), "<u8").reshape(len(used), 2 * _DEPTH, -1)
        size = len(codes) - 2 * _DEPTH + 1
        possible = allowed[:, 0].take(codes[:size], axis=0)
        for place in range(1, 2 * _DEPTH):
            possible &= allowed[:, place].take(codes[place : place + size], axis=0)
        possible = possible.take(tokens.slots[words] - _DEPTH + 1, axis=0)
        opposing = np.frombuffer(b"".join(map(self._bytes, self._deciding[::-1])), "<u8").reshape(2, -1)
        chosen = np.flatnonzero((possible & opposing.take(ends[words], axis=0)).any(axis=1))
        rules = (int.from_bytes(row.tobytes(), "little") for row in possible[chosen])
        return zip(words[chosen].tolist(), rules, strict=True)

    def decisions(self, tokens: Tokens, words: Ints, ends: Bools) -> Iterator[tuple[int, int | None]]:
        """Each word after which rules overturn the default or each other, with the last that holds there.

        None stands for a decision that text which has not arrived could change.
        """
        for word, rules in self._candidates(tokens, words, ends):
            slot, default = int(tokens.slots[word]), bool(ends[word])
            winner, open_verdicts = None, set()
            while rules & self._deciding[not default]:
                rule = rules.bit_length() - 1
                rules ^= 1 << rule
                holds, verdict = self.holds(rule, tokens, slot, slot + 1), self.guards[rule].ends
                if holds is None and winner is None:
                    open_verdicts.add(verdict)
                elif holds:
                    winner = rule if winner is None else winner
                    if verdict != default:
                        yield word, winner if open_verdicts <= {self.guards[winner].ends} else None
                        break
            else:
                if open_verdicts - {default}:
                    yield word, None
