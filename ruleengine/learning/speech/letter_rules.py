"""Learns ordered letter-to-sound rules by greedy prepending (Yuret and Türe, 2006).

Each letter starts with its commonest phones. The rule that mends the most mistakes, less those that it makes, is put
in front of the others, again and again. So the file reads from the exceptions down to the defaults.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import accumulate, pairwise, product
from typing import NamedTuple
from unicodedata import normalize

import numpy as np

from ruleengine.algorithms.speech.acoustic import without_stress
from ruleengine.learning.progress import Progress, tracked
from ruleengine.learning.speech.spelling_alignment import align
from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.column import Column
from ruleengine.syntax.quoting import quote

_EDGE = "\n"
_REACH = 5
_VOWELS = "aeiouyæøœıəɛɔɪʊαεηιουωаеёиоуыэюяіє"

# What lies beyond the letters that a context spells out. Each is given those further letters, the nearest first, and
# their classes (`$V`, `$C` or the letter itself), which end in `#`. None stands for a word that it cannot describe.
Beyond = Callable[[str, tuple[str, ...]], tuple[str, ...] | None]


def _classes(count: int) -> Beyond:
    return lambda _, classes: classes[:count]


def _syllables(_: str, classes: tuple[str, ...]) -> tuple[str, ...] | None:
    runs = [each for before, each in pairwise(("$C", *classes[:-1])) if each != before]
    if len(runs) > 6 or not {"$C", "$V"}.issuperset(runs):
        return None
    between = ("$V", "$V*", "$C", "$C*") * max(runs.count("$V") - 1, 0)
    return ("$C*", *between, *(("$V", "$V*", "$C*") if runs else ()), "#")


def _ending(count: int) -> Beyond:
    return lambda letters, _: ("$x*", *map(_written, letters[-count:]), "#") if len(letters) >= count else None


_BEYOND: Sequence[Beyond] = (*map(_classes, (0, 1, 2, 3)), _syllables, _classes(6), _ending(1), _ending(2), _ending(3))


class _Template(NamedTuple):
    before: int
    after: int
    beyond_left: int = 0
    beyond_right: int = 0


def _templates() -> list[_Template]:
    spans = [(before, after) for before, after in product(range(_REACH + 1), repeat=2) if before + after <= 8]
    near = [span for span in spans if sum(span) <= 3]
    beyond = [(0, 1), (1, 0), (0, 2), (2, 0), (1, 1), (0, 3), (0, 4), (4, 0), (4, 4), (0, 5), (0, 6), (0, 7), (0, 8)]
    found = [*(_Template(*span) for span in spans), *(_Template(*span, *more) for span in near for more in beyond)]
    return sorted(found, key=lambda each: (each.before + each.after + 0.6 * sum(map(bool, each[2:])), each.before))


def _written(letters: str) -> str:
    return "#" if letters == _EDGE else letters if letters.isalpha() and letters != "ε" else quote(letters)


def phone_text(phone: str) -> str:
    return (
        phone
        if re.fullmatch(r"\w[^\s\[\](){},|;\"'/]*", phone) and phone not in ("ε", "if", "unless")
        else quote(phone)
    )


def dictionary_table(entries: Iterable[tuple[str, str]]) -> Iterator[str]:
    yield "word\tphones\n"
    yield from (f"{word}\t{phones}\n" for word, phones in dict.fromkeys(entries))


class _Side:
    """The words end to end, read in one direction, with what lies beyond each place."""

    def __init__(self, words: Sequence[str], vowels: str, forwards: bool) -> None:
        self.forwards = forwards
        gap, turned = _EDGE * (_REACH + 1), words if forwards else [word[::-1] for word in reversed(words)]
        self.text = gap + gap.join(turned) + gap
        self.letters = Column.of(self.text)
        rests = Column.of([*[""] * len(gap), *(w[at:] for w in turned for at in range(len(w) + len(gap)))])
        kinds = {
            each: "$V" if each in vowels else "$C" if each.isalpha() else _written(each) for each in set(self.text)
        }
        described = [(rest, (*map(kinds.__getitem__, rest), "#")) for rest in rests.values]
        self.beyond = [
            Column.gathered(rests.codes, (describe(*each) for each in described))
            for describe in (_BEYOND if forwards else _BEYOND[:5])
        ]

    def place(self, places: Ints) -> Ints:
        return places if self.forwards else len(self.text) - 1 - places

    def keys(self, places: Ints, count: int, beyond: int) -> Ints:
        """A number for each different context; 0 where this one says nothing that a shorter one does not."""
        places, keys = self.place(places), np.zeros(len(places), np.int64)
        for step in range(1, count + 1):
            keys = keys * len(self.letters.values) + self.letters.codes[places + step]
        further = self.beyond[beyond]
        keys = np.unique(keys * len(further.values) + further.codes[places + count + 1], return_inverse=True)[1] + 1
        ended = self.letters.codes[places + max(count - (not beyond), 0)] == 0
        return np.where(ended | further.equals(None)[places + count + 1] if beyond else ended, 0, keys)

    def items(self, place: int, count: int, beyond: int) -> str:
        start = int(self.place(np.array(place))) + 1
        letters, further = self.text[start : start + count], self.beyond[beyond][start + count] or ()
        word = letters.rstrip(_EDGE)
        items = [
            *([_written(word if self.forwards else word[::-1])] if word else []),
            *"#" * (word != letters),
            *further,
        ]
        return f"[{', '.join(items if self.forwards else items[::-1])}]"


class _Patterns:
    """For one letter, every context in which it stands, with the commonest sound there."""

    def __init__(self, places: Ints, sounds: Ints, sides: Sequence[_Side], templates: Sequence[_Template]) -> None:
        lefts = {key: sides[0].keys(places, *key) for key in {(each.before, each.beyond_left) for each in templates}}
        rights = {key: sides[1].keys(places, *key) for key in {(each.after, each.beyond_right) for each in templates}}
        self.of_instance = np.empty((len(templates), len(places)), np.int32)
        self.members = np.empty((len(templates), len(places)), np.int32)
        kinds, total, starts, majorities, supports = int(sounds.max()) + 1, 0, [], [], []
        for row, (before, after, beyond_left, beyond_right) in enumerate(templates):
            left, right = lefts[before, beyond_left], rights[after, beyond_right]
            keys = (left * (len(places) + 1) + right) * ((left > 0) & (right > 0)) * kinds + sounds
            order = self.members[row] = np.argsort(keys)
            keys = keys[order]
            opens, runs = np.diff(keys // kinds, prepend=-1) > 0, np.flatnonzero(np.diff(keys, prepend=-1))
            ranked = np.diff(runs, append=len(keys)) * kinds + keys[runs] % kinds
            support, majority = np.divmod(np.maximum.reduceat(ranked, np.flatnonzero(opens[runs])), kinds)
            support[0] *= keys[0] >= kinds
            self.of_instance[row, order] = total + np.cumsum(opens) - 1
            starts.append((row * len(places) + np.flatnonzero(opens)).astype(np.int32))
            majorities.append(majority.astype(np.int16))
            supports.append(support.astype(np.int32))
            total += len(support)
        self.of_instance = np.ascontiguousarray(self.of_instance.T)
        self.starts = np.append(np.concatenate(starts), np.int32(self.members.size))
        self.majority, self.support = np.concatenate(majorities), np.concatenate(supports)

    def instances(self, pattern: int) -> Ints:
        return self.members.reshape(-1)[self.starts[pattern] : self.starts[pattern + 1]]

    def greedy(self, sounds: Ints, least_gain: int) -> tuple[list[int], Ints]:
        """The patterns in the order of their choosing, and for each instance the last that covers it."""
        gains, right, chosen, owners = (
            self.support.copy(),
            np.zeros(len(sounds), bool),
            list[int](),
            np.zeros(len(sounds), int),
        )
        queue = [0]
        while queue:
            bar = max(least_gain, int(0.9 * gains[queue[0]])) if chosen else 1
            for pattern in queue:
                if gains[pattern] >= bar:
                    own = self.instances(pattern)
                    now = sounds[own] == self.majority[pattern]
                    np.subtract.at(gains, self.of_instance[own[now & ~right[own]]], np.int32(1))
                    np.add.at(gains, self.of_instance[own[~now & right[own]]], np.int32(1))
                    right[own], owners[own] = now, len(chosen)
                    chosen.append(pattern)
            best = np.flatnonzero(gains >= max(least_gain, int(0.9 * gains.max())))
            queue = best[np.lexsort((-self.support[best], -gains[best]))].tolist()
        return chosen, owners


def learn_letter_rules(
    entries: Sequence[tuple[str, Sequence[str]]], least_gain: int, progress: Progress, table: str = ""
) -> Iterator[str]:
    """The text of a section, with its sets above it. Stress is no reason for a rule, but each gives some."""
    plain = {phone: without_stress(phone) for _, phones in entries for phone in phones}
    aligned = align([word for word, _ in entries], [[plain[each] for each in own] for _, own in entries], progress)
    words, said = [], list[tuple[str, ...]]()
    for at, sizes in sorted(aligned.items()):
        words.append(entries[at][0])
        said += (tuple(entries[at][1][start:end]) for start, end in pairwise(accumulate(sizes, initial=0)))
    stressed = Column.of(said)
    sounds = stressed.map(lambda phones: tuple(map(plain.__getitem__, phones)))
    letters = sorted(set("".join(words)))
    vowels = "".join(letter for letter in letters if normalize("NFD", letter)[0] in _VOWELS)
    sides, templates = (_Side(words, vowels, False), _Side(words, vowels, True)), _templates()
    places = np.flatnonzero(sides[1].letters.codes > 0)
    lines = []
    for letter in tracked(letters, "Finding rules", progress):
        own = np.flatnonzero(sides[1].letters.equals(letter)[places])
        targets = np.unique(sounds.codes[own], return_inverse=True)[1]
        patterns = _Patterns(places[own], targets, sides, templates)
        chosen, owners = patterns.greedy(targets, least_gain)
        order, bounds = np.argsort(owners, kind="stable"), bounds_of(np.bincount(owners, minlength=len(chosen)))
        lines.append("\n")
        for number, pattern in reversed(list(enumerate(chosen))):
            decided = order[bounds[number] : bounds[number + 1]] if number else np.arange(len(own))
            decided = own[decided[targets[decided] == patterns.majority[pattern]]]
            if len(decided):
                [(code, _)] = Counter(stressed.codes[decided].tolist()).most_common(1)
                before, after, beyond_left, beyond_right = templates[patterns.starts[pattern] // len(own)]
                place = int(places[decided[0]])
                left, right = sides[0].items(place, before, beyond_left), sides[1].items(place, after, beyond_right)
                rule = f"[{_written(letter)}] ==> [{', '.join(map(phone_text, stressed.values[code]))}]"
                lines.append(f"{rule} : {left} _ {right}\n" if number else f"{rule}\n")
    consonants = [letter for letter in letters if letter.isalpha() and letter not in vowels]
    for name, members in (("V", vowels), ("C", consonants)):
        if any(f"${name}" in line for line in lines):
            yield f"@set {name} = {' '.join(map(_written, members))}\n\n"
    yield "// For each letter the exceptions come first, and its usual sound last.\n"
    yield f"@sounds table={quote(table)}" if table else "@sounds"
    yield from lines
