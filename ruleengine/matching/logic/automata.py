"""Searches for a sentence that some automata accept and others reject.

The letters are classes of tokens, found on demand (D'Antoni and Veanes 2017, "The power of symbolic automata and
transducers"). Two marks in the sentence show where a match begins and ends.
"""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from itertools import product
from typing import NamedTuple

from ruleengine.matching.conditions import ANYTHING, AllOf, Condition, Not
from ruleengine.matching.logic.solver import satisfiable
from ruleengine.matching.logic.verdicts import Domain, Token, Verdict
from ruleengine.matching.program import assemble
from ruleengine.matching.steps import Step

MARK = Step("test", name="mark")
BODY = "\0body"  # the name of a capture that must not be empty

_MOST_WORK = 4000

# An instruction, and whether the body has taken an item yet.
_State = tuple[int, bool]


class Example(NamedTuple):
    """A whole sentence, and the run of it that matches."""

    tokens: tuple[Token, ...]
    start: int
    end: int


class _TooHardError(Exception):
    pass


class Automaton:
    def __init__(self, *parts: Step) -> None:
        self.program = assemble(Step("series", parts))

    def closure(self, states: Iterable[_State], at_start: bool, at_end: bool) -> frozenset[_State]:
        """The states that wait for an item, a mark or the sentence's end."""
        stack, seen, waiting = list(states), set(), set()
        while stack:
            at, filled = state = stack.pop()
            if state in seen:
                continue
            seen.add(state)
            kind, step, targets = self.program[at] if at < len(self.program) else ("test", MARK, ())
            if kind in ("test", "...") or (kind == "</s>" and not at_end):
                waiting.add(state)
            if kind == "fork":
                stack += [(target, filled) for target in targets]
            elif step.name == BODY:
                stack += [(at + 1, False)] if filled or kind == "open" else []
            elif kind != "test" and (kind != "<s>" or at_start) and (kind != "</s>" or at_end):
                stack.append((at + 1, filled))
        return frozenset(waiting)

    def on_item(self, state: _State) -> tuple[Condition, _State] | None:
        at = state[0]
        if at == len(self.program) or self.program[at].kind == "</s>" or self.program[at].step is MARK:
            return None
        return self.program[at].step.condition, (at + (self.program[at].kind == "test"), True)

    def on_mark(self, states: Iterable[_State]) -> list[_State]:
        return [(at + 1, filled) for at, filled in states if at < len(self.program) and self.program[at].step is MARK]

    def accepts(self, states: Iterable[_State]) -> bool:
        return any(at == len(self.program) for at, _ in states)


class _Node(NamedTuple):
    """One state of each required automaton, and all states of each forbidden one."""

    required: tuple[_State, ...]
    forbidden: tuple[frozenset[_State], ...]
    at_start: bool
    at_end: bool
    sure: bool  # every token on the way here has a witness


# The tokens so far; None is a mark.
_History = tuple[Token | None, ...]


