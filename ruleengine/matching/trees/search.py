"""Matches a tree pattern at one word, by backtracking over its dependents."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.patterns import PatternNode, TreePattern
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.limits import limit, over_limit

# By variable: a value, or a tuple of nodes. The names of `...` and the two keys below are no variables.
Bindings = dict[str, Any]

OPENED = " opened"  # the nodes whose dependents the pattern took apart, each before those below it
_UNLIKE = " unlike"  # `!=?x` waits until every variable is bound


class _State(NamedTuple):
    bindings: Bindings
    taken: frozenset[int] = frozenset()
    cursor: int = 0  # unmarked dependents match in order, from here


class Search:
    """One attempt at one word. If it fails, `furthest` is how many parts matched, and `missed` the next one."""

    __slots__ = ("_pattern", "_steps", "furthest", "missed")

    def __init__(self, pattern: TreePattern) -> None:
        self._pattern, self._steps = pattern, 0
        self.furthest = -1
        self.missed: tuple[PatternNode, Node, bool] | None = None  # with its head, and whether words were left over

    def matches(self, node: Node, tree_guards: bool = True) -> Iterator[Bindings]:
        for bindings in self._at(self._pattern.root, node, {}):
            if _settled(bindings) and (not tree_guards or self.failed_proviso(node, bindings) is None):
                yield bindings

    def failed_proviso(self, node: Node, bindings: Bindings) -> int | None:
        for number, tree_guard in enumerate(self._pattern.tree_guards):
            if any(map(_settled, self._at(tree_guard.root, node, bindings))) == tree_guard.negated:
                return number
        return None

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > 1000 and self._steps > limit("tree-steps"):
            raise LimitError(over_limit("tree-steps", f"the tree pattern at {self._pattern.root.span}"))

    def _at(self, part: PatternNode, node: Node, bindings: Bindings) -> Iterator[Bindings]:
        linked = _linked(part, node, bindings)
        if linked is None or (found := _named(part, (node,), linked)) is None:
            return
        if part.dependents is None:
            yield found
            return
        children, plan = node.left + node.right, part.plan
        # An explicit stack, since a rule may list more dependents than Python has frames.
        stack = [iter([_State({**found, OPENED: (*found.get(OPENED, ()), node)})])]
        while stack:
            state = next(stack[-1], None)
            if state is None:
                stack.pop()
                continue
            self._spend(len(children) + 1)
            done = len(stack) - 1
            if len(state.bindings[OPENED]) + done > self.furthest:
                self.furthest = len(state.bindings[OPENED]) + done
                self.missed = (plan[done], node, False) if done < len(plan) else (part, node, True)
            if done < len(plan):
                stack.append(self._choices(plan[done], node, children, state, bool(part.others)))
            elif part.others:
                others = tuple(child for at, child in enumerate(children) if at not in state.taken)
                yield state.bindings | dict.fromkeys(part.others, others)
            elif len(state.taken) == len(children):
                yield state.bindings

    def _choices(
        self, part: PatternNode, head: Node, children: list[Node], state: _State, gaps: bool
    ) -> Iterator[_State]:
        first = max(len(head.left) if part.side > 0 else 0, 0 if part.marked else state.cursor)
        last = len(head.left) if part.side < 0 else len(children)
        free = [at for at in range(first, last) if at not in state.taken]
        found = False
        for chosen, bindings in self._candidates(part, children, free, state.bindings, part.marked or gaps):
            found = True
            yield _State(bindings, state.taken.union(chosen), state.cursor if part.marked else chosen[-1] + 1)
        if part.optional and not (found and part.marked) and (absent := _named(part, (), state.bindings)) is not None:
            yield state._replace(bindings=absent)

    def _candidates(
        self, part: PatternNode, children: list[Node], free: list[int], bindings: Bindings, anywhere: bool
    ) -> Iterator[tuple[Sequence[int], Bindings]]:
        if part.many and part.marked:
            runs = _runs(part, children, free, bindings, skip=True)[-1:]
            yield from _named_runs(part, children, runs)
            return
        for start, at in enumerate(free if anywhere else free[:1]):
            if not part.test(children[at].word):
                continue
            if part.many:
                self._spend(len(free))
                yield from _named_runs(part, children, reversed(_runs(part, children, free[start:], bindings)))
            else:
                yield from (((at,), found) for found in self._at(part, children[at], bindings))


_Run = tuple[list[int], int, Bindings]  # the first so many of these dependents, and what they bind


def _runs(
    part: PatternNode, children: list[Node], free: list[int], bindings: Bindings, skip: bool = False
) -> list[_Run]:
    """Ever longer runs of dependents that pass."""
    chosen: list[int] = []
    runs = []
    for at in free:
        if (linked := _linked(part, children[at], bindings)) is not None:
            chosen.append(at)
            bindings = linked
            runs.append((chosen, len(chosen), bindings))
        elif not skip:
            break
    return runs


def _named_runs(
    part: PatternNode, children: list[Node], runs: Iterable[_Run]
) -> Iterator[tuple[Sequence[int], Bindings]]:
    for chosen, length, bindings in runs:
        if (named := _named(part, tuple(children[at] for at in chosen[:length]), bindings)) is not None:
            yield chosen[:length], named


def _linked(part: PatternNode, node: Node, bindings: Bindings) -> Bindings | None:
    """The bindings with this word's values, or None if it fails the test or disagrees with them."""
    if not part.test(node.word):
        return None
    for attribute, variable, negated in part.links:
        value = node.word.value(attribute)
        if negated:
            bindings = {**bindings, _UNLIKE: (*bindings.get(_UNLIKE, ()), (variable, value))}
        elif value and variable not in bindings:
            bindings = {**bindings, variable: value}
        elif value and bindings[variable] != value:
            return None
    return bindings


def _named(part: PatternNode, nodes: tuple[Node, ...], bindings: Bindings) -> Bindings | None:
    """A variable that a tree_guard repeats must find the same words."""
    if not part.variable:
        return bindings
    return {**bindings, part.variable: nodes} if bindings.get(part.variable, nodes) == nodes else None


def _settled(bindings: Bindings) -> bool:
    return _UNLIKE not in bindings or all(
        value and bindings.get(variable, value) != value for variable, value in bindings[_UNLIKE]
    )


def match(pattern: TreePattern, node: Node) -> Bindings | None:
    """The first way in which the pattern matches at this word."""
    if needed := pattern.root.needed:
        words = [child.word for child in node.left + node.right]
        for test in needed:
            if not any(map(test, words)):
                return None
    return next(Search(pattern).matches(node), None)
