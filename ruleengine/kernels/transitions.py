# cython: infer_types=True, initializedcheck=False
"""A greedy transition parser, whose rules choose or vote for each action.

Nivre (2003), "An efficient algorithm for projective dependency parsing", for the arc-eager system; Nivre (2004),
"Incrementality in deterministic dependency parsing", for the arc-standard one.

Words are numbered from 1 across the whole batch, and 0 is the word that is not there. The stack and the input are
linked lists, so every word that a rule can name is reached by following links from `s0` or `i0`.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import cython
import numpy as np

from ruleengine.kernels.support import filled, indices, offsets, require, view
from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.hashing import GOLDEN, KeyTable

if not cython.compiled:
    from ruleengine.kernels.support import (
        ConstInt16s,
        ConstInt32s,
        ConstInt64s,
        ConstUInt8s,
        ConstUInt64s,
        Int32s,
        Int64s,
        UInt8s,
        UInt64s,
        check_signals,
    )

MOVES = ("shift", "reduce", "leftArc", "rightArc")
# `below` leads down the stack and `next` along the input; rules spell those two as s1, s2, ... and i1, i2, ...
LINKS = ("head", "left", "right", "left2", "right2", "before", "after", "below", "next")
# The attributes that parsing changes: the first rows of the columns.
CHANGING = ("rel", "lefts", "rights")
# What a test asks: a slot's code; the relation of some, or every, dependent; some, or every, arc so far.
TESTS = ("code", "some dependent", "every dependent", "some arc", "every arc")

_SHIFT = cython.declare(cython.int, 0)
_REDUCE = cython.declare(cython.int, 1)
_LEFT_ARC = cython.declare(cython.int, 2)
_RIGHT_ARC = cython.declare(cython.int, 3)
_CODE = cython.declare(cython.int, 0)
_EVERY_DEPENDENT = cython.declare(cython.int, 2)
_EVERY_ARC = cython.declare(cython.int, 4)
_RULED_OUT = cython.declare(cython.longlong, -(1 << 62))
_WORD = cython.declare(cython.ulonglong, (1 << 64) - 1)


@cython.final
@cython.cclass
class Configuration:
    """The arcs of all sentences, and the top of the stack and front of the input of the one being parsed."""

    top: cython.longlong
    front: cython.longlong
    eager: cython.bint
    size: cython.longlong
    links: Int64s
    columns: Int32s
    head: Int64s
    below: Int64s
    following: Int64s
    # A word's dependents are a linked list too, the latest first.
    last_dependent: Int64s
    sibling: Int64s

    def __init__(self, links: Ints, columns: Ints, eager: bool) -> None:
        """`links` has a row for each of LINKS, and `columns` one an attribute. Both are changed in place."""
        require(len(links) == len(LINKS) and len(columns) >= len(CHANGING), "rows")
        require(links.shape[1] == columns.shape[1] > 0, "words")
        self.size, self.eager, self.top, self.front = links.shape[1], eager, 0, 0
        self.links, self.columns = indices(links, self.size, "links"), view(columns, np.int32)
        self.head, self.below, self.following = [
            view(links[LINKS.index(n)], np.int64) for n in ("head", "below", "next")
        ]
        self.last_dependent, self.sibling = filled(self.size, 0, np.int64), filled(self.size, 0, np.int64)

    @cython.cfunc
    def is_legal(self, move: cython.longlong) -> cython.bint:
        if move == _SHIFT or not self.top:
            return move == _SHIFT
        return move == _RIGHT_ARC or (move == _REDUCE) == (self.head[self.top] != 0)

    @cython.cfunc
    def make(self, move: cython.longlong, relation: cython.int) -> cython.void:
        top, front = self.top, self.front
        if move == _LEFT_ARC:
            self._attach(front, top, relation, 0)
        elif move == _RIGHT_ARC:
            self._attach(top, front, relation, 1)
        if move in (_REDUCE, _LEFT_ARC):
            self.top = self.below[top]
        elif move == _SHIFT or self.eager:
            self.below[front], self.top, self.front = top, front, self.following[front]
        else:
            self.following[top], self.top, self.front = self.following[front], self.below[top], top

    @cython.cfunc
    def _attach(
        self, head: cython.longlong, dependent: cython.longlong, relation: cython.int, side: cython.int
    ) -> cython.void:
        outermost, second = (1 + side) * self.size + head, (3 + side) * self.size + head
        self.head[dependent], self.columns[dependent] = head, relation
        self.links[second], self.links[outermost] = self.links[outermost], dependent
        self.columns[outermost] += 1  # The rows of `lefts` and `rights` are those of `left` and `right`.
        self.sibling[dependent], self.last_dependent[head] = self.last_dependent[head], dependent

    @cython.cfunc
    def join_fragments(self, first: cython.longlong, end: cython.longlong) -> cython.longlong:
        """Puts the headless words under the one with the most descendants, which is returned."""
        root, most = first, first - end
        for word in range(first, end):
            if not self.head[word]:
                start = last = word
                while self.links[self.size + start]:
                    start = self.links[self.size + start]
                while self.links[2 * self.size + last]:
                    last = self.links[2 * self.size + last]
                if last - start > most:
                    root, most = word, last - start
        for word in range(first, end):
            if not self.head[word] and word != root:
                self.head[word], self.columns[word] = root, 0
        return root

    def advance(self, tops: Int64s, fronts: Int64s, moves: ConstInt64s, relations: ConstInt32s) -> None:
        """Makes one move in each of several sentences, for a learner."""
        for lane in range(len(tops)):
            self.top, self.front = tops[lane], fronts[lane]
            self.make(moves[lane], relations[lane])
            tops[lane], fronts[lane] = self.top, self.front


@cython.final
@cython.cclass
class Slots:
    """Reads attributes of the words at the ends of paths. A count's code is the number plus one, up to a ceiling."""

    parents: ConstInt64s  # Places 0 and 1 are s0 and i0. Each other is one link from an earlier place.
    steps: ConstInt64s
    places: ConstInt64s
    rows: ConstInt64s  # -1 for the distance from s0 to i0
    ceiling: cython.longlong
    row_count: cython.longlong

    def __init__(self, parents: Ints, steps: Ints, places: Ints, rows: Ints, ceiling: int) -> None:
        require(len(parents) == len(steps) >= 2 and len(places) == len(rows), "slots")
        self.parents, self.steps = indices(parents, len(parents), "places"), indices(steps, len(LINKS), "links")
        self.places, self.rows = indices(places, len(parents), "places"), indices(rows, 1 << 30, "rows", start=-1)
        self.ceiling, self.row_count = ceiling, rows.max(initial=0) + 1

    @cython.cfunc
    @cython.boundscheck(False)
    def read(self, state: Configuration, words: Int64s, codes: Int64s) -> cython.void:
        words[0], words[1] = state.top, state.front
        for place in range(2, len(self.parents)):
            words[place] = state.links[self.steps[place] * state.size + words[self.parents[place]]]
        for slot in range(len(self.places)):
            word, row = words[self.places[slot]], self.rows[slot]
            code: cython.longlong = state.front - word if row < 0 else state.columns[row * state.size + word]
            if row < 0 or 0 < row < 3:
                code = min(code, self.ceiling) + 1 if word else 0
            codes[slot] = code

    def room(self, state: Configuration) -> tuple[Any, Any]:
        """Arrays for the words and codes that are read from this state."""
        require(self.row_count * state.size <= len(state.columns), "columns")
        return filled(len(self.parents), 0, np.int64), filled(len(self.places), 0, np.int64)

    def read_each(self, state: Configuration, top_words: Ints, front_words: Ints) -> Ints:
        """A row of codes a slot, with a column for each of several sentences, for a learner."""
        tops: ConstInt64s = indices(top_words, state.size, "words")
        fronts: ConstInt64s = indices(front_words, state.size, "words")
        words: Int64s
        codes: Int64s
        words, codes = self.room(state)
        table: Int32s = filled(len(codes) * len(tops), 0, np.int32)
        for lane in range(len(tops)):
            state.top, state.front = tops[lane], fronts[lane]
            self.read(state, words, codes)
            for slot in range(len(codes)):
                table[slot * len(tops) + lane] = codes[slot]
        return np.asarray(table).reshape(len(codes), len(tops))


