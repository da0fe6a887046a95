"""A thesaurus: synsets, the senses that tie words to them, and the links between them, all as arrays."""

from __future__ import annotations

from collections import deque
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import count, pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from ruleengine.model.arrays import Ints, bounds_of
from ruleengine.model.diagnostics import Span
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.text import lower

# Each relation that a table may have as a column, with the relation that leads back.
INVERSES = {
    "hypernym": "hyponym",
    "instance_of": "instance",
    "synonym": "synonym",
    "antonym": "antonym",
    "part": "part_of",
    "member": "member_of",
    "substance": "substance_of",
    "entails": "entailed_by",
    "causes": "caused_by",
    "derived": "derived",
    "pertains_to": "pertainym",
    "similar": "similar",
    "attribute": "attribute",
    "verb_group": "verb_group",
    "see_also": "seen_from",
    "domain": "domain_of",
}
RELATIONS = tuple(dict.fromkeys([*INVERSES, *INVERSES.values()]))
UPWARD = ("hypernym", "instance_of", "synonym")
DOWNWARD = ("hyponym", "instance", "synonym")

_PARTS_OF_SPEECH = {"NOUN": "n", "PROPN": "n", "VERB": "v", "AUX": "v", "ADJ": "a", "ADV": "r"}
_PENN = {"NN": "n", "VB": "v", "JJ": "a", "RB": "r"}


def part_of_speech(tag: str) -> str:
    """`n`, `v`, `a` or `r` for a universal or Penn tag; "" for any other."""
    return _PARTS_OF_SPEECH.get(tag) or _PENN.get(tag[:2], "")


def headword(word: str) -> str:
    """The spelling under which a word is listed: in lower case, with spaces between its parts."""
    return lower(word).replace("_", " ")


@dataclass(frozen=True, eq=False)
class Strings:
    """Many strings in one array, so that a cached thesaurus opens without making an object of each."""

    data: NDArray[np.uint8]
    bounds: Ints

    @staticmethod
    def of(strings: Iterable[str]) -> Strings:
        encoded = [string.encode() for string in strings]
        return Strings(np.frombuffer(b"".join(encoded), np.uint8), bounds_of(list(map(len, encoded))).astype(np.int32))

    def __len__(self) -> int:
        return len(self.bounds) - 1

    def __getitem__(self, index: int) -> str:
        return self.data[self.bounds[index] : self.bounds[index + 1]].tobytes().decode()

    def __iter__(self) -> Iterator[str]:
        data = self.data.tobytes()
        return (data[start:end].decode() for start, end in pairwise(self.bounds.tolist()))


class Link(NamedTuple):
    """Between two synsets. A link between two of their words, such as most antonyms, also has their senses."""

    relation: str
    source: int
    target: int
    source_sense: int  # -1 if the link holds for the whole synset
    target_sense: int
    rule: int  # an index of `Thesaurus.rules`


