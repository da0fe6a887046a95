"""Finds the rules that may match at a word, by trying every part of every pattern at once, from the leaves up."""

from __future__ import annotations

from collections.abc import Sequence

from ruleengine.matching.conditions import Condition
from ruleengine.matching.trees.index import RuleIndex
from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.patterns import PatternNode
from ruleengine.matching.trees.words import Word
from ruleengine.notations.entail.trees.rules import Move


class MoveIndex:
    """A part fits a word if the word passes its test, and each part that it requires fits some dependent.

    Equal parts have one number, and a set of them is the bits of an integer.
    """

    def __init__(self, moves: Sequence[Move]) -> None:
        self._numbers: dict[tuple[Condition, int], int] = {}
        self._parts: list[PatternNode] = []
        self._moves: dict[int, list[int]] = {}
        for number, move in enumerate(moves):
            self._moves.setdefault(self._number(move.pattern.root), []).append(number)
        self._needs, self._all = [requires for _, requires in self._numbers], moves
        self._tests = RuleIndex([part.condition] for part in self._parts)
        self._roots = sum(1 << number for number in self._moves)

    def _number(self, part: PatternNode) -> int:
        requires = sum({1 << self._number(below) for below in part.dependents or () if not below.optional})
        if (part.condition, requires) not in self._numbers:
            self._numbers[part.condition, requires] = len(self._parts)
            self._parts.append(part)
        return self._numbers[part.condition, requires]

    def _passed(self, word: Word) -> tuple[int, ...]:
        """The parts that need no dependent and that it passes, and then the numbers of the others."""
        found = word.rules.get(self)
        if found is None:
            passed = [number for number in self._tests.candidates([word]) if self._parts[number].test(word)]
            leaves = sum(1 << number for number in passed if not self._needs[number])
            found = word.rules[self] = (leaves, *(number for number in passed if self._needs[number]))
        return found

    def fitting(self, node: Node, known: dict[Node, int]) -> int:
        if node not in known:
            fits, *others = self._passed(node.word)
            lacking, requires = -1, self._needs
            for child in node.left + node.right:
                lacking &= ~self.fitting(child, known)
            known[node] = fits if lacking == -1 else fits + sum(1 << n for n in others if not requires[n] & lacking)
        return known[node]

    def moves(self, fitting: int) -> list[Move]:
        """In the order of their lines."""
        roots, numbers = fitting & self._roots, []
        while roots:
            top = roots.bit_length() - 1
            numbers += self._moves[top]
            roots ^= 1 << top
        return [self._all[number] for number in sorted(numbers)]
