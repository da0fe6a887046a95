"""What each arc-eager move costs: the number of gold arcs that it puts out of reach.

Goldberg and Nivre (2012), "A dynamic oracle for arc-eager dependency parsing".
"""

from __future__ import annotations

import numpy as np

from ruleengine.notations.malt.transitions import HEAD, LEFT_ARC, MOVES, REDUCE, RIGHT_ARC, SHIFT, Configurations, Ints

ILLEGAL = 1000


class Oracle:
    """Follows the sentences of `state` through whatever moves are made, right or wrong."""

    def __init__(self, state: Configurations, gold_heads: Ints) -> None:
        self._state = state
        size = len(gold_heads) + 1
        # A root's head is a word after all the others: within reach for as long as the root has no other.
        self._gold = np.where(gold_heads == 0, size - 1, gold_heads)
        self._on_stack = np.zeros(size, np.bool_)
        self._dependents_in_input = np.bincount(self._gold, minlength=size)
        self._headless_dependents_on_stack = np.zeros(size, np.intp)

    def costs(self) -> Ints:
        """A row a sentence in progress, with the cost of each move."""
        top, front = self._state.top, self._state.front
        front_head = self._gold[front]
        head_on_stack = self._on_stack[front_head]
        stranded = self._headless_dependents_on_stack[front]
        costs = np.empty((len(top), len(MOVES)), np.intp)
        costs[:, SHIFT] = stranded + head_on_stack
        costs[:, REDUCE] = self._dependents_in_input[top]
        costs[:, LEFT_ARC] = costs[:, REDUCE] + (self._gold[top] > front)
        costs[:, RIGHT_ARC] = stranded + ((front_head != top) & (head_on_stack | (front_head > front)))
        costs[~self._state.legal()] = ILLEGAL
        return costs

    def gold_arc(self) -> tuple[Ints, Ints]:
        """The move that would make a gold arc now, and its dependent; both are 0 where there is none."""
        top, front = self._state.top, self._state.front
        leftward = (self._gold[top] == front) & (self._state.links[HEAD][top] == 0)
        rightward = self._gold[front] == top
        return leftward * LEFT_ARC + rightward * RIGHT_ARC, leftward * top + rightward * front

    def advance(self, moves: Ints, relations: Ints) -> None:
        top, front = self._state.top, self._state.front
        pushes = (moves == SHIFT) | (moves == RIGHT_ARC)
        self._on_stack[front[pushes]] = True
        self._on_stack[top[~pushes]] = False
        self._dependents_in_input[self._gold[front[pushes]]] -= 1
        self._headless_dependents_on_stack[self._gold[front[moves == SHIFT]]] += 1
        self._headless_dependents_on_stack[self._gold[top[moves == LEFT_ARC]]] -= 1
        self._state.advance(moves, relations)
