"""The morphotactics as a finite automaton: a shift-reduce parser whose sets of stacks are its states."""

from collections import defaultdict
from functools import cache
from typing import TypeAlias

from ruleengine.algorithms import categories
from ruleengine.algorithms.categories import Atom, Category
from ruleengine.algorithms.transducer import shapes
from ruleengine.algorithms.transducer.morphotactics import Morphotactics, Node

Stacks: TypeAlias = frozenset[tuple[Node, ...]]
START: Stacks = frozenset({()})
# Prefixes and suffixes can nest without end, which no finite automaton can follow.
DEEPEST = 3
# After two categories have combined in one way, these further steps give just what waiting would have given.
_ASSOCIATIVE = {">B": {">", ">B"}, "<": {"<B"}, "<B": {"<B"}}


class ShiftReduce:
    def __init__(self, tactics: Morphotactics) -> None:
        self._tactics = tactics
        self._grows: dict[Category, set[tuple[str, Category]]] = defaultdict(set)
        self._pairs = set[tuple[Category, Category]]()
        for left, right, _ in shapes.closure(list({categories.bare(kind.category): 0 for kind in tactics.kinds}))[1]:
            self._grows[left].update(categories.combinations(left, right))
            self._pairs.add((left, right))
        self._may_wait = cache(self._worth_waiting)

    def _worth_waiting(self, left: Node, right: Node) -> bool:
        """Whether the right one can grow into something that makes with the left what combining now cannot."""
        first, second = categories.bare(left.category), categories.bare(right.category)
        alike = {step for name, _ in self._tactics.combine(left, right) for step in _ASSOCIATIVE.get(name, ())}
        agenda = [(second, False)]
        for category, is_new in agenda:
            agenda += {(whole, is_new or name not in alike) for name, whole in self._grows[category]} - set(agenda)
        return any(is_new and (first, category) in self._pairs for category, is_new in agenda)

    def shifted(self, stacks: Stacks, kind: int) -> Stacks:
        tactics = self._tactics
        agenda = [(*stack, tactics.node(tactics.kinds[kind].category)) for stack in stacks]
        for stack in agenda:
            agenda += [(*stack[:-2], whole) for _, whole in tactics.combine(*stack[-2:])] if len(stack) > 1 else []
        return frozenset(one for one in agenda if len(one) == 1 or (len(one) <= DEEPEST and self._may_wait(*one[-2:])))

    def words(self, stacks: Stacks) -> list[Atom]:
        made = (stack[0].category for stack in stacks if len(stack) == 1)
        return sorted((one for one in made if isinstance(one, Atom) and one.name in self._tactics.words), key=repr)
