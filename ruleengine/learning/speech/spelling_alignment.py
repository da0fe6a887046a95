"""Gives each letter of a dictionary's words no phone, one, or two, by expectation maximisation."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.learning.progress import Progress, tracked
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.column import Column

_ROUNDS = 6
_PAIR_COST = 0.05  # A pair of phones has to earn its place, or every vowel takes a neighbour's.
_EARLIER = 1.0001  # Of two letters alike, as in `ll`, the first takes the phone.


class _Group(NamedTuple):
    """Words with as many letters and phones as each other. `chunks[n][word, j]` stands for the n phones from j on."""

    words: list[int]
    letters: Ints
    chunks: list[Ints]

    def chances(self, table: Floats, at: int) -> list[Floats]:
        return [table[self.letters[:, at, None], chunk] for chunk in self.chunks]

    def sums(self, table: Floats, backwards: bool = False) -> Floats:
        """By letters and phones read, from the front; or by those at which the rest begins."""
        (count, length), size = self.letters.shape, self.chunks[0].shape[1]
        sums = np.zeros((length + 1, count, size))
        sums[(length, ..., -1) if backwards else (0, ..., 0)] = 1
        for at in reversed(range(length)) if backwards else range(length):
            for taken, chance in enumerate(self.chances(table, at)):
                if backwards:
                    sums[at, :, : size - taken] += chance * sums[at + 1, :, taken:]
                else:
                    sums[at + 1, :, taken:] += chance * sums[at, :, : size - taken]
        return sums

    def add_counts(self, table: Floats, counts: Floats) -> None:
        forward, backward, size = self.sums(table), self.sums(table, True), self.chunks[0].shape[1]
        forward /= np.maximum(backward[0, :, :1], 1e-300)
        for at in range(self.letters.shape[1]):
            for taken, chance in enumerate(self.chances(table, at)):
                share = forward[at, :, : size - taken] * chance * backward[at + 1, :, taken:]
                np.add.at(counts.reshape(-1), self.letters[:, at, None] * table.shape[1] + self.chunks[taken], share)

    def best(self, table: Floats) -> Ints:
        """How many phones each letter takes."""
        (count, length), size = self.letters.shape, self.chunks[0].shape[1]
        best, choices = np.tile(np.eye(1, size), (count, 1)), []
        for at in range(length):
            ways = np.zeros((3, count, size))
            for taken, chance in enumerate(self.chances(table, at)):
                ways[taken, :, taken:] = chance * best[:, : size - taken] * _EARLIER ** (-at * taken)
            best = ways.max(0)
            choices.append(ways.argmax(0))
        left, sizes = np.full(count, size - 1), []
        for choice in reversed(choices):
            sizes.append(choice[np.arange(count), left])
            left = left - sizes[-1]
        return np.array(sizes[::-1]).T


def align(words: Sequence[str], phones: Sequence[Sequence[str]], progress: Progress) -> dict[int, list[int]]:
    """By word, how many phones each letter takes. One with over two phones a letter, as `w` has, is left out."""
    letters = {letter: at for at, letter in enumerate(sorted(set("".join(words))))}
    names = Column.of(phone for own in phones for phone in own).values
    numbers, shapes = {phone: at for at, phone in enumerate(names)}, defaultdict(list)
    for at, (word, own) in enumerate(zip(words, phones, strict=True)):
        if len(own) <= 2 * len(word):
            shapes[len(word), len(own)].append(at)
    groups = []
    for members in shapes.values():
        said = np.array([[numbers[phone] for phone in phones[at]] for at in members])
        chunks = [np.zeros((len(said), said.shape[1] + 1), np.intp), 1 + said]
        chunks.append(1 + len(names) * (1 + said[:, :-1]) + said[:, 1:])
        groups.append(_Group(members, np.array([[letters[each] for each in words[at]] for at in members]), chunks))
    prior = np.where(np.arange(1 + len(names) * (1 + len(names))) > len(names), _PAIR_COST, 1)
    table = np.tile(prior, (len(letters), 1))
    for _ in tracked(range(_ROUNDS), "Aligning letters and phones", progress):
        counts = np.full(table.shape, 1e-6)
        for group in groups:
            group.add_counts(table, counts)
        table = prior * counts / counts.sum(1, keepdims=True)
    return {at: sizes for group in groups for at, sizes in zip(group.words, group.best(table).tolist(), strict=True)}
