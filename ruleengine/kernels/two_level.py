# cython: infer_types=True, nonecheck=False, initializedcheck=False
"""Two-level recognition (Koskenniemi 1983, Two-Level Morphology): a lexicon transducer and the spelling rules are
walked together along a word. That composes them lazily, for the whole composition can be too large to build."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import cython
import numpy as np

from ruleengine.kernels.support import filled, grown, indices, offsets, require, view

if not cython.compiled:
    from ruleengine.kernels.support import ConstFloat32s, ConstInt32s, ConstUInt8s, Int32s, Int64s, check_signals

# What the spelling rules are asked for in a state: the moves that may begin to write a given letter, those of them
# that a guessed stem may take, or the moves that read a given symbol of the lexicon. They may decline the first where
# it is costly, unless the search insists, as it does for a copy of the stem and for a node with many arcs.
WRITING, GUESSING, READING, INSISTING = 0, 1, 2, 4
TOO_MANY_ANALYSES, TOO_MANY_MORPHEMES = -1, -2
# The lexicon's symbols begin with epsilon, UNKNOWN, IDENTITY, the join, the capital's mark, and the end of the word.
IDENTITY = cython.declare(cython.int, 2)
END = cython.declare(cython.int, 5)
INFINITY = cython.declare(cython.float, float("inf"))
# Part of the notation's meaning: without these a word could have endless analyses.
MOST_SILENT = cython.declare(cython.int, 3)
LONGEST_GUESS = cython.declare(cython.int, 256)
# The numbers of a move. Its written code points follow them.
NEXT = cython.declare(cython.int, 0)
SYMBOL = cython.declare(cython.int, 1)
STATE = cython.declare(cython.int, 2)
ASSUMED = cython.declare(cython.int, 3)
LETTER = cython.declare(cython.int, 4)
LENGTH = cython.declare(cython.int, 5)
HEAD = cython.declare(cython.int, 6)
RECENT = cython.declare(cython.int, 1 << 15)
REFUSED = cython.declare(cython.int, 1 << 12)
MANY_ARCS = cython.declare(cython.int, 6)
DEEPEST = cython.declare(cython.int, 2000)
LOW_BITS = cython.declare(cython.longlong, 0xFFFFFFFF)


@cython.final
@cython.cclass
class Stack:
    items: Int32s
    size: cython.int

    def __init__(self) -> None:
        self.items, self.size = filled(256, 0, np.int32), 0

    @cython.cfunc
    @cython.inline
    @cython.boundscheck(False)
    @cython.exceptval(-1, check=False)
    def push(self, value: cython.int) -> cython.int:
        if self.size == len(self.items):
            self.items = grown(self.items, 2 * self.size)
        self.items[self.size] = value
        self.size += 1
        return 0

    def taken(self) -> Any:
        size, self.size = self.size, 0
        return np.asarray(self.items)[:size].copy()


@cython.final
@cython.cclass
class Recogniser:
    """The lexicon's arcs with an `origin` of 0 or more end a morpheme, and its symbols from `letters` on are letters.
    A guessed stem is a loop on IDENTITY, whose arcs have the origin -2; any other such loop is a copy of the stem.

    `stems` gives the kind of each origin that is a plain stem, and otherwise -1. Paths that differ only in that stem
    have one pattern, so that what follows from the rest is worked out once.

    `ask(state, question, symbol)` gives the moves of the spelling rules, or None if there would be too many to list.
    `both` joins two sets of assumptions about the word's features, all by number, or gives -1 if they contradict.
    """

    first: ConstInt32s
    upper: ConstInt32s
    target: ConstInt32s
    final: ConstFloat32s
    origin: ConstInt32s
    stem_kind: ConstInt32s
    letters: cython.int
    ask: Callable[[int, int, int], Sequence[Sequence[int]] | None]
    both: Callable[[int, int], int]
    stored: Stack
    moves: Int32s  # the items of `stored`
    answers: dict[int, int]
    recent: Int64s
    refused: Int64s
    # About the word in hand.
    text: ConstInt32s
    ahead: ConstInt32s
    roles: ConstUInt8s
    entered: ConstUInt8s
    end: cython.int
    guessing: cython.bint
    silent_letters: cython.int
    steps: cython.longlong
    most_steps: cython.longlong
    most_paths: cython.longlong
    most_morphemes: cython.longlong
    failure: cython.int
    matched: cython.longlong
    dead_ends: set[tuple[int, ...]]
    morphemes: Stack
    guess: Stack
    # What was found: three numbers for each path, and the guessed letters.
    paths: Stack
    found_letters: Stack
    patterns: list[tuple[int, int]]

    def __init__(self, tables: Sequence[Any], origins: Any, stems: Any, letters: int, ask: Any, both: Any) -> None:
        first, upper, _, target, _, final = tables
        require(len(first) - 1 == len(final) > 0 and len(upper) == len(target) == len(origins), "the lexicon")
        self.first, self.upper = offsets(first, len(upper), "states", np.int32), view(upper, np.int32)
        self.target = indices(target, len(final), "targets", np.int32)
        last_final = np.flatnonzero(final < INFINITY).max(initial=0)
        self.final, self.origin = view(final[: last_final + 1], np.float32), view(origins, np.int32)
        self.stem_kind, self.letters, self.ask, self.both = view(stems, np.int32), letters, ask, both
        self.stored, self.answers, self.recent = Stack(), {}, filled(2 * RECENT, 0, np.int64)
        self.morphemes, self.guess = Stack(), Stack()
        self.paths, self.found_letters, self.patterns = Stack(), Stack(), [(0, 0)]
        self.stored.push(0)

    def pattern(self, number: int) -> list[int]:
        """The origins of a path, with `-1 - kind` in the place of its first plain stem, and then its assumptions."""
        items = []
        while number:
            number, item = self.patterns[number]
            items.append(item)
        return items[::-1]

    def pattern_count(self) -> int:
        return len(self.patterns)

    def run(self, words: Sequence[Any], roles: Any, guessing: bool, limits: Sequence[int]) -> tuple[Any, ...]:
        """`words` are code points, a number for the letter ahead at each, and where each word starts and
        ends. A 0 follows each.
        `roles` has a byte for each morpheme's symbol: 0 if it may not be used, and 2 if it is the guessed one. It has
        another for each of the first states: 0 if that leads to no morpheme that may be used.

        Gives each word's number of paths, or a failure; for each path its pattern, the origin of its stem or -1, and
        where its guessed letters end; and those letters.
        """
        self.text, self.ahead = view(words[0], np.int32), view(words[1], np.int32)
        self.roles, self.entered = roles[0], roles[1]
        require(len(self.text) == len(self.ahead) and np.all(words[2] <= words[3]), "words")
        starts: ConstInt32s = indices(words[2], len(self.text), "words", np.int32)
        ends: ConstInt32s = indices(words[3], len(self.text), "words", np.int32)
        counts: Int32s = filled(len(starts), 0, np.int32)
        most_paths: cython.longlong = 3 * limits[0]
        self.most_steps, self.most_morphemes = limits[1], limits[2]
        self.paths.size = self.found_letters.size = 0
        self.dead_ends, self.refused, self.matched = set(), filled(2 * REFUSED, 0, np.int64), 0
        word: cython.int
        for word in range(len(counts)):
            paths, letters = self.paths.size, self.found_letters.size
            self.end, self.guessing, self.most_paths = ends[word], guessing, paths + most_paths
            self.steps = self.failure = self.silent_letters = self.morphemes.size = self.guess.size = 0
            if starts[word] < self.end:
                self.visit(0, 0, starts[word], 0, starts[word], 0, 0)
            if self.failure:
                self.paths.size, self.found_letters.size = paths, letters
            counts[word] = self.failure or (self.paths.size - paths) // 3
            if self.dead_ends:
                self.dead_ends = set()
            check_signals()
        return np.asarray(counts), self.paths.taken().reshape(-1, 3), self.found_letters.taken()

    @cython.cfunc
    @cython.inline
    @cython.boundscheck(False)
    @cython.exceptval(-2, check=False)
    def answer(self, state: cython.longlong, question: cython.int, symbol: cython.longlong) -> cython.int:
        """The first of the moves that answer a question: 0 if there is none, and -1 if there are too many.

        Question 3 is for the number of a pattern with one more item.
        """
        key: cython.longlong = (8 * state + question + 1) << 32 | (symbol & LOW_BITS)
        slot: cython.longlong = 2 * (((5 * state + question) * 137 + symbol) & (RECENT - 1))
        if self.recent[slot] != key:
            self.recent[slot + 1] = self.learn(key, state, question, symbol)
            self.recent[slot] = key
        return self.recent[slot + 1]

    @cython.cfunc
    def learn(self, key: Any, state: cython.int, question: cython.int, symbol: cython.int) -> cython.int:
        if key not in self.answers and question == 3:
            self.answers[key] = len(self.patterns)
            self.patterns.append((state, symbol))
        elif key not in self.answers:
            self.answers[key] = self.store(self.ask(state, question, symbol))
        return self.answers[key]

    @cython.cfunc
    def store(self, moves: Any) -> cython.int:
        last: cython.int = 0
        for move in moves or ():
            self.stored.push(last)
            last = self.stored.size - 1
            for number in move:
                self.stored.push(number)
        self.moves = self.stored.items
        return -1 if moves is None else last

    @cython.cfunc
    @cython.boundscheck(False)
    @cython.exceptval(-1, check=False)
    def visit(
        self,
        node: cython.int,
        state: cython.int,
        at: cython.int,
        assumed: cython.int,
        start: cython.int,
        silent: cython.int,
        depth: cython.int,
    ) -> cython.bint:
        """The morpheme in hand began at `start`, after `silent` in a row that wrote nothing."""
        self.steps += 1
        if not self.steps & 0xFFFFF:
            check_signals()
        if self.steps > self.most_steps or depth > DEEPEST:
            self.failure = self.failure or TOO_MANY_ANALYSES
        if self.failure:
            return False
        if node < len(self.final) and self.final[node] < INFINITY and not self.guessing:
            self.finish(state, at, assumed)
        arc: cython.int = self.first[node]
        last: cython.int = self.first[node + 1]
        looping: cython.bint = False
        while arc < last and self.upper[arc] < self.letters:
            if self.origin[arc] >= 0:
                self.end_morpheme(arc, state, at, assumed, 0 if at > start else silent + 1, depth + 1)
            elif self.target[arc] < len(self.entered) and not self.entered[self.target[arc]]:
                pass
            elif not self.upper[arc]:
                self.visit(self.target[arc], state, at, assumed, start, silent, depth + 1)
            elif self.upper[arc] != IDENTITY and self.origin[arc] == -1:
                move = self.answer(state, 2, self.upper[arc])
                self.take(move, arc, arc + 1, at, assumed, start, silent, depth + 1)
            else:
                looping = True
                if at - start < LONGEST_GUESS and (self.guessing or self.origin[arc] == -1):
                    self.take_any(arc, state, at, assumed, start, silent, depth + 1)
            arc += 1
        if arc == last or looping:
            return True
        move = self.answer(state, 4 if last - arc > MANY_ARCS else 0, self.ahead[at]) if last - arc > 1 else -1
        if move > 0:
            self.take(move, arc, last, at, assumed, start, silent, depth + 1)
        while move < 0 and arc < last:
            self.take(self.answer(state, 2, self.upper[arc]), arc, arc + 1, at, assumed, start, silent, depth + 1)
            arc += 1
        return True

    @cython.cfunc
    @cython.inline
    @cython.boundscheck(False)
    @cython.exceptval(-1, check=False)
    def take(
        self,
        move: cython.int,
        first: cython.int,
        last: cython.int,
        at: cython.int,
        assumed: cython.int,
        start: cython.int,
        silent: cython.int,
        depth: cython.int,
    ) -> cython.bint:
        """Follows each of the moves that writes what comes next, and that one of these arcs reads."""
        while move > 0:
            low: cython.int = first
            high: cython.int = last
            while high - low > 1:
                middle: cython.int = low + ((high - low) >> 1)
                if self.upper[middle] <= self.moves[move + SYMBOL]:
                    low = middle
                else:
                    high = middle
            if self.upper[low] == self.moves[move + SYMBOL] and (now := self.assuming(move, at, assumed)) >= 0:
                after: cython.int = at + self.moves[move + LENGTH]
                self.visit(self.target[low], self.moves[move + STATE], after, now, start, silent, depth)
            move = self.moves[move + NEXT]
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def take_any(
        self,
        arc: cython.int,
        state: cython.int,
        at: cython.int,
        assumed: cython.int,
        start: cython.int,
        silent: cython.int,
        depth: cython.int,
    ) -> cython.bint:
        move: cython.int
        if self.upper[arc] == IDENTITY:
            move = self.answer(state, 1 if self.origin[arc] == -2 else 4, self.ahead[at])
        else:
            move = self.answer(state, 2, self.upper[arc])
        guessed: cython.bint = self.origin[arc] == -2
        while move > 0:
            length: cython.int = self.moves[move + LENGTH]
            quiet: cython.bint = not length and self.upper[arc] == IDENTITY
            if (not quiet or self.silent_letters < MOST_SILENT) and (now := self.assuming(move, at, assumed)) >= 0:
                self.silent_letters += quiet
                if guessed:
                    self.guess.push(self.moves[move + LETTER])
                self.visit(self.target[arc], self.moves[move + STATE], at + length, now, start, silent, depth)
                self.guess.size -= guessed
                self.silent_letters -= quiet
            move = self.moves[move + NEXT]
        return True

    @cython.cfunc
    @cython.inline
    @cython.boundscheck(False)
    @cython.exceptval(-2, check=False)
    def assuming(self, move: cython.int, at: cython.int, assumed: cython.int) -> cython.int:
        """The assumptions after a move, or -1 if it writes something other than the text, or contradicts them."""
        index: cython.int
        for index in range(self.moves[move + LENGTH]):
            if at + index == self.end or self.text[at + index] != self.moves[move + HEAD + index]:
                return -1
            self.matched += 1
        more: cython.int = self.moves[move + ASSUMED]
        return self.both(assumed, more) if assumed and more and assumed != more else assumed | more

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def end_morpheme(
        self,
        arc: cython.int,
        state: cython.int,
        at: cython.int,
        assumed: cython.int,
        silent: cython.int,
        depth: cython.int,
    ) -> cython.bint:
        role: cython.int = self.roles[self.upper[arc]]
        guessing: cython.bint = self.guessing
        if not role or silent > MOST_SILENT or (role == 2 and (silent or not guessing)):
            return False
        # Most ends of morphemes lead nowhere, as the next letter alone shows. That holds for every word of the run.
        usual: cython.bint = not assumed and not silent and not self.silent_letters
        where: cython.longlong = (2 * self.target[arc] + (guessing and role != 2)) * (LOW_BITS + 1) + state
        letter: cython.longlong = self.ahead[at] + 2 if at < self.end else 1
        slot: cython.longlong = 2 * ((self.target[arc] * 701 + state * 31 + letter) & (REFUSED - 1))
        if usual and self.refused[slot] == where and self.refused[slot + 1] == letter:
            return False
        matched: cython.longlong = self.matched
        # Only a long search remembers where it found nothing, which keeps it from growing exponentially.
        point = None
        if self.steps > 200:
            point = self.target[arc], state, at, assumed, silent, guessing and role != 2, self.silent_letters
            if point in self.dead_ends:
                self.matched += 1
                return False
        if self.morphemes.size >= self.most_morphemes:
            self.failure = TOO_MANY_MORPHEMES
        found: cython.int = self.paths.size
        self.morphemes.push(self.origin[arc])
        self.guessing = guessing and role != 2
        self.visit(self.target[arc], state, at, assumed, at, silent, depth)
        self.guessing = guessing
        self.morphemes.size -= 1
        if usual and found == self.paths.size and matched == self.matched and not self.failure:
            self.refused[slot], self.refused[slot + 1] = where, letter
        if point is not None and found == self.paths.size:
            self.dead_ends.add(point)
        return True

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def finish(self, state: cython.int, at: cython.int, assumed: cython.int) -> cython.bint:
        move: cython.int = self.answer(state, 2, END)
        index: cython.int
        while move > 0:
            if (now := self.assuming(move, at, assumed)) >= 0 and at + self.moves[move + LENGTH] == self.end:
                pattern: cython.int = 0
                stem: cython.int = -1
                for index in range(self.morphemes.size):
                    item: cython.int = self.morphemes.items[index]
                    if stem < 0 and not self.guess.size and self.stem_kind[item] >= 0:
                        stem, item = item, -1 - self.stem_kind[item]
                    pattern = self.answer(pattern, 3, item)
                for index in range(self.guess.size):
                    self.found_letters.push(self.guess.items[index])
                self.paths.push(self.answer(pattern, 3, now))
                self.paths.push(stem)
                self.paths.push(self.found_letters.size)
                if self.paths.size > self.most_paths:
                    self.failure = TOO_MANY_ANALYSES
            move = self.moves[move + NEXT]
        return True
