"""Analysis: the transducer is walked backwards together with a trie of the morphemes that may come next.

This is two-level recognition (Koskenniemi 1983, Two-Level Morphology). What follows a morpheme depends only on the
transducer's state, the slot and the rest of the word, so endings are worked out once for all stems.
"""

from collections.abc import Sequence
from typing import NamedTuple, TypeAlias

from ruleengine.algorithms.transducer.cascade import Cascade, Move, State
from ruleengine.algorithms.transducer.inventory import Morphs
from ruleengine.algorithms.transducer.letters import CAPITAL, END, FIRST_MARK, clings, letter_ends, split
from ruleengine.algorithms.transducer.limits import (
    LONGEST_GUESS,
    MOST_MORPHEMES,
    SILENT_GUESSED_LETTERS,
    SILENT_MORPHEMES,
    check_tries,
)
from ruleengine.algorithms.transducer.morphotactics import WORD_START, Kinds
from ruleengine.algorithms.transducer.slots import Run, Slot, Slots
from ruleengine.model.text import nfc

# Morphemes to the end of the word, their kinds, what the spelling assumed, and whether a listed form could interfere.
Tail: TypeAlias = tuple[Morphs, Kinds, int, bool]
# The underlying letters of a morpheme, how many written characters they account for, the next state, what is assumed.
Found: TypeAlias = tuple[str, int, State, int]
MEMO_SIZE = 1 << 15
CROWDED = 500


class Point(NamedTuple):
    """Between two morphemes: `silent` in a row have written nothing; with `guessing`, a guessed stem is to come."""

    state: State
    slot: Slot
    rest: str
    silent: int
    guessing: bool


