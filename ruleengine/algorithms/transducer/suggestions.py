"""The words within a few edits of a string (Oflazer 1996, Error-tolerant Finite-state Recognition).

The lexicon and the spelling rules are walked together, and a path is given up once it is too far from every prefix.
"""

from collections.abc import Sequence
from functools import cache

from ruleengine.algorithms.transducer.letters import CAPITAL, END, JOIN, split
from ruleengine.algorithms.transducer.limits import check_near_steps
from ruleengine.algorithms.transducer.morphology import Morphology
from ruleengine.model.text import nfc


class _Prefix:
    """Letters written so far, with their distance to each prefix of the word."""

    __slots__ = ("before", "longer", "row", "text")

    def __init__(self, text: tuple[str, ...], row: list[int], before: "_Prefix | None") -> None:
        self.text, self.row, self.before = text, row, before
        self.longer: dict[str, _Prefix | None] = {"": self}

    def extended(self, text: str, word: Sequence[str], edits: int) -> "_Prefix | None":
        if text not in self.longer:
            letter, *rest = split(text)
            first = self.extended(letter, word, edits) if rest else self._next(letter, word, edits)
            self.longer[text] = first and first.extended("".join(rest), word, edits)
        return self.longer[text]

    def _next(self, letter: str, word: Sequence[str], edits: int) -> "_Prefix | None":
        above, row = self.row, [self.row[0] + 1]
        for at, own in enumerate(word):
            cost = min(above[at] + (own != letter), above[at + 1] + 1, row[at] + 1)
            if at and self.before and letter == word[at - 1] and own == self.text[-1]:
                cost = min(cost, self.before.row[at - 1] + 1)
            row.append(cost)
        return _Prefix((*self.text, letter), row, self) if min(row) <= edits else None


def near(morphology: Morphology, word: str, edits: int) -> list[tuple[str, int]]:
    """With their numbers of edits, the nearest first. No stem is guessed."""
    network, cascade, letters = morphology.network(), morphology.cascade(), split(word)
    transducer, ends = network.transducer, set(network.transducer.finals.tolist())
    read = ["", None, None, JOIN, CAPITAL, *[""] * (network.first_letter - 5), *morphology.lexicon.alphabet]

    @cache
    def arcs(node: int) -> list[tuple[str, int]]:
        own = slice(transducer.first[node], transducer.first[node + 1])
        rows = zip(transducer.upper[own].tolist(), transducer.target[own].tolist(), strict=True)
        found = [(symbol, target) for number, target in rows if (symbol := read[number]) is not None]
        return [] if network.is_guessing(node) else found

    agenda = [(0, cascade.start, _Prefix((), list(range(len(letters) + 1)), None))]
    seen, found = set(agenda), dict[str, int]()
    while agenda:
        node, state, prefix = agenda.pop()
        for text, _, _ in cascade.arcs(state, END) if node in ends else ():
            if (whole := prefix.extended(text, letters, edits)) and whole.row[-1] <= edits:
                found[nfc("".join(whole.text))] = whole.row[-1]
        for symbol, target in arcs(node):
            for text, following, _ in cascade.arcs(state, symbol) if symbol else (("", state, 0),):
                if (longer := prefix.extended(text, letters, edits)) and (
                    step := (target, following, longer)
                ) not in seen:
                    seen.add(step)
                    agenda.append(step)
        check_near_steps(len(seen))
    # The walk has ignored features, and listed forms that block others.
    words = [text for text, own in zip(found, morphology.exact_many(list(found), False), strict=True) if own]
    return sorted(((text, found[text]) for text in words), key=lambda pair: pair[::-1])
