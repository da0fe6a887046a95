"""Transitions that no rule chooses: those of the static oracle (Nivre 2008), or a sequence that is given."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, Error, InputError, Span
from ruleengine.model.trace import Figure, Row
from ruleengine.notations.malt.transitions import (
    HEAD,
    INITIALS,
    LEFT_ARC,
    NEXT,
    REDUCE,
    RIGHT_ARC,
    SHIFT,
    Configurations,
    move_named,
)

_WORDS_SHOWN = 8
_COLUMNS = ("step", "stack", "input", "action", "new arc")


class Action(NamedTuple):
    move: int
    relation: str = ""

    def __str__(self) -> str:
        return INITIALS[self.move] + (f"({self.relation})" if self.relation else "")


class Derivation:
    """One sentence as it is parsed. Words are counted from 1."""

    def __init__(self, words: Sequence[str], eager: bool) -> None:
        self.words, self.actions, self.rows = words, list[Action](), list[Row]()
        self.state = Configurations(np.array([0, len(words)]), np.zeros((0, len(words)), np.int32), eager=eager)
        self.state.begin(self.state.first_words)
        self.stack: list[int] = []

    @property
    def input(self) -> list[int]:
        words = self.state.front.tolist()
        while words and (word := int(self.state.links[NEXT, words[-1]])):
            words.append(word)
        return list(words)

    def head(self, word: int) -> int:
        return int(self.state.links[HEAD, word])

    def objection(self, move: int) -> str:
        if not self.input:
            return "the input is empty, so the parse is over"
        if self.state.legal()[0, move]:
            return ""
        if not self.stack:
            return "the stack is empty"
        return f"{self.words[self.stack[-1] - 1]} has {'no head yet' if move == REDUCE else 'a head already'}"

    def note(self, action: str, arc: str) -> None:
        stack, waiting = ([self.words[word - 1] for word in words] for words in (self.stack, self.input))
        stack[:-_WORDS_SHOWN] = ["…"] * (len(stack) > _WORDS_SHOWN)
        waiting[_WORDS_SHOWN:] = ["…"] * (len(waiting) > _WORDS_SHOWN)
        cells = (
            str(len(self.rows) + 1) if action else "",
            f"[{' '.join(stack)}]",
            f"[{' '.join(waiting)}]",
            action,
            arc,
        )
        self.rows.append(Row(cells, (), tuple(word - 1 for word in (*self.stack[-1:], *self.input[:1]))))

    def take(self, action: Action) -> None:
        ends = [f"{self.words[word - 1]}-{word}" for word in (*self.stack[-1:], self.input[0])]
        arc = ", ".join(reversed(ends) if action.move == LEFT_ARC else ends)
        self.note(str(action), f"{action.relation}({arc})" if action.move >= LEFT_ARC else "")
        pushes, front = action.move == SHIFT or (action.move == RIGHT_ARC and self.state.eager), self.input[0]
        self.stack = [*self.stack, front] if pushes else self.stack[:-1]
        self.state.advance(np.array([action.move]), np.zeros(1, np.intp))
        self.actions.append(action)

    def figure(self, sentence: int, title: str, remark: str) -> Figure:
        moves = " ".join(INITIALS[action.move] for action in self.actions)
        return Figure("working", sentence, f"{title}: {moves}" + (f"; {remark}" if remark else ""), _COLUMNS, self.rows)

    def listed(self, words: Sequence[int]) -> str:
        return ", ".join(f"{self.words[word - 1]}-{word}" for word in words)


def _oracle_move(derivation: Derivation, gold: Sequence[int]) -> int:
    """Reduces as late as it can."""
    if not derivation.stack:
        return SHIFT
    (*below, top), (front, *rest) = derivation.stack, derivation.input
    if gold[top] == front and not derivation.head(top):
        return LEFT_ARC
    if gold[front] == top and (derivation.state.eager or all(gold[word] != front for word in rest)):
        return RIGHT_ARC
    if derivation.head(top) and any(gold[front] == word or gold[word] == front for word in below):
        return REDUCE
    return SHIFT


def gold_derivation(batch: Batch, sentence: int, eager: bool) -> tuple[Derivation, list[int]]:
    """The oracle's transitions, and the words whose gold arcs they cannot build."""
    gold = [0, *batch.number("head")[slice(*batch.extent(sentence))].tolist()]
    if min(gold) < 0:
        hint = "give a gold tree, such as a CoNLL-U file"
        raise InputError(Diagnostic(batch.place_of(sentence), "bad-input", "the oracle needs each word's head", hint))
    derivation, relations = Derivation(batch.words_of(sentence), eager), ["", *batch.words_of(sentence, "rel")]
    while derivation.input:
        move = _oracle_move(derivation, gold)
        dependent = derivation.stack[-1] if move == LEFT_ARC else derivation.input[0] if move == RIGHT_ARC else 0
        derivation.take(Action(move, relations[dependent]))
    derivation.note("", "")
    return derivation, [word for word, head in enumerate(gold) if derivation.head(word) != head]


def oracle_figures(eager: bool, batch: Batch, _: str) -> Iterator[Figure]:
    for sentence in range(batch.sentence_count):
        derivation, missed = gold_derivation(batch, sentence, eager)
        remark = f"the tree is not projective, and the arcs to {derivation.listed(missed)} are not built"
        yield derivation.figure(sentence, "Oracle", remark if missed else "")


def _actions(text: str) -> list[Action]:
    actions = []
    for name, relation in re.findall(r"([^\s,;(]+)(?:\(([^()]*)\))?", text) or [("nothing", "")]:
        if (move := move_named(name)) is None:
            hint = 'write a sequence such as --working "replay=SH LA(nsubj) SH RA RE"'
            raise Error(Diagnostic(Span(""), "usage", f"{name} is not an action", hint))
        actions.append(Action(move, relation.strip() if move >= LEFT_ARC else ""))
    return actions


def replay_figures(eager: bool, batch: Batch, sequence: str) -> Iterator[Figure]:
    actions = _actions(sequence)
    for sentence in range(batch.sentence_count):
        derivation = Derivation(batch.words_of(sentence), eager)
        for step, action in enumerate(actions, 1):
            if objection := derivation.objection(action.move):
                derivation.note(str(action), "(not possible)")
                yield derivation.figure(sentence, "Replay", f"step {step}, {action}, is not possible: {objection}")
                break
            derivation.take(action)
        else:
            derivation.note("", "")
            yield derivation.figure(sentence, "Replay", _verdict(derivation, batch, sentence))


def _verdict(derivation: Derivation, batch: Batch, sentence: int) -> str:
    if derivation.input:
        return "the input is not used up"
    gold = list(enumerate(batch.number("head")[slice(*batch.extent(sentence))].tolist(), 1))
    if all(head >= 0 for _, head in gold):
        wrong = [word for word, head in gold if derivation.head(word) != head]
        return f"the input's tree has other heads for {derivation.listed(wrong)}" if wrong else "every head is right"
    headless = [word for word, _ in gold if not derivation.head(word)]
    return f"{derivation.listed(headless)} have no head" if headless[1:] else ""
