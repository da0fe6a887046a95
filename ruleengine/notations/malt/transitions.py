"""The parser's state for many sentences at once, and the moves that change it.

Nivre (2003), "An efficient algorithm for projective dependency parsing", for the arc-eager system; Nivre (2004),
"Incrementality in deterministic dependency parsing", for the arc-standard one.

Words are numbered from 1 across the whole batch, and 0 is the word that is not there. The stack and the input are
linked lists, so that every position a rule can name is reached by following links from `s0` or `i0`.
"""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]

MOVES = ("shift", "reduce", "leftArc", "rightArc")
SHIFT, REDUCE, LEFT_ARC, RIGHT_ARC = range(4)

# `below` leads down the stack and `next` along the input; rules spell those two as s1, s2, ... and i1, i2, ...
LINKS = ("head", "left", "right", "left2", "right2", "before", "after", "below", "next")
HEAD, LEFT, RIGHT, LEFT2, RIGHT2, BEFORE, AFTER, BELOW, NEXT = range(9)

# The attributes that parsing changes: the first rows of `Configurations.columns`.
CHANGING = ("rel", "lefts", "rights")
REL, LEFTS, RIGHTS = range(3)


class Configurations:
    """The arcs of all sentences, and the top of the stack and front of the input of those being parsed."""

    def __init__(self, bounds: Ints, attributes: NDArray[np.int32], *, eager: bool) -> None:
        """`bounds` has the offsets of the sentences; `attributes` a row of codes an attribute, 0 where absent."""
        size = int(bounds[-1]) + 1
        self.eager = eager
        self.columns = np.zeros((len(CHANGING) + len(attributes), size), np.int32)
        self.columns[len(CHANGING) :, 1:] = attributes
        self.links = np.zeros((len(LINKS), size), np.intp)
        filled = bounds[1:] > bounds[:-1]
        self.first_words: Ints = bounds[:-1][filled] + 1
        self.links[BEFORE, 1:] = np.arange(size - 1)
        self.links[BEFORE, self.first_words] = 0
        self.links[AFTER, 1:] = np.arange(2, size + 1)
        self.links[AFTER, bounds[1:]] = 0
        self.links[NEXT] = self.links[AFTER]
        self.top: Ints = np.zeros(0, np.intp)
        self.front: Ints = np.zeros(0, np.intp)

    def begin(self, first_words: Ints) -> None:
        """Start on more sentences, beside those in progress."""
        self.top = np.concatenate([self.top, np.zeros_like(first_words)])
        self.front = np.concatenate([self.front, first_words])

    def legal(self) -> Mask:
        """Which of the four moves each sentence in progress may make."""
        legal = np.empty((len(self.top), len(MOVES)), np.bool_)
        stacked = self.top != 0
        attached = self.links[HEAD].take(self.top) != 0
        legal[:, SHIFT] = True
        legal[:, REDUCE] = attached
        legal[:, LEFT_ARC] = stacked ^ attached
        legal[:, RIGHT_ARC] = stacked
        return legal

    def advance(self, moves: Ints, relations: Ints) -> None:
        """Make one legal move in each sentence, and let go of those whose input is then empty."""
        top, front, below, following = self.top, self.front, self.links[BELOW], self.links[NEXT]
        leftward = (moves == LEFT_ARC).nonzero()[0]
        rightward = (moves == RIGHT_ARC).nonzero()[0]
        if len(leftward):
            self._attach(front[leftward], top[leftward], relations[leftward], LEFT, LEFT2, LEFTS)
        if len(rightward):
            self._attach(top[rightward], front[rightward], relations[rightward], RIGHT, RIGHT2, RIGHTS)
        pushes = moves == SHIFT
        if self.eager:
            pushes[rightward] = True
        below[front] = top  # Read only once the word has been pushed.
        self.top = np.where(pushes, front, below.take(top))
        self.front = np.where(pushes, following.take(front), front)
        if not self.eager:
            following[top[rightward]] = following[front[rightward]]
            self.front[rightward] = top[rightward]
        going = self.front.nonzero()[0]
        if len(going) < len(front):
            self.top, self.front = self.top[going], self.front[going]

    def _attach(self, heads: Ints, dependents: Ints, relations: Ints, side: int, second: int, count: int) -> None:
        self.links[HEAD][dependents] = heads
        self.links[second][heads] = self.links[side][heads]
        self.links[side][heads] = dependents
        self.columns[REL][dependents] = relations
        self.columns[count][heads] += 1


def join_fragments(heads: Ints, bounds: Ints) -> tuple[Ints, Ints]:
    """Make each sentence one tree, in place. Returns the roots, and the other headless words, now under them."""
    ancestor = np.where(heads == 0, np.arange(len(heads)), heads)
    while not np.array_equal(higher := ancestor[ancestor], ancestor):
        ancestor = higher
    headless = (heads == 0).nonzero()[0][1:]
    sentence = np.searchsorted(bounds, headless)
    order = np.lexsort((-np.bincount(ancestor)[headless], sentence))
    headless = headless[order]
    is_root = np.diff(sentence, prepend=-1) != 0
    roots, strays = headless[is_root], headless[~is_root]
    heads[strays] = roots[np.cumsum(is_root)[~is_root] - 1]
    return roots, strays