@cython.final
@cython.cclass
class Index:
    """Finds the key that each template has in a `KeyTable`. A key is the sum of an offset and codes times strides."""

    bounds: ConstInt64s
    slots: ConstInt64s
    strides: ConstUInt64s
    first_keys: ConstUInt64s
    keys: ConstUInt64s
    cells: ConstInt32s
    level_starts: ConstInt64s
    level_shifts: ConstInt64s
    multipliers: ConstUInt64s
    slot_count: cython.longlong

    def __init__(self, members: list[list[int]], strides: list[list[int]], first_keys: Ints, table: KeyTable) -> None:
        slots = [slot for template in members for slot in template]
        self.slot_count = max(slots, default=0) + 1 if slots else 0
        self.bounds, self.slots = view(bounds_of(list(map(len, members))), np.int64), indices(slots, 1 << 30, "slots")
        self.strides = view([stride for template in strides for stride in template], np.uint64)
        self.first_keys, self.keys = view(first_keys, np.uint64), view(table.keys, np.uint64)
        sizes = list(map(len, table.levels))
        require(len(self.strides) == len(slots) and len(first_keys) >= len(members), "templates")
        require(sizes and min(sizes) > 1 and table.levels[len(sizes) - 1].min() >= 0, "levels")
        self.cells = indices(np.concatenate(table.levels), len(self.keys), "cells", np.int32, start=-1)
        self.level_starts = view(bounds_of(sizes), np.int64)
        self.level_shifts = view([65 - size.bit_length() for size in sizes], np.int64)
        self.multipliers = view([pow(GOLDEN, level, 1 << 64) for level in range(1, len(sizes) + 1)], np.uint64)

    @cython.cfunc
    @cython.boundscheck(False)
    def find(self, codes: Int64s, wanted: UInt64s, found: Int64s) -> cython.longlong:
        """Lists the numbers of the keys that are there, and returns how many. Separate loops let loads overlap."""
        for template in range(len(found)):
            key: cython.ulonglong = self.first_keys[template]
            for term in range(self.bounds[template], self.bounds[template + 1]):
                key += self.strides[term] * codes[self.slots[term]]
            wanted[template] = key
        for template in range(len(found)):
            found[template] = self.cells[(wanted[template] * self.multipliers[0] & _WORD) >> self.level_shifts[0]]
        for template in range(len(found)):
            level = 0
            while found[template] < 0:
                level += 1
                home: cython.longlong = (wanted[template] * self.multipliers[level] & _WORD) >> self.level_shifts[level]
                found[template] = self.cells[self.level_starts[level] + home]
        count: cython.longlong = 0
        for template in range(len(found)):
            found[count] = number = found[template]
            count += self.keys[number] == wanted[template]
        return count


