"""Walks the trie of a back-off language model, and spells out the lines of its files.

Katz (1987), "Estimation of probabilities from sparse data"; the layout is that of Heafield (2011), "KenLM".
"""

from __future__ import annotations

import cython
import numpy as np

from ruleengine.kernels.support import filled, indices, offsets, require, view
from ruleengine.model.arrays import Floats, Ints

if not cython.compiled:
    from ruleengine.kernels.support import (
        ConstFloat32s,
        ConstFloat64s,
        ConstInt32s,
        ConstInt64s,
        ConstUInt8s,
        Float64s,
        Int32s,
        UInt8s,
    )


@cython.final
@cython.cclass
class Trie:
    """The arrays of a `LanguageModel`. Node 0 is the empty history, and word w's own node is w + 1."""

    words: ConstInt32s
    first_children: ConstInt32s
    suffixes: ConstInt32s
    precise: cython.bint
    logs: ConstFloat64s
    backoffs: ConstFloat64s
    short_logs: ConstFloat32s
    short_backoffs: ConstFloat32s
    log: cython.double

    def __init__(self, words: Ints, first_children: Ints, suffixes: Ints, logs: Floats, backoffs: Floats) -> None:
        self.words, self.first_children = view(words, np.int32), view(first_children, np.int32)
        self.suffixes, self.precise = view(suffixes, np.int32), logs.dtype == np.float64
        if self.precise:
            self.logs, self.backoffs = view(logs, np.float64), view(backoffs, np.float64)
        else:
            self.short_logs, self.short_backoffs = view(logs, np.float32), view(backoffs, np.float32)

    @cython.cfunc
    def child(self, history: cython.int, word: cython.int) -> cython.int:
        """0 if the word never followed the history."""
        if history == 0:
            return word + 1
        low: cython.int = self.first_children[history]
        size: cython.int = self.first_children[history + 1] - low
        if size <= 0:
            return 0
        while size > 1:
            half: cython.int = size >> 1
            low += half & -cython.cast(cython.int, self.words[low + half] <= word)  # A branch here cannot be predicted.
            size -= half
        return low if self.words[low] == word else 0

    @cython.cfunc
    def walk(self, state: cython.int, word: cython.int) -> cython.int:
        """The state after the word. Its log probability is left in `log`."""
        log: cython.double = 0
        node: cython.int = self.child(state, word)
        while node == 0:
            log += self.backoffs[state] if self.precise else self.short_backoffs[state]
            if self.suffixes[state] >= state:
                require(False, "suffixes")
            state = self.suffixes[state]
            node = self.child(state, word)
        self.log = log + (self.logs[node] if self.precise else self.short_logs[node])
        if node < len(self.suffixes):
            return node
        # The longest n-grams are no histories: the next word sees all but their first.
        return self.child(self.suffixes[state], word) if state else 0

    def follow(self, state: cython.int, word: cython.int) -> tuple[float, int]:
        """One word's log probability and the state after it."""
        after: cython.int = self.walk(state, word)
        return self.log, after

    def advance(self, states: Ints, tokens: Ints) -> tuple[Floats, Ints]:
        """Each token's log probability and the state after it. A state of -1 goes on from the token before."""
        before: ConstInt32s = view(states, np.int32)
        words: ConstInt32s = view(tokens, np.int32)
        logs: Float64s = filled(len(words), 0, np.float64)
        after: Int32s = filled(len(words), 0, np.int32)
        state: cython.int = 0
        at: cython.Py_ssize_t
        for at in range(len(words)):
            state = self.walk(before[at] if before[at] >= 0 else state, words[at])
            logs[at], after[at] = self.log, state
        return np.asarray(logs), np.asarray(after)


@cython.cfunc
@cython.inline
@cython.boundscheck(False)
def _put_digits(
    text: UInt8s, at: cython.Py_ssize_t, number: cython.ulonglong, decimals: cython.int
) -> cython.Py_ssize_t:
    """Writes the number with a point before its last `decimals` digits, and gives the place after it."""
    digits: cython.int = 1
    power: cython.ulonglong = 10
    while digits < 19 and (digits <= decimals or power <= number):
        digits += 1
        power *= 10
    end: cython.Py_ssize_t = at + digits + (decimals > 0)
    at = end
    place: cython.int
    for place in range(digits):
        if place == decimals > 0:
            at -= 1
            text[at] = ord(".")
        at -= 1
        text[at] = ord("0") + number % 10
        number //= 10
    return end


@cython.boundscheck(False)
def spelled_lines(data: bytes, bounds: Ints, grams: Ints, before: Ints, after: Ints, decimals: cython.int) -> bytes:
    """A line for each n-gram: a number, its words and a number, between tabs. Either row of numbers may be empty.

    Word w runs from `bounds[w]` to `bounds[w + 1]` in the data. Numbers are given in units of their last decimal.
    """
    letters: ConstUInt8s = view(np.frombuffer(data, np.uint8), np.uint8)
    starts: ConstInt32s = offsets(bounds, len(data), "words", np.int32)
    words: ConstInt32s = indices(grams.ravel(), len(bounds) - 1, "words", np.int32)
    firsts: ConstInt64s = view(before, np.int64)
    lasts: ConstInt64s = view(after, np.int64)
    length: cython.Py_ssize_t = grams.shape[0]
    lines: cython.Py_ssize_t = grams.shape[1]
    require(length > 0 and len(firsts) in (0, lines) and len(lasts) in (0, lines) and 0 <= decimals < 18, "numbers")
    size: cython.Py_ssize_t = lines * 44  # two signs, points, tabs and runs of 19 digits
    at: cython.Py_ssize_t
    for at in range(len(words)):
        size += starts[words[at] + 1] - starts[words[at]] + 1
    text: UInt8s = view(np.empty(size, np.uint8), np.uint8)
    line: cython.Py_ssize_t
    place: cython.Py_ssize_t
    letter: cython.Py_ssize_t
    at = 0
    for line in range(lines):
        if len(firsts):
            text[at] = ord("-")
            at = _put_digits(text, at + (firsts[line] < 0), abs(firsts[line]), decimals)
            text[at] = ord("\t")
            at += 1
        for place in range(length):
            word: cython.int = words[place * lines + line]
            for letter in range(starts[word], starts[word + 1]):
                text[at] = letters[letter]
                at += 1
            text[at] = ord(" ")
            at += 1
        if len(lasts):
            text[at - 1], text[at] = ord("\t"), ord("-")
            at = _put_digits(text, at + (lasts[line] < 0), abs(lasts[line]), decimals) + 1
        text[at - 1] = ord("\n")
    return np.asarray(text)[:at].tobytes()
