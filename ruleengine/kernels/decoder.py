"""The search of phrase-based translation: a stack of hypotheses for each number of source words covered.

Koehn (2004), "Pharaoh: a beam search decoder". A stack is filled from its most promising extensions down, as in the
cube pruning of Huang and Chiang (2007), so the language model is asked once a stack, and only about those.
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from ruleengine.kernels.support import filled, grown, view
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.limits import check_limit, limit

if not cython.compiled:
    from ruleengine.kernels.support import (
        ConstFloat64s,
        ConstInt32s,
        ConstInt64s,
        Float64s,
        Int32s,
        Int64s,
        check_signals,
    )

# What a factor of 0 counts for: less than any other, and yet a number, so that the rest still decides.
LOG_ZERO = -1000.0
# Extensions that are scored for each place in the beam.
TRIED = 4

# A hypothesis that may never get back to a word that it skipped is the first to be pruned.
_STRANDED = cython.declare(cython.double, -1e13)
_FULL = cython.declare(cython.longlong, 0xFFFFFFFF)  # A coverage has 32 words to a chunk.


@cython.final
@cython.cclass
class _Heap:
    """Gives the highest key first; of equal ones, the lowest item."""

    keys: Float64s
    items: Int64s
    size: cython.longlong
    key: cython.double  # of the item last taken

    def __init__(self) -> None:
        self.keys, self.items, self.size = filled(1024, 0, np.float64), filled(1024, 0, np.int64), 0

    @cython.cfunc
    @cython.inline
    def precedes(self, at: cython.longlong, key: cython.double, item: cython.longlong) -> cython.bint:
        return self.keys[at] > key or (self.keys[at] == key and self.items[at] < item)

    @cython.cfunc
    def push(self, key: cython.double, item: cython.longlong) -> cython.void:
        at: cython.longlong = self.size
        if at == len(self.keys):
            self.keys, self.items = grown(self.keys, 2 * at), grown(self.items, 2 * at)
        self.size += 1
        while at and not self.precedes((at - 1) >> 1, key, item):
            self.keys[at], self.items[at] = self.keys[(at - 1) >> 1], self.items[(at - 1) >> 1]
            at = (at - 1) >> 1
        self.keys[at], self.items[at] = key, item

    @cython.cfunc
    def pop(self) -> cython.longlong:
        top: cython.longlong = self.items[0]
        self.key = self.keys[0]
        self.size -= 1
        key: cython.double = self.keys[self.size]
        item: cython.longlong = self.items[self.size]
        at: cython.longlong = 0
        while 2 * at + 1 < self.size:
            child: cython.longlong = 2 * at + 1
            if child + 1 < self.size and self.precedes(child + 1, self.keys[child], self.items[child]):
                child += 1
            if not self.precedes(child, key, item):
                break
            self.keys[at], self.items[at] = self.keys[child], self.items[child]
            at = child
        self.keys[at], self.items[at] = key, item
        return top


@cython.final
@cython.cclass
class Search:
    """Translates one sentence after another. Scores are logarithms.

    An option is one translation of one run of source words. Those of a run are neighbours, the best estimate first.
    A hypothesis adds an option to an earlier hypothesis; number 0 is the empty one.
    """

    # By option
    option_scores: ConstFloat64s
    estimates: ConstFloat64s  # with what the language model says of its words alone
    word_bounds: ConstInt64s
    words: ConstInt32s  # as the language model numbers them
    spellings: ConstInt32s  # the same words, numbered so that only equal ones are equal

    trie: Any
    start_state: cython.int
    end_word: cython.int  # -1 if the end of a sentence is not scored
    distortion: cython.double
    jump: cython.longlong
    beam: cython.longlong

    # Of the sentence in hand
    length: cython.longlong
    longest: cython.longlong
    runs: ConstInt64s  # the first option of each run, by its start and length
    walls: ConstInt64s  # for each word, how far the search may go on while that word is left out
    futures: Float64s  # the best estimate for the words from one place up to another
    chunks: cython.longlong  # of a coverage

    # By hypothesis
    size: cython.longlong
    parents: Int32s
    options: Int32s
    starts: Int32s
    ends: Int32s
    states: Int32s
    rivals: Int32s  # the next of those that were recombined with it, or 0
    scores: Float64s
    outlooks: Float64s  # the estimate for all that is left to do
    coverages: Int64s

    kept: Int32s  # the hypotheses of each stack, the best first
    stack_bounds: Int64s
    heap: _Heap
    extensions: Int64s  # four numbers each: hypothesis, run, option and start
    extension_outlooks: Float64s
    queried_states: Int32s
    queried_words: Int32s
    slots: Int32s

    def __init__(
        self,
        scores: Floats,
        estimates: Floats,
        word_bounds: Ints,
        words: Ints,
        spellings: Ints,
        trie: Any,
        edges: tuple[int, int],
        distortion: float,
        jump: int,
        beam: int,
    ) -> None:
        """`edges` are the language model's first state and last word. `distortion` is the score of a jump of 1."""
        self.option_scores, self.estimates = view(scores, np.float64), view(estimates, np.float64)
        self.word_bounds, self.words = view(word_bounds, np.int64), view(words, np.int32)
        self.spellings, self.trie, self.heap = view(spellings, np.int32), trie, _Heap()
        self.start_state, self.end_word = edges
        self.distortion, self.jump, self.beam = distortion, jump, beam
        self.parents, self.options, self.starts = filled(1, 0, np.int32), filled(1, 0, np.int32), filled(1, 0, np.int32)
        self.ends, self.states, self.rivals = filled(1, 0, np.int32), filled(1, 0, np.int32), filled(1, 0, np.int32)
        self.scores, self.outlooks = filled(1, 0, np.float64), filled(1, 0, np.float64)
        self.kept, self.slots, self.coverages = filled(1, 0, np.int32), filled(1, 0, np.int32), filled(1, 0, np.int64)
        self.extensions, self.extension_outlooks = filled(4, 0, np.int64), filled(1, 0, np.float64)
        self.queried_states, self.queried_words = filled(1, 0, np.int32), filled(1, 0, np.int32)

    def run(self, runs: Ints, longest: cython.longlong, walls: Ints) -> None:
        """`runs[start * longest + length - 1]` is a run's first option. Every word must have one of its own."""
        self.runs, self.longest, self.length = view(runs, np.int64), longest, (len(runs) - 1) // longest
        self.walls = view(walls, np.int64)
        self.chunks, self.size = (self.length >> 5) + 1, 1
        self.coverages = filled(len(self.parents) * self.chunks, 0, np.int64)
        self.stack_bounds = filled(self.length + 2, 1, np.int64)
        self.estimate_futures()
        self.stack_bounds[0], self.states[0], self.outlooks[0] = 0, self.start_state, self.future(0, self.length)
        most: cython.longlong = limit("hypotheses")
        covered: cython.longlong
        for covered in range(1, self.length + 1):
            first: cython.longlong = self.size
            self.gather(covered, most)
            self.extend(most)
            self.score(first, covered == self.length)
            self.prune(first, covered)
            check_signals()

    @cython.cfunc
    def estimate_futures(self) -> cython.void:
        side: cython.longlong = self.length + 1
        self.futures = filled(side * side, 0, np.float64)
        start: cython.longlong
        end: cython.longlong
        size: cython.longlong
        for start in range(self.length - 1, -1, -1):
            for end in range(start + 1, side):
                best: cython.double = -1e300
                for size in range(1, min(self.longest, end - start) + 1):
                    run: cython.longlong = start * self.longest + size - 1
                    if self.runs[run] < self.runs[run + 1]:
                        best = max(best, self.estimates[self.runs[run]] + self.future(start + size, end))
                self.futures[start * side + end] = best

    @cython.cfunc
    @cython.inline
    def future(self, start: cython.longlong, end: cython.longlong) -> cython.double:
        return self.futures[start * (self.length + 1) + end]

    @cython.cfunc
    @cython.inline
    def covers(self, hypothesis: cython.longlong, word: cython.longlong) -> cython.bint:
        return self.coverages[hypothesis * self.chunks + (word >> 5)] >> (word & 31) & 1 == 1

    @cython.cfunc
    def next_word(self, hypothesis: cython.longlong, word: cython.longlong, covered: cython.bint) -> cython.longlong:
        """The first from this one on that is covered, or that is not; the sentence's length if there is none."""
        while word < self.length and self.covers(hypothesis, word) != covered:
            chunk: cython.longlong = self.coverages[hypothesis * self.chunks + (word >> 5)]
            word = (word | 31) + 1 if chunk == (0 if covered else _FULL) else word + 1
        return min(word, self.length)

    @cython.cfunc
    def gather(self, covered: cython.longlong, most: cython.longlong) -> cython.void:
        """Puts on the heap the best option of each run that would bring a kept hypothesis into this stack."""
        self.heap.size = 0
        size: cython.longlong
        at: cython.longlong
        start: cython.longlong
        for size in range(1, min(self.longest, covered) + 1):
            for at in range(self.stack_bounds[covered - size], self.stack_bounds[covered - size + 1]):
                parent: cython.longlong = self.kept[at]
                last: cython.longlong = self.ends[parent]
                first_gap: cython.longlong = self.next_word(parent, 0, False)
                rest: cython.double = 0
                frontier: cython.longlong = self.length  # after the last word that is covered
                gap: cython.longlong = first_gap
                while gap < self.length:
                    gap_end: cython.longlong = self.next_word(parent, gap, True)
                    rest += self.future(gap, gap_end)
                    frontier = gap if gap_end == self.length else self.length
                    gap = self.next_word(parent, gap_end, False)
                gap = first_gap
                while gap < self.length:
                    gap_end = self.next_word(parent, gap, True)
                    next_gap: cython.longlong = self.next_word(parent, gap_end, False)
                    for start in range(max(gap, last - self.jump), min(gap_end - size, last + self.jump) + 1):
                        run: cython.longlong = start * self.longest + size - 1
                        end: cython.longlong = start + size
                        if self.runs[run] == self.runs[run + 1] or (start > first_gap and end > self.walls[first_gap]):
                            continue
                        outlook: cython.double = 0
                        if covered < self.length:
                            skipped: cython.longlong = first_gap
                            if start == first_gap:
                                skipped = end if end < gap_end else next_gap
                            outlook = rest - self.future(gap, gap_end) + self.future(gap, start)
                            outlook += self.future(end, gap_end) + self.distortion * abs(end - skipped)
                            if max(abs(end - skipped), frontier - skipped) > self.jump:
                                outlook += _STRANDED
                        self.offer(parent, start, run, outlook, most)
                    gap = next_gap

    @cython.cfunc
    def offer(
        self,
        parent: cython.longlong,
        start: cython.longlong,
        run: cython.longlong,
        outlook: cython.double,
        most: cython.longlong,
    ) -> cython.void:
        number: cython.longlong = self.heap.size
        if number == len(self.extension_outlooks):
            if number > most:
                check_limit("hypotheses", number, "this sentence")
            self.extensions = grown(self.extensions, 8 * number)
            self.extension_outlooks = grown(self.extension_outlooks, 2 * number)
        self.extensions[4 * number], self.extensions[4 * number + 1] = parent, run
        self.extensions[4 * number + 2], self.extensions[4 * number + 3] = self.runs[run], start
        self.extension_outlooks[number] = outlook
        self.heap.push(self.promise(number), number)

    @cython.cfunc
    @cython.inline
    def promise(self, extension: cython.longlong) -> cython.double:
        parent: cython.longlong = self.extensions[4 * extension]
        jumped: cython.longlong = abs(self.extensions[4 * extension + 3] - self.ends[parent])
        estimate: cython.double = self.estimates[self.extensions[4 * extension + 2]]
        return self.scores[parent] + self.distortion * jumped + estimate + self.extension_outlooks[extension]

    @cython.cfunc
    def make_room(self) -> cython.void:
        size = 2 * self.size + 1024
        self.parents, self.options = grown(self.parents, size), grown(self.options, size)
        self.starts, self.ends, self.kept = grown(self.starts, size), grown(self.ends, size), grown(self.kept, size)
        self.states, self.rivals = grown(self.states, size), grown(self.rivals, size)
        self.scores, self.outlooks = grown(self.scores, size), grown(self.outlooks, size)
        self.coverages = grown(self.coverages, size * self.chunks)

    @cython.cfunc
    def extend(self, most: cython.longlong) -> cython.void:
        """Makes hypotheses of the most promising extensions, as yet without the language model."""
        enough: cython.longlong = self.size + self.beam * TRIED
        at: cython.longlong
        while self.heap.size and self.size < enough:
            extension: cython.longlong = self.heap.pop()
            parent: cython.longlong = self.extensions[4 * extension]
            run: cython.longlong = self.extensions[4 * extension + 1]
            option: cython.longlong = self.extensions[4 * extension + 2]
            start: cython.longlong = self.extensions[4 * extension + 3]
            new: cython.longlong = self.size
            if new > most:
                check_limit("hypotheses", new, "this sentence")
            if new == len(self.parents):
                self.make_room()
            self.size += 1
            self.parents[new], self.options[new], self.rivals[new], self.states[new] = parent, option, 0, 0
            self.starts[new], self.ends[new] = start, start + run % self.longest + 1
            self.scores[new] = self.scores[parent] + self.option_scores[option]
            self.scores[new] += self.distortion * abs(start - self.ends[parent])
            self.outlooks[new] = self.extension_outlooks[extension]
            for at in range(self.chunks):
                self.coverages[new * self.chunks + at] = self.coverages[parent * self.chunks + at]
            for at in range(start, self.ends[new]):
                self.coverages[new * self.chunks + (at >> 5)] |= cython.cast(cython.longlong, 1) << (at & 31)
            if option + 1 < self.runs[run + 1]:
                self.extensions[4 * extension + 2] = option + 1
                self.heap.push(self.promise(extension), extension)

    @cython.cfunc
    def score(self, first: cython.longlong, complete: cython.bint) -> cython.void:
        """Adds the language model's score to the hypotheses from `first` on."""
        if self.trie is None:
            return
        closes: cython.bint = complete and self.end_word >= 0
        size: cython.longlong = 0
        new: cython.longlong
        at: cython.longlong
        for new in range(first, self.size):
            start: cython.longlong = self.word_bounds[self.options[new]]
            end: cython.longlong = self.word_bounds[self.options[new] + 1]
            if size + end - start >= len(self.queried_words):
                room = 2 * (size + end - start) + 1024
                self.queried_states, self.queried_words = (
                    grown(self.queried_states, room),
                    grown(self.queried_words, room),
                )
            for at in range(start, end + closes):
                self.queried_states[size] = self.states[self.parents[new]] if at == start else -1
                self.queried_words[size] = self.words[at] if at < end else self.end_word
                size += 1
        answer = self.trie.advance(np.asarray(self.queried_states)[:size], np.asarray(self.queried_words)[:size])
        logs: ConstFloat64s = answer[0].data
        after: ConstInt32s = answer[1].data
        zero: cython.double = LOG_ZERO
        size = 0
        for new in range(first, self.size):
            self.states[new] = self.states[self.parents[new]]
            end = size + self.word_bounds[self.options[new] + 1] - self.word_bounds[self.options[new]] + closes
            for at in range(size, end):
                self.scores[new] += max(logs[at], zero)
                self.states[new] = after[at]
            size = end

    @cython.cfunc
    def same_future(self, one: cython.longlong, other: cython.longlong) -> cython.bint:
        at: cython.longlong
        for at in range(self.chunks):
            if self.coverages[one * self.chunks + at] != self.coverages[other * self.chunks + at]:
                return False
        return self.ends[one] == self.ends[other] and self.states[one] == self.states[other]

    @cython.cfunc
    def prune(self, first: cython.longlong, covered: cython.longlong) -> cython.void:
        """Keeps the best. One with the same future as a better one is recombined: it only serves the n-best list."""
        new: cython.longlong
        at: cython.longlong
        self.heap.size = 0
        for new in range(first, self.size):
            self.heap.push(self.scores[new] + self.outlooks[new], new)
        mask: cython.longlong = 15
        while mask < 2 * (self.size - first):
            mask = 2 * mask + 1
        if mask >= len(self.slots):
            self.slots = filled(mask + 1, 0, np.int32)
        for at in range(mask + 1):
            self.slots[at] = 0
        size: cython.longlong = self.stack_bounds[covered]
        while self.heap.size:
            new = self.heap.pop()
            slot: cython.longlong = 0
            if covered < self.length:
                slot = self.ends[new] + 1021 * cython.cast(cython.longlong, self.states[new])
                for at in range(self.chunks):
                    slot = ((slot ^ self.coverages[new * self.chunks + at]) & 0x7FFFFFFFF) * 40503001 >> 16
                slot &= mask
                while self.slots[slot] and not self.same_future(new, self.slots[slot]):
                    slot = (slot + 1) & mask
            winner: cython.longlong = self.slots[slot]
            if winner and self.scores[new] > self.scores[winner] + 1e-9:  # A huge outlook had hidden the difference.
                self.exchange(new, winner)
            if winner:
                self.rivals[new], self.rivals[winner] = self.rivals[winner], new
            elif size - self.stack_bounds[covered] < self.beam:
                self.slots[slot], self.kept[size] = new, new
                size += 1
        self.stack_bounds[covered + 1] = size

    @cython.cfunc
    def exchange(self, one: cython.longlong, other: cython.longlong) -> cython.void:
        self.parents[one], self.parents[other] = self.parents[other], self.parents[one]
        self.options[one], self.options[other] = self.options[other], self.options[one]
        self.starts[one], self.starts[other] = self.starts[other], self.starts[one]
        self.scores[one], self.scores[other] = self.scores[other], self.scores[one]

    def best(self, wanted: cython.longlong, tries: cython.longlong, margin: cython.double) -> list[list[int]]:
        """The options of the best translations that differ in their words, among the `tries` best paths.

        None is more than `margin` below the first. A path is a chain of links from its end back; where it has taken
        a rival's way, it goes on by the best one.
        """
        links: Int64s = filled(1024, 0, np.int64)  # two numbers each: a hypothesis, and the link after it or -1
        size: cython.longlong = 1
        links[0], links[1] = self.kept[self.stack_bounds[self.length]], -1
        floor: cython.double = self.scores[links[0]] - margin
        most: cython.longlong = limit("hypotheses")
        self.heap.size = 0
        self.heap.push(self.scores[links[0]], 0)
        found: dict[tuple[int, ...], list[int]] = {}
        at: cython.longlong
        while self.heap.size and tries and len(found) < wanted:
            link: cython.longlong = self.heap.pop()
            total: cython.double = self.heap.key
            branches: cython.bint = link == 0  # The rivals of a rival were offered together with it.
            while links[2 * link]:
                hypothesis: cython.longlong = links[2 * link]
                rival: cython.longlong = self.rivals[hypothesis] if branches and wanted > 1 else 0
                while True:
                    if 2 * size == len(links):
                        check_limit("hypotheses", size if size > most else 0, "this list of translations")
                        links = grown(links, 4 * size)
                    if not rival:
                        break
                    if total + self.scores[rival] - self.scores[hypothesis] >= floor:
                        links[2 * size], links[2 * size + 1] = rival, links[2 * link + 1]
                        self.heap.push(total + self.scores[rival] - self.scores[hypothesis], size)
                        size += 1
                    rival = self.rivals[rival]
                links[2 * size], links[2 * size + 1] = self.parents[hypothesis], link
                link, size, branches = size, size + 1, True
            path: list[int] = []
            spelled: list[int] = []
            while links[2 * link + 1] >= 0:
                link = links[2 * link + 1]
                option: cython.longlong = self.options[links[2 * link]]
                path.append(option)
                for at in range(self.word_bounds[option], self.word_bounds[option + 1]):
                    spelled.append(self.spellings[at])
            found.setdefault(tuple(spelled), path)
            tries -= 1
            check_signals()
        return list(found.values())

    def stack(self, covered: cython.longlong) -> list[int]:
        return [self.kept[at] for at in range(self.stack_bounds[covered], self.stack_bounds[covered + 1])]

    def describe(self, hypothesis: cython.longlong) -> tuple[list[int], float, float, int]:
        """Its options in order, its score and outlook, and how many others were recombined with it."""
        path: list[int] = []
        rivals: cython.longlong = 0
        at: cython.longlong = self.rivals[hypothesis]
        while at:
            at, rivals = self.rivals[at], rivals + 1
        at = hypothesis
        while at:
            path.append(self.options[at])
            at = self.parents[at]
        return path[::-1], self.scores[hypothesis], self.outlooks[hypothesis], rivals
