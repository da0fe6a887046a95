"""Analysis: the transducer is walked backwards together with a trie of the morphemes that may come next.

This is two-level recognition (Koskenniemi 1983, Two-Level Morphology). What follows a morpheme depends only on the
transducer's state, the slot and the rest of the word, so endings are worked out once for all stems.
"""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import TypeAlias

from ruleengine.algorithms.transducer.cascade import Cascade, Move, State
from ruleengine.algorithms.transducer.inventory import Morphs
from ruleengine.algorithms.transducer.letters import CAPITAL, END, FIRST_MARK, clings, letter_ends, split
from ruleengine.algorithms.transducer.limits import (
    LONGEST_GUESS,
    LONGEST_WORD,
    SILENT_GUESSED_LETTERS,
    SILENT_MORPHEMES,
    check_morphemes,
    check_tries,
)
from ruleengine.algorithms.transducer.morphotactics import WORD_START, Kinds
from ruleengine.algorithms.transducer.slots import Run, Runs, Slot, Slots
from ruleengine.model.diagnostics import LimitError
from ruleengine.model.text import nfc

# Morphemes to the end of the word, their kinds, what the spelling assumed, and whether a listed form could interfere.
Tail: TypeAlias = tuple[Morphs, Kinds, int, bool]
# The underlying letters of a morpheme, how many written characters they account for, the next state, what is assumed.
Found: TypeAlias = tuple[str, int, State, int]
# Between two morphemes: the state, the slot, the rest of the word, how many morphemes in a row have written nothing,
# and whether a guessed stem is still to come.
Point: TypeAlias = tuple[State, Slot, str, int, bool]
MEMO_SIZE = 1 << 13
# Below these, limits are not worth looking up.
CROWDED, FEW_MORPHEMES = 500, 3


@lru_cache(maxsize=1 << 12)
def _letters_ahead(text: str) -> Sequence[str]:
    return [*letter_ends(text), END]