@cython.final
@cython.cclass
class Rules:
    """The tables of a section. `malt/votes.py` and `malt/scanning.py` say what each holds."""

    slots: Slots
    index: Index
    by_vote: cython.bint
    key_bounds: ConstInt64s
    key_rules: ConstInt32s
    moves: ConstInt64s
    relations: ConstInt32s
    vote_bounds: ConstInt64s
    targets: ConstInt32s
    weights: ConstInt64s
    move_sums: ConstInt16s
    action_sums: ConstInt16s
    scanned: ConstInt64s
    test_bounds: ConstInt64s
    tests: ConstInt64s
    ban_bounds: ConstInt64s
    bans: ConstInt64s

    def __init__(self, slots: Slots, index: Index, by_vote: bool, keys: Any, votes: Any, sums: Any, scan: Any) -> None:
        self.slots, self.index, self.by_vote = slots, index, by_vote
        self.key_bounds, self.key_rules = view(keys.starts, np.int64), view(keys.rules, np.int32)
        self.moves, self.relations = indices(votes.action_moves, 4, "moves"), view(votes.action_relations, np.int32)
        self.vote_bounds, self.targets = view(votes.starts, np.int64), view(votes.targets, np.int32)
        self.weights = view(votes.weights, np.int64)
        self.ban_bounds, self.bans = view(votes.ban_starts, np.int64), view(votes.bans, np.int64)
        self.scanned = view(scan.rules, np.int64)
        self.test_bounds, self.tests = view(scan.starts, np.int64), view(scan.requires, np.int64)
        self.move_sums = view(sums.by_move if sums else [], np.int16)
        self.action_sums = view(sums.by_action if sums else [], np.int16)
        require(index.slot_count <= len(slots.places) and len(self.moves) and self.moves[0] == _SHIFT, "rules")
        require(not sums or len(self.move_sums) == 4 * len(index.keys), "sums")