class Analyser:
    """Proposes the sequences of morphemes that spell a word. Their categories have still to be checked."""

    def __init__(self, slots: Slots, cascade: Cascade) -> None:
        self.slots = slots
        self.inventory = slots.inventory
        self.cascade = cascade
        self._memo: dict[tuple[State, Slot, str, int, bool], Sequence[Tail]] = {}

    def sequences(self, word: str, guessing: bool) -> Sequence[Tail]:
        """For a decomposed word, the sequences with one guessed stem, or with none."""
        if len(self._memo) > MEMO_SIZE:
            self._memo = {}
        return self._morphemes(Point(self.cascade.start, self.slots.after(WORD_START), word, 0, guessing), 0)

    def _tails(self, state: State, slot: Slot, rest: str, silent: int, guessing: bool, depth: int) -> Sequence[Tail]:
        key = (state, slot, rest, silent, guessing)
        tails = self._memo.get(key)
        if tails is not None:
            return tails
        if depth >= MOST_MORPHEMES or (guessing and not slot.leads_to_guess):
            return ()
        tails = []
        if slot.closings and not guessing:
            for text, _, assumed in state.arcs.get(END) or self.cascade.arcs(state, END):
                if text == rest:
                    closings = (run for run in slot.closings if silent + len(run.kinds) <= SILENT_MORPHEMES)
                    tails += [(run.morphs, run.kinds, assumed, run.listed) for run in closings]
        if slot.leads:
            tails += self._morphemes(Point(self.cascade.joined(state), slot, rest, silent, guessing), depth + 1)
        self._memo[key] = tails = tails or ()
        return tails

    def _morphemes(self, point: Point, depth: int) -> list[Tail]:
        state, slot, rest, _, guessing = point
        ahead = [*letter_ends(rest), END]
        moves = slot.first_moves.get((state, ahead[0]))
        if moves is None:
            moves = slot.first_moves[state, ahead[0]] = self.cascade.moves_among(state, slot.trie.initials, ahead[0])
        tails: list[Tail] = []
        for found in self._walk(moves, slot, rest, ahead) if moves else ():
            for run in self.slots.runs(found[0]):
                if run.kinds[0] in slot.leads and (guessing or not run.guessed):
                    self._continue(tails, point, run, found, depth)
        if guessing and slot.guesses:
            self._guess(tails, point, ahead, depth)
        return tails

    def _continue(self, tails: list[Tail], point: Point, run: Run, spelt: Found, depth: int) -> None:
        """Adds the tails that begin with this run."""
        _, length, state, assumed = spelt
        slot, rest, guessing = self.slots.after(run.kinds[-1]), point.rest[length:], point.guessing and not run.guessed
        for lead in point.slot.leads[run.kinds[0]]:
            silent = point.silent + len(lead.kinds) + (not length)
            if silent <= SILENT_MORPHEMES and (
                found := self._tails(state, slot, rest, 0 if length else silent, guessing, depth)
            ):
                morphs, kinds, listed = lead.morphs + run.morphs, lead.kinds + run.kinds, lead.listed or run.listed
                for tail in found:
                    tails.append((morphs + tail[0], kinds + tail[1], assumed | tail[2], listed or tail[3]))
                if len(tails) > CROWDED:
                    check_tries(len(tails))

    def _walk(self, moves: tuple[Move, ...], slot: Slot, text: str, ahead: Sequence[str]) -> list[Found]:
        """The keys of the trie that can be written at the start of the text."""
        found: list[Found] = []
        prefixes, keys = slot.trie.prefixes, slot.trie.keys
        agenda = [("", 0, moves, 0)]
        for prefix, at, moves, assumed in agenda:
            for symbol, written, length, state, more, excluded in moves:
                longer = prefix + symbol
                if longer not in prefixes or (length > 1 and not text.startswith(written, at)):
                    continue
                if assumed & excluded or (symbol >= FIRST_MARK and clings(prefix[-8:], symbol)):
                    continue
                end = at + length
                if longer in keys:
                    found.append((longer, end, state, assumed | more))
                onward = state.moves.get(ahead[end])
                if onward is None:
                    onward = self.cascade.moves(state, ahead[end])
                agenda.append((longer, end, onward, assumed | more))
            if len(agenda) > CROWDED:
                check_tries(len(agenda))
        return found

    def _stems(self, start: State, text: str, ahead: Sequence[str]) -> list[tuple[str, int, State, int, int]]:
        """Every string of letters that can be written at the start of the text, with its count of silent ones."""
        agenda = [("", 0, start, 0, 0)]
        for prefix, at, current, assumed, silent in agenda:
            moves = current.guesses.get(ahead[at])
            if moves is None:
                moves = self.cascade.guesses(current, ahead[at])
            for symbol, written, length, state, more, excluded in moves:
                if length > 1 and not text.startswith(written, at):
                    continue
                if assumed & excluded or (symbol >= FIRST_MARK and clings(prefix[-8:], symbol)):
                    continue
                if (length or silent < SILENT_GUESSED_LETTERS) and at < 4 * LONGEST_GUESS:
                    agenda.append((prefix + symbol, at + length, state, assumed | more, silent + (not length)))
            if len(agenda) > CROWDED:
                check_tries(len(agenda))
        return agenda

    def _guess(self, tails: list[Tail], point: Point, ahead: Sequence[str], depth: int) -> None:
        after_any = self.slots.after(*point.slot.guesses.values())
        starts = [("", point.state)]
        if point.rest != point.rest.lower():
            starts.append((CAPITAL, self.cascade.arcs(point.state, CAPITAL)[0][1]))
        for mark, start in starts:
            for letters, length, state, assumed, _ in self._stems(start, point.rest, ahead):
                if length and self._tails(state, after_any, point.rest[length:], 0, False, depth):
                    for run in self._guessed(mark, letters, point.slot, state, point.rest[length:], depth):
                        self._continue(tails, point, run, (letters, length, state, assumed), depth)

    def _guessed(self, mark: str, letters: str, slot: Slot, state: State, rest: str, depth: int) -> list[Run]:
        first = split(letters)[0]
        form = nfc(self.cascade.casing.upper(first) + letters[len(first) :] if mark else letters)
        return [
            Run((morph,), (morph.kind,), form in self.inventory.runs, True)
            for shape, kind in slot.guesses.items()
            if self._tails(state, self.slots.after(kind), rest, 0, False, depth)
            for morph in self.inventory.guessed_as(form, shape)
            if self.inventory.key(morph) == mark + letters
        ]
