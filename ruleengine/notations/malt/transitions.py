"""The parser's state for a batch. A learner steps many sentences together through it."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from ruleengine.kernels import transitions
from ruleengine.kernels.support import view

Ints = NDArray[np.intp]
Mask = NDArray[np.bool_]

MOVES, LINKS, CHANGING = transitions.MOVES, transitions.LINKS, transitions.CHANGING
SHIFT, REDUCE, LEFT_ARC, RIGHT_ARC = range(len(MOVES))
HEAD, LEFT, RIGHT, LEFT2, RIGHT2, BEFORE, AFTER, BELOW, NEXT = range(len(LINKS))
REL, LEFTS, RIGHTS = range(len(CHANGING))
INITIALS = ("SH", "RE", "LA", "RA")


def move_named(name: str) -> int | None:
    """`leftArc` is also `Left-Arc`, `LEFT_ARC` and `LA`."""
    plain = name.lower().replace("-", "").replace("_", "")
    return next(
        (move for move, names in enumerate(zip(MOVES, INITIALS, strict=True)) if plain in map(str.lower, names)), None
    )


class Configurations:
    """The arcs of all sentences, and the top of the stack and front of the input of those being parsed."""

    def __init__(self, bounds: Ints, attributes: NDArray[np.int32], *, eager: bool) -> None:
        """`bounds` has the offsets of the sentences; `attributes` a row of codes an attribute, 0 where absent."""
        size = int(bounds[-1]) + 1
        self.eager = eager
        self.columns = np.zeros((len(CHANGING) + len(attributes), size), np.int32)
        self.columns[len(CHANGING) :, 1:] = attributes
        self.links = np.zeros((len(LINKS), size), np.int64)
        self.first_words: Ints = bounds[:-1][bounds[1:] > bounds[:-1]] + 1
        self.links[BEFORE, 1:] = np.arange(size - 1)
        self.links[BEFORE, self.first_words] = 0
        self.links[AFTER, 1:] = np.arange(2, size + 1)
        self.links[AFTER, bounds[1:]] = 0
        self.links[NEXT] = self.links[AFTER]
        self.kernel = transitions.Configuration(self.links, self.columns, eager)
        self.top: Ints = np.zeros(0, np.intp)
        self.front: Ints = np.zeros(0, np.intp)

    def begin(self, first_words: Ints) -> None:
        """Start on more sentences, beside those in progress."""
        self.top = np.concatenate([self.top, np.zeros_like(first_words)])
        self.front = np.concatenate([self.front, first_words])

    def legal(self) -> Mask:
        """Which of the four moves each sentence in progress may make."""
        stacked, attached = self.top != 0, self.links[HEAD].take(self.top) != 0
        return np.column_stack([np.ones(len(stacked), bool), attached, stacked ^ attached, stacked])

    def advance(self, moves: Ints, relations: Ints) -> None:
        """Make one legal move in each sentence, and let go of those whose input is then empty."""
        top, front = self.top.astype(np.int64), self.front.astype(np.int64)
        self.kernel.advance(
            view(top, np.int64), view(front, np.int64), view(moves, np.int64), view(relations, np.int32)
        )
        self.top, self.front = top[front != 0], front[front != 0]