@cython.final
@cython.cclass
class Parser:
    """The rules at work on one batch."""

    rules: Rules
    state: Configuration
    # Test n is of the kind `kinds[n]`, on the slot `subjects[n]`. Its answer to each code starts at `answer_starts[n]`.
    kinds: ConstInt64s
    subjects: ConstInt64s
    answer_starts: ConstInt64s
    answers: ConstUInt8s
    # Four numbers for each pattern of an arc: its test, and where its answers start for relation, head and dependent.
    patterns: ConstInt64s
    classes: ConstInt32s
    arc_answers: UInt8s
    arc_fits: UInt8s
    words: Int64s
    codes: Int64s
    wanted: UInt64s
    found: Int64s
    matched: Int64s
    match_count: cython.longlong
    scores: Int64s
    action_sums: Int32s
    forbidden_by: Int64s
    # Kept only when tracing: how often each rule counted, the rule behind each word's arc, and the order of the arcs.
    uses: Int64s
    credits: Int64s
    arc_order: Int64s

    def __init__(self, rules: Rules, state: Configuration, tests: Any, tracing: bool) -> None:
        self.rules, self.state = rules, state
        self.kinds, self.subjects = view(tests.kinds, np.int64), view(tests.subjects, np.int64)
        self.answer_starts, self.answers = view(tests.starts, np.int64), view(tests.answers, np.uint8)
        self.patterns, self.classes = view(tests.patterns, np.int64), view(tests.classes, np.int32)
        self.arc_answers, self.arc_fits = filled(len(self.kinds), 0, np.uint8), filled(len(self.kinds), 0, np.uint8)
        self.words, self.codes = rules.slots.room(state)
        self.found = filled(len(rules.index.bounds) - 1, 0, np.int64)
        self.wanted = filled(len(self.found), 0, np.uint64)
        self.matched = np.empty(len(rules.vote_bounds), np.int64).data
        actions = len(rules.moves)
        self.scores, self.forbidden_by = filled(actions + 4, 0, np.int64), filled(actions, -1, np.int64)
        self.action_sums = filled(actions, 0, np.int32)
        self.uses = filled(len(rules.vote_bounds) if tracing else 0, 0, np.int64)
        self.credits, self.arc_order = [filled(state.size if tracing else 0, -1, np.int64) for _ in range(2)]

    def parse(self, sentence_bounds: Ints, watch: Callable[[int], Any] | None = None) -> Ints:
        """Makes each sentence one tree, and returns the roots.

        `watch` is told each action before it is taken, and may return another move and relation to take.
        """
        state, rules, tracing = self.state, self.rules, len(self.uses) > 0
        bounds: ConstInt64s = offsets(sentence_bounds, state.size - 1, "sentences")
        roots: Int64s = filled(len(bounds) - 1, 0, np.int64)
        arcs = 0
        for sentence in range(len(bounds) - 1):
            if bounds[sentence] == bounds[sentence + 1]:
                continue
            state.top, state.front = 0, bounds[sentence] + 1
            for test in range(len(self.kinds)):
                self.arc_answers[test] = self.kinds[test] == _EVERY_ARC
            while state.front:
                action: cython.longlong = 0
                if state.top or tracing:
                    self._score(tracing)
                    action = self._choose()
                move, relation = rules.moves[action], rules.relations[action]
                credited = self._credit(action) if tracing else -1
                if watch is not None:
                    instead = watch(action)
                    if instead is not None:
                        move, relation = instead
                        require(state.is_legal(move), "moves")
                if move >= _LEFT_ARC:
                    dependent = state.top if move == _LEFT_ARC else state.front
                    if len(self.classes):
                        self._note_arc(state.top + state.front - dependent, dependent, relation)
                    if tracing:
                        self.credits[dependent], self.arc_order[arcs] = credited, dependent
                        arcs += 1
                state.make(move, relation)
                check_signals()
            roots[sentence] = state.join_fragments(bounds[sentence] + 1, bounds[sentence + 1] + 1)
        return np.asarray(roots)

    @cython.cfunc
    def _score(self, tracing: cython.bint) -> cython.void:
        """Gives each action a score: the sum of its votes, or else minus the number of its first vote."""
        rules, actions = self.rules, len(self.rules.moves)
        rules.slots.read(self.state, self.words, self.codes)
        count = rules.index.find(self.codes, self.wanted, self.found)
        summed = len(rules.move_sums) > 0 and not tracing
        self.match_count = 0
        if summed:
            self._add_sums(count)
        else:
            for target in range(actions + 4):
                self.scores[target] = 0 if rules.by_vote else _RULED_OUT
            for hit in range(count):
                for entry in range(rules.key_bounds[self.found[hit]], rules.key_bounds[self.found[hit] + 1]):
                    self._count_votes(rules.key_rules[entry])
        for entry in range(len(rules.scanned)):
            if self._matches(rules.scanned[entry]):
                self._count_votes(rules.scanned[entry])

    @cython.cfunc
    @cython.boundscheck(False)
    def _add_sums(self, count: cython.longlong) -> cython.void:
        """The votes of the index, which were added up for each key beforehand."""
        rules, actions = self.rules, len(self.action_sums)
        shift = reduce = left = right = 0
        for hit in range(count):
            row = self.found[hit] * 4
            shift, reduce = shift + rules.move_sums[row], reduce + rules.move_sums[row + 1]
            left, right = left + rules.move_sums[row + 2], right + rules.move_sums[row + 3]
        self.scores[actions], self.scores[actions + 1] = shift, reduce
        self.scores[actions + 2], self.scores[actions + 3] = left, right
        for action in range(actions):
            self.action_sums[action] = 0
        for hit in range(count):
            row = self.found[hit] * actions
            if row + actions > len(rules.action_sums):
                break
            for action in range(actions):
                self.action_sums[action] += rules.action_sums[row + action]
        for action in range(actions):
            self.scores[action] = self.action_sums[action]

    @cython.cfunc
    def _count_votes(self, rule: cython.longlong) -> cython.void:
        self.matched[self.match_count] = rule
        self.match_count += 1
        for vote in range(self.rules.vote_bounds[rule], self.rules.vote_bounds[rule + 1]):
            target = self.rules.targets[vote]
            if self.rules.by_vote:
                self.scores[target] += self.rules.weights[vote]
            else:
                self.scores[target] = max(self.scores[target], -vote)

    @cython.cfunc
    @cython.boundscheck(False)
    def _choose(self) -> cython.longlong:
        """The legal action with the highest score that no rule forbids; failing all, shift."""
        rules, actions = self.rules, len(self.forbidden_by)
        for move in range(4):
            if not self.state.is_legal(move):
                self.scores[actions + move] = _RULED_OUT
            elif not rules.by_vote:
                self.scores[actions + move] = 0
        for action in range(actions):
            self.forbidden_by[action] = -1
        while True:
            best: cython.longlong = -1
            highest = _RULED_OUT >> 1
            for action in range(actions):
                score = self.scores[action] + self.scores[actions + rules.moves[action]]
                if score > highest and self.forbidden_by[action] < 0:
                    best, highest = action, score
            if best < 0:
                return 0
            self.forbidden_by[best] = self._ban_on(best)
            if self.forbidden_by[best] < 0:
                return best

    @cython.cfunc
    def _ban_on(self, action: cython.longlong) -> cython.longlong:
        for entry in range(self.rules.ban_bounds[action], self.rules.ban_bounds[action + 1]):
            if self._matches(self.rules.bans[entry]):
                return self.rules.bans[entry]
        return -1

    @cython.cfunc
    @cython.inline
    def _matches(self, rule: cython.longlong) -> cython.bint:
        for entry in range(self.rules.test_bounds[rule], self.rules.test_bounds[rule + 1]):
            if not self.passes(self.rules.tests[entry]):
                return False
        return True

    @cython.ccall
    def passes(self, test: cython.longlong) -> cython.bint:
        kind, start = self.kinds[test], self.answer_starts[test]
        if kind == _CODE:
            return self.answers[start + self.codes[self.subjects[test]]] != 0
        if kind > _EVERY_DEPENDENT:
            return self.arc_answers[test] != 0
        dependent = self.state.last_dependent[self.words[self.rules.slots.places[self.subjects[test]]]]
        every = kind == _EVERY_DEPENDENT
        while self.state.sibling[dependent] and self.answers[start + self.state.columns[dependent]] == every:
            dependent = self.state.sibling[dependent]
        return self.answers[start + self.state.columns[dependent]] != 0

    @cython.cfunc
    def _note_arc(self, head: cython.longlong, dependent: cython.longlong, relation: cython.int) -> cython.void:
        for at in range(0, len(self.patterns), 4):
            self.arc_fits[self.patterns[at]] |= (
                self.answers[self.patterns[at + 1] + relation]
                & self.answers[self.patterns[at + 2] + self.classes[head]]
                & self.answers[self.patterns[at + 3] + self.classes[dependent]]
            )
        for test in range(len(self.kinds)):
            if self.kinds[test] == _EVERY_ARC:
                self.arc_answers[test] &= self.arc_fits[test]
            else:
                self.arc_answers[test] |= self.arc_fits[test]
            self.arc_fits[test] = 0

    @cython.ccall
    def support(self, rule: cython.longlong, action: cython.longlong) -> cython.longlong:
        """The weight that a rule gives to an action. Without votes, 1 if it is the rule that chose it."""
        rules = self.rules
        if not rules.by_vote:
            return int(rules.vote_bounds[rule] <= -self.scores[action] < rules.vote_bounds[rule + 1])
        weight: cython.longlong = 0
        for vote in range(rules.vote_bounds[rule], rules.vote_bounds[rule + 1]):
            if rules.targets[vote] in (action, len(rules.moves) + rules.moves[action]):
                weight += rules.weights[vote]
        return weight

    @cython.cfunc
    def _credit(self, action: cython.longlong) -> cython.longlong:
        """Counts the uses of rules, and returns the one that did most for the action, or -1."""
        credited: cython.longlong = -1
        heaviest: cython.longlong = 0
        for entry in range(self.match_count):
            rule = self.matched[entry]
            weight = self.support(rule, action) if self.forbidden_by[action] < 0 else 0
            self.uses[rule] += self.rules.by_vote or weight > 0
            if weight > heaviest or (weight == heaviest and rule < credited):
                credited, heaviest = rule, weight
        for other in range(len(self.forbidden_by)):
            if self.forbidden_by[other] >= 0:
                self.uses[self.forbidden_by[other]] += 1
        return credited

    def step(self) -> tuple[Any, ...]:
        """The parts of a `Step`, for a watcher."""
        legal = [self.state.is_legal(move) for move in range(4)]
        arrays = self.words, self.codes, np.asarray(self.matched)[: self.match_count], self.scores, self.forbidden_by
        return self.state.top, self.state.front, legal, *(np.asarray(array).tolist() for array in arrays)

    def traced(self) -> list[Ints]:
        return [np.asarray(self.uses), np.asarray(self.credits), np.asarray(self.arc_order)]
