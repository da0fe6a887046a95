"""What one section adds to the thesaurus above it, and the two joined as one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from ruleengine.model.arrays import bounds_of
from ruleengine.model.diagnostics import Span
from ruleengine.model.spans import SpanTable
from ruleengine.model.thesaurus import INVERSES, RELATIONS, Strings, Thesaurus, headword

_NONE = np.zeros(0, np.int32)
_START = np.zeros(1, np.int32)
_NO_STRINGS = Strings.of([])
_NUMBER_OF = dict(zip(RELATIONS, count()))
_INVERSE = np.array([_NUMBER_OF[INVERSES.get(relation, relation)] for relation in RELATIONS])

EMPTY = Thesaurus(
    *(_NO_STRINGS, "", _NO_STRINGS, _NO_STRINGS, [], _START, _NONE, _NONE, _NONE, _NONE, _NO_STRINGS),
    *(_NONE.reshape(0, 6), _START, SpanTable.of([])),
)


class _Sense(NamedTuple):
    word: str
    synset: int
    key: str
    seen: int
    rank: int
    rule: int


class Draft:
    """New synsets, senses and rules are numbered on from those of the thesaurus above."""

    def __init__(self, above: Thesaurus) -> None:
        self.above = above
        self._names: dict[str, int] = {}
        self._parts_of_speech: list[str] = []
        self.glosses: dict[int, str] = {}
        self.examples: dict[int, str] = {}
        self._senses: list[_Sense] = []
        self._senses_of: dict[str, list[int]] = defaultdict(list)
        self._links: list[tuple[int, int, int, int, int, int]] = []
        self._rules: list[Span] = []

    def add_rule(self, span: Span) -> int:
        self._rules.append(span)
        return len(self.above.rules) + len(self._rules) - 1

    def add_synset(self, name: str, pos: str) -> int:
        self._parts_of_speech.append(pos or "-")
        synset = self._names[name] = len(self.above.names) + len(self._names)
        return synset

    def add_sense(self, word: str, synset: int, rule: int, key: str, seen: int = 0, rank: int = 1 << 30) -> None:
        self._senses_of[word := headword(word)].append(len(self._senses))
        self._senses.append(_Sense(word, synset, key, seen, rank, rule))

    def add_link(self, relation: str, source: int, target: int, rule: int, senses: tuple[int, int] = (-1, -1)) -> None:
        self._links.append((_NUMBER_OF[relation], source, target, *senses, rule))

    def synset_named(self, name: str) -> int | None:
        return self._names.get(name, self.above.synset_ids.get(name))

    def pos_of(self, synset: int) -> str:
        new = synset - len(self.above.names)
        return self._parts_of_speech[new] if new >= 0 else self.above.parts_of_speech[synset]

    def senses(self, word: str) -> dict[int, int]:
        """The word's senses so far by synset, the commonest first."""
        old = {int(self.above.sense_synset[sense]): sense for sense in self.above.senses(word)}
        new = sorted(self._senses_of.get(headword(word), ()), key=self._order)
        return old | {self._senses[sense].synset: len(self.above.keys) + sense for sense in new}

    def synset_with_key(self, key: str) -> int | None:
        sense = self.above.sense_with_key(key)
        if sense is not None:
            return int(self.above.sense_synset[sense])
        return next((sense.synset for sense in self._senses if sense.key == key), None)

    def _order(self, new: int) -> tuple[int, int]:
        sense = self._senses[new]
        return "nvar-".index(self.pos_of(sense.synset)), sense.rank

    def finish(self) -> Thesaurus:
        above, senses, size = self.above, self._senses, len(self.above.names) + len(self._names)
        word_ids = dict(above.word_ids)
        new = [(word_ids.setdefault(s.word, len(word_ids)), s.synset, s.seen, s.rule) for s in senses]
        old = np.column_stack([above.sense_word, above.sense_synset, above.sense_count, above.sense_rule])
        table = np.concatenate([old, np.array(new, np.int32).reshape(-1, 4)])
        ranked = np.array(sorted(range(len(senses)), key=self._order), np.intp)
        order = np.concatenate([np.arange(len(old)), len(old) + ranked])
        order = order[np.argsort(table[order, 0], kind="stable")]
        word, synset, seen, rule = np.ascontiguousarray(table[order].T)
        keys = [*above.keys, *(sense.key for sense in senses)]

        links = np.concatenate([above.links, self._both_ways()])
        links[:, 3:5] = np.append(np.argsort(order), -1)[links[:, 3:5]]
        links = links[np.argsort(links[:, 1], kind="stable")]
        return Thesaurus(
            Strings.of([*above.names, *self._names]),
            above.parts_of_speech + "".join(self._parts_of_speech),
            _extended(above.glosses, self.glosses, size),
            _extended(above.examples, self.examples, size),
            list(word_ids),
            bounds_of(np.bincount(word, minlength=len(word_ids))).astype(np.int32),
            *(word, synset, seen, rule),
            Strings.of(map(keys.__getitem__, order.tolist())),
            links,
            bounds_of(np.bincount(links[:, 1], minlength=size)).astype(np.int32),
            _joined(above.rules, self._rules),
        )

    def _both_ways(self) -> np.typing.NDArray[np.int32]:
        """A table may list a symmetric relation from both ends, and the first mention is kept."""
        forth = np.array(self._links, np.int32).reshape(-1, 6)
        back = forth[:, [0, 2, 1, 4, 3, 5]]
        back[:, 0] = _INVERSE[back[:, 0]]
        both = np.concatenate([forth, back])
        _, first = np.unique(both[:, :5], axis=0, return_index=True)
        kept: np.typing.NDArray[np.int32] = both[np.sort(first)]
        return kept


def _extended(old: Strings, new: Mapping[int, str], size: int) -> Strings:
    texts = [*old, *[""] * (size - len(old))]
    for index, text in new.items():
        texts[index] = text
    return Strings.of(texts)


def _joined(old: SpanTable, spans: Sequence[Span]) -> SpanTable:
    new = SpanTable.of(spans)
    files = tuple(dict.fromkeys(old.files + new.files))
    numbers = new.numbers.copy()
    numbers[:, 0] = np.array([files.index(file) for file in new.files], np.int32)[numbers[:, 0]]
    return SpanTable(files, np.concatenate([old.numbers, numbers]))