@dataclass(frozen=True, eq=False)
class Thesaurus:
    """Synsets, senses and words are numbered from 0. Every link is stored in both directions."""

    names: Strings  # by synset: `dog.n.01`
    parts_of_speech: str  # a letter a synset: `n`, `v`, `a`, `r`, or `-` where none is stated
    glosses: Strings
    examples: Strings  # joined by `|`
    words: list[str]  # headwords
    word_bounds: Ints  # the senses of word w are word_bounds[w] to word_bounds[w + 1], the commonest first
    sense_word: Ints
    sense_synset: Ints
    sense_count: Ints  # how often it was seen in a tagged corpus
    sense_rule: Ints
    keys: Strings  # by sense: `dog%1:05:00::`, or the synset's name where a table gives none
    links: NDArray[np.int32]  # a row a link, with the fields of `Link`, sorted by source
    link_bounds: Ints  # by synset
    rules: SpanTable  # the lines and rows that state all this

    @cached_property
    def word_ids(self) -> dict[str, int]:
        return dict(zip(self.words, count()))

    @cached_property
    def synset_ids(self) -> dict[str, int]:
        return dict(zip(self.names, count()))

    @cached_property
    def _sense_ids(self) -> dict[str, int]:
        return dict(zip(self.keys, count()))

    @cached_property
    def _members(self) -> tuple[Ints, Ints]:
        sizes = np.bincount(self.sense_synset, minlength=len(self.names))
        return np.argsort(self.sense_synset, kind="stable"), bounds_of(sizes)

    def senses(self, word: str, pos: str = "") -> list[int]:
        """The word's senses; within a part of speech, the commonest first."""
        found = self.word_ids.get(headword(word))
        if found is None:
            return []
        senses = range(self.word_bounds[found], self.word_bounds[found + 1])
        return [sense for sense in senses if not pos or self.parts_of_speech[self.sense_synset[sense]] in (pos, "-")]

    def synsets(self, word: str, pos: str = "") -> list[int]:
        synsets: list[int] = self.sense_synset[self.senses(word, pos)].tolist()
        return synsets

    def sense_with_key(self, key: str) -> int | None:
        for sense in self.senses(key.partition("%")[0]):
            if self.keys[sense] == key:
                return sense
        return self._sense_ids.get(key)

    def named(self, name: str) -> list[int]:
        """The synsets that a word, a synset's name or a sense key stands for."""
        if synsets := self.synsets(name):
            return synsets
        if name in self.synset_ids:
            return [self.synset_ids[name]]
        sense = self.sense_with_key(name)
        return [] if sense is None else [int(self.sense_synset[sense])]

    def senses_in(self, synset: int) -> list[int]:
        order, bounds = self._members
        senses: list[int] = order[bounds[synset] : bounds[synset + 1]].tolist()
        return senses

    def word_of(self, sense: int) -> str:
        word: str = self.words[self.sense_word[sense]]
        return word

    def links_from(self, synset: int, relations: Sequence[str] = RELATIONS) -> list[Link]:
        rows = self.links[self.link_bounds[synset] : self.link_bounds[synset + 1]].tolist()
        return [Link(RELATIONS[row[0]], *row[1:]) for row in rows if RELATIONS[row[0]] in relations]

    def edges(self, relations: Sequence[str] = RELATIONS) -> tuple[Ints, Ints]:
        """The source and target synsets of all links of these relations, for a sparse matrix."""
        rows = self.links[np.isin(self.links[:, 0], [RELATIONS.index(relation) for relation in relations])]
        return rows[:, 1].astype(np.intp), rows[:, 2].astype(np.intp)

    def closure(self, synsets: Iterable[int], relations: Sequence[str] = UPWARD) -> dict[int, Link | None]:
        """These synsets and all that the relations lead to, nearest first, each with the link that reached it."""
        reached: dict[int, Link | None] = dict.fromkeys(synsets)
        queue = deque(reached)
        while queue:
            for link in self.links_from(queue.popleft(), relations):
                if link.target not in reached:
                    reached[link.target] = link
                    queue.append(link.target)
        return reached

    def senses_below(self, synsets: Iterable[int]) -> list[int]:
        """The senses of these synsets and of all their hyponyms."""
        below = np.isin(self.sense_synset, list(self.closure(synsets, DOWNWARD)))
        senses: list[int] = np.flatnonzero(below).tolist()
        return senses

    def span_of(self, link: Link) -> Span:
        return self.rules[link.rule]


def path_to(synset: int, closure: dict[int, Link | None]) -> list[Link]:
    """The links by which `Thesaurus.closure` reached a synset, in order."""
    path = []
    while link := closure[synset]:
        path.append(link)
        synset = link.source
    return path[::-1]


@dataclass(frozen=True, eq=False)
class HasThesaurus(Stage):
    """A stage that states a thesaurus. One that only reads it is none."""

    thesaurus: Thesaurus


def last_thesaurus(stages: Sequence[object]) -> Thesaurus | None:
    """Each `@thesaurus` holds all that those above it hold, so the last is the whole."""
    return next((stage.thesaurus for stage in reversed(stages) if isinstance(stage, HasThesaurus)), None)