class Search:
    def __init__(self, required: Sequence[Automaton], forbidden: Sequence[Automaton], domain: Domain) -> None:
        self.required, self.forbidden, self.domain = required, forbidden, domain
        self.verdicts: dict[tuple[Condition, ...], Verdict[Token]] = {}
        self.work = 0

    def spend(self) -> None:
        self.work += 1
        if self.work > _MOST_WORK:
            raise _TooHardError

    def solve(self, parts: tuple[Condition, ...]) -> Verdict[Token]:
        if parts not in self.verdicts:
            self.spend()
            self.verdicts[parts] = satisfiable(AllOf(parts), self.domain)
        return self.verdicts[parts]

    def letters(
        self, must: tuple[Condition, ...], tests: Sequence[Condition]
    ) -> Iterator[tuple[set[int], Token | None]]:
        """Tokens that pass `must` and as few of the tests as can be, with the tests that they pass."""
        found: list[set[int]] = []
        stack: list[tuple[tuple[Condition, ...], set[int], int]] = [(must, set(), 0)]
        while stack:
            parts, passed, at = stack.pop()
            if any(least <= passed for least in found) or self.solve(parts).refuted:
                continue
            rest = self.solve((*parts, *map(Not, tests[at:])))
            if rest.proved:
                found.append(passed)
            if rest.proved or at == len(tests):
                yield passed, rest.witness
            else:
                stack += [((*parts, tests[at]), passed | {at}, at + 1), ((*parts, Not(tests[at])), passed, at + 1)]

    def settle(
        self, required: Sequence[Iterable[_State]], forbidden: Sequence[Iterable[_State]], *flags: bool
    ) -> Iterator[_Node]:
        at_start, at_end, sure = flags
        others = tuple(a.closure(states, at_start, at_end) for a, states in zip(self.forbidden, forbidden, strict=True))
        own = (sorted(a.closure(states, at_start, at_end)) for a, states in zip(self.required, required, strict=True))
        return (_Node(states, others, at_start, at_end, sure) for states in product(*own))

    def successors(self, node: _Node) -> Iterator[tuple[_Node, _History]]:
        own = [automaton.on_mark([state]) for automaton, state in zip(self.required, node.required, strict=True)]
        if all(own):
            # An automaton that has no marks lets them pass.
            others = [
                automaton.on_mark(states) if any(step is MARK for _, step, _ in automaton.program) else states
                for automaton, states in zip(self.forbidden, node.forbidden, strict=True)
            ]
            yield from ((after, (None,)) for after in self.settle(own, others, *node[2:]))
        if not node.at_end:
            ended = self.settle([[state] for state in node.required], node.forbidden, node.at_start, True, node.sure)
            yield from ((after, ()) for after in ended)
            yield from self.after_item(node)

    def after_item(self, node: _Node) -> Iterator[tuple[_Node, _History]]:
        own = [move for a, state in zip(self.required, node.required, strict=True) if (move := a.on_item(state))]
        if len(own) < len(self.required):
            return
        others = [
            [move for state in sorted(states) if (move := automaton.on_item(state))]
            for automaton, states in zip(self.forbidden, node.forbidden, strict=True)
        ]
        tests = list(dict.fromkeys(test for moves in others for test, _ in moves if test != ANYTHING))
        for passed, token in self.letters(tuple(test for test, _ in own if test != ANYTHING), tests):
            passing = {ANYTHING, *(tests[number] for number in passed)}
            reached = [[state for test, state in moves if test in passing] for moves in others]
            for after in self.settle([[state] for _, state in own], reached, False, False, node.sure and bool(token)):
                yield after, (token or {},)

    def is_goal(self, node: _Node) -> bool:
        return (
            node.at_end
            and all(a.accepts([state]) for a, state in zip(self.required, node.required, strict=True))
            and not any(a.accepts(states) for a, states in zip(self.forbidden, node.forbidden, strict=True))
        )

    def run(self) -> Verdict[Example]:
        """Breadth first, so that the witness is short."""
        begin = [(0, False)]
        first = list(self.settle([begin] * len(self.required), [begin] * len(self.forbidden), True, False, True))
        queue: deque[tuple[_Node, _History]] = deque((node, ()) for node in first)
        seen, unsure = set(first), False
        try:
            while queue:
                node, history = queue.popleft()
                if self.is_goal(node):
                    if node.sure:
                        return Verdict("yes", _example(history))
                    unsure = True
                for after, read in self.successors(node):
                    if after not in seen:
                        self.spend()
                        seen.add(after)
                        queue.append((after, history + read))
        except _TooHardError:
            unsure = True
        return Verdict("unknown" if unsure else "no")


def _example(history: _History) -> Example:
    start, end = (place for place, token in enumerate(history) if token is None)
    return Example(tuple(token for token in history if token is not None), start, end - 1)