class Analyser:
    """Proposes the sequences of morphemes that spell a word. Their categories have still to be checked."""

    def __init__(self, slots: Slots, runs: Runs, cascade: Cascade) -> None:
        self.slots = slots
        self.runs = runs
        self.inventory = slots.inventory
        self.cascade = cascade
        self._memo: dict[Point, Sequence[Tail]] = {}
        self._first = slots.after(WORD_START)

    def sequences(self, word: str, guessing: bool) -> Sequence[Tail]:
        """For a decomposed word, the sequences with one guessed stem, or with none."""
        if len(self._memo) > MEMO_SIZE:
            self._memo = {}
        if not 0 < len(word) <= LONGEST_WORD or (guessing and not self._first.leads_to_guess):
            return ()
        try:
            return self._morphemes((self.cascade.start, self._first, word, 0, guessing), 0)
        except RecursionError:
            raise LimitError("this word has more morphemes than can be searched") from None

    def _tails(self, point: Point, depth: int) -> Sequence[Tail]:
        """The ways to go on from the end of a morpheme."""
        tails = self._memo.get(point)
        if tails is not None:
            return tails
        state, slot, rest, silent, guessing = point
        if guessing and not slot.leads_to_guess:
            return ()
        if depth > FEW_MORPHEMES:
            check_morphemes(depth + 1)
        tails = (
            self._morphemes((self.cascade.joined(state), slot, rest, silent, guessing), depth + 1) if slot.open else []
        )
        if slot.closings and not guessing:
            for text, _, assumed in state.arcs.get(END) or self.cascade.arcs(state, END):
                if text == rest:
                    closings = (run for run in slot.closings if silent + len(run.kinds) <= SILENT_MORPHEMES)
                    tails += [(run.morphs, run.kinds, assumed, run.listed) for run in closings]
        self._memo[point] = tails or ()
        return tails

    def _morphemes(self, point: Point, depth: int) -> list[Tail]:
        """The tails that begin with a written morpheme."""
        state, slot, rest, _, guessing = point
        ahead = [*rest, END] if rest.isascii() else _letters_ahead(rest)
        moves = slot.first_moves.get((state, ahead[0]))
        if moves is None:
            moves = self.cascade.moves_among(state, slot.trie.initials, ahead[0])
            slot.trie.open(move[0] for move in moves)
            slot.first_moves[state, ahead[0]] = moves
        tails: list[Tail] = []
        if moves and (not guessing or slot.before_guess):
            for found in self._walk(moves, slot, rest, ahead):
                for run in self.runs[found[0]]:
                    if run.kinds[0] in slot.leads and (guessing or not run.guessed):
                        self._continue(tails, point, run, found, depth)
        if guessing and slot.guesses:
            self._guess(tails, point, ahead, depth)
        return tails

    def _continue(self, tails: list[Tail], point: Point, run: Run, spelt: Found, depth: int) -> None:
        """Adds the tails that begin with this run."""
        _, slot, rest, silent_before, guessing = point
        _, length, state, assumed = spelt
        following, guessing = self.slots.after(run.kinds[-1]), guessing and not run.guessed
        for lead in slot.leads[run.kinds[0]]:
            silent = silent_before + len(lead.kinds) + (not length)
            if silent <= SILENT_MORPHEMES and (
                found := self._tails((state, following, rest[length:], 0 if length else silent, guessing), depth)
            ):
                morphs, kinds, listed = lead.morphs + run.morphs, lead.kinds + run.kinds, lead.listed or run.listed
                for tail in found:
                    tails.append((morphs + tail[0], kinds + tail[1], assumed | tail[2], listed or tail[3]))
                if len(tails) > CROWDED:
                    check_tries(len(tails))

    def _walk(self, moves: tuple[Move, ...], slot: Slot, text: str, ahead: Sequence[str]) -> list[Found]:
        """The keys of the trie that can be written at the start of the text. Most of the time is spent here."""
        found: list[Found] = []
        prefixes, keys = slot.trie.prefixes, slot.trie.keys
        agenda = [("", 0, moves, 0)]
        for prefix, at, moves, assumed in agenda:
            for move in moves:
                if (longer := prefix + move[0]) in prefixes:
                    symbol, written, length, state, more, excluded = move
                    if (length > 1 and not text.startswith(written, at)) or assumed & excluded:
                        continue
                    if symbol >= FIRST_MARK and clings(prefix[-8:], symbol):
                        continue
                    end = at + length
                    if longer in keys:
                        found.append((longer, end, state, assumed | more))
                    try:
                        onward = state.moves[ahead[end]]
                    except KeyError:
                        onward = self.cascade.moves(state, ahead[end])
                    if onward:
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
        start, slot, text, _, _ = point
        after_any = self.slots.after(*slot.guesses.values())
        starts = [("", start)]
        if text != text.lower():
            starts.append((CAPITAL, self.cascade.arcs(start, CAPITAL)[0][1]))
        for mark, state in starts:
            for letters, length, following, assumed, _ in self._stems(state, text, ahead):
                if length and self._tails((following, after_any, text[length:], 0, False), depth):
                    spelt = letters, length, following, assumed
                    for run in self._guessed(mark, spelt, point, depth):
                        self._continue(tails, point, run, spelt, depth)

    def _guessed(self, mark: str, spelt: Found, point: Point, depth: int) -> Iterator[Run]:
        letters, length, state, _ = spelt
        first = split(letters)[0]
        form = nfc(self.cascade.casing.upper(first) + letters[len(first) :] if mark else letters)
        for shape, kind in point[1].guesses.items():
            if self._tails((state, self.slots.after(kind), point[2][length:], 0, False), depth):
                for morph in self.inventory.guessed_as(form, shape):
                    if morph.kind in point[1].leads and self.inventory.key(morph) == mark + letters:
                        yield Run((morph,), (morph.kind,), form in self.inventory.runs, True)
