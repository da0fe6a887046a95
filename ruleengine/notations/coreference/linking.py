"""Applies sieves to one document, the surest first (Raghunathan and others 2010, "A multi-pass sieve")."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from ruleengine.matching.conditions import Condition
from ruleengine.model.arrays import Bools
from ruleengine.model.diagnostics import Span
from ruleengine.notations.coreference.mentions import Mentions
from ruleengine.notations.coreference.syntax import Relation

MOST_CANDIDATES = 200  # for one mention in one sieve, so that a long document takes linear time


class Sieve(NamedTuple):
    anaphor: Condition
    antecedent: Condition
    relations: tuple[Relation, ...]
    span: Span


class Link(NamedTuple):
    antecedent: int
    rule: Span


class Linker:
    """Mentions are numbered within the batch. An entity is known by its first mention."""

    def __init__(self, mentions: Mentions, documents: Sequence[int]) -> None:
        """`documents` has the document of each mention."""
        self.mentions, self._documents = mentions, documents
        self.links: dict[int, Link] = {}
        self._parent = list(range(len(mentions)))
        self._columns: dict[str, list[str]] = {}
        self._agreed: dict[str, list[set[str]]] = {}  # by attribute and entity, the values of its mentions

    def entity(self, mention: int) -> int:
        while self._parent[mention] != mention:
            self._parent[mention] = self._parent[self._parent[mention]]
            mention = self._parent[mention]
        return mention

    def _column(self, name: str) -> list[str]:
        if name not in self._columns:
            self._columns[name] = self.mentions.attribute(name).tolist()
        return self._columns[name]

    def _values(self, name: str) -> list[set[str]]:
        if name not in self._agreed:
            values = self._agreed[name] = [set() for _ in self._parent]
            for mention, value in enumerate(self._column(name)):
                values[self.entity(mention)].update(filter(None, value.split(",")))
        return self._agreed[name]

    def _holds(self, relation: Relation, later: int, earlier: int) -> bool:
        mentions, arguments = self.mentions, relation.arguments
        mine, theirs = mentions.listed[later].head, mentions.listed[earlier].head
        match relation.name:
            case "same":
                return all(self._column(name)[later] == self._column(name)[earlier] != "" for name in arguments)
            case "agree":
                pairs = ((own[self.entity(later)], own[self.entity(earlier)]) for own in map(self._values, arguments))
                return all(not first or not second or not first.isdisjoint(second) for first, second in pairs)
            case "within":
                return mentions.sentence[later] - mentions.sentence[earlier] <= int(arguments[0])
            case "shorter":
                return set(mentions.words[later]) <= set(mentions.words[earlier])
            case "acronym":
                is_short = [len(mentions.words[each]) == 1 for each in (later, earlier)]
                return mentions.initials[later] == mentions.initials[earlier] != "" and any(is_short)
            case "depends":
                return mentions.governor[mine] == theirs and mentions.rel[mine] in arguments
            case "governs":
                return mentions.governor[theirs] == mine and mentions.rel[theirs] in arguments
        return mentions.governor[mine] == mentions.governor[theirs] >= 0

    def obstacle(self, sieve: Sieve, later: int, earlier: int) -> Relation | None:
        return next((each for each in sieve.relations if self._holds(each, later, earlier) == each.negated), None)

    def _key(self, sieve: Sieve) -> Callable[[int], Hashable]:
        """What a mention and its antecedent must share."""
        asked = [relation for relation in sieve.relations if not relation.negated]
        columns: list[Sequence[Hashable]] = [self._documents]
        columns += [self._column(name) for relation in asked if relation.name == "same" for name in relation.arguments]
        columns += [self.mentions.initials for relation in asked if relation.name == "acronym"]
        return lambda mention: tuple([column[mention] for column in columns])

    def candidates(self, sieve: Sieve, later: int, pool: Sequence[int]) -> list[int]:
        """Those of the nearest sentence first; within one, subjects, and then in the order of the text."""
        mentions, end = self.mentions, bisect_left(pool, later)
        reach = min((_reach(each) for each in sieve.relations if not each.negated), default=_ANY_DISTANCE)
        start = bisect_left(pool, mentions.sentence[later] - reach, hi=end, key=mentions.sentence.__getitem__)
        may_nest = any(each.name in ("depends", "governs", "acronym") and not each.negated for each in sieve.relations)
        own = mentions.listed[later]

        def rank(earlier: int) -> tuple[int, bool, int]:
            is_subject = mentions.rel[mentions.listed[earlier].head].startswith("nsubj")
            is_near = mentions.sentence[earlier] == mentions.sentence[later]
            return -mentions.sentence[earlier], not is_subject, -mentions.listed[earlier].end if is_near else earlier

        near = pool[max(start, end - MOST_CANDIDATES) : end]
        return sorted((each for each in near if may_nest or mentions.listed[each].end <= own.start), key=rank)

    def choices(self, sieve: Sieve, anaphors: Bools, antecedents: Bools) -> Iterator[tuple[int, list[int]]]:
        """Each mention that passes the sieve's first test, with its candidates."""
        key, pools = self._key(sieve), dict[Hashable, list[int]]()
        for mention in antecedents.nonzero()[0].tolist():
            pools.setdefault(key(mention), []).append(mention)
        for mention in anaphors.nonzero()[0].tolist():
            yield mention, [] if mention in self.links else self.candidates(sieve, mention, pools.get(key(mention), ()))

    def apply(self, sieve: Sieve, anaphors: Bools, antecedents: Bools) -> None:
        for later, candidates in self.choices(sieve, anaphors, antecedents):
            earlier = next((each for each in candidates if self.obstacle(sieve, later, each) is None), None)
            if earlier is not None:
                self.links[later] = Link(earlier, sieve.span)
                first, second = sorted((self.entity(earlier), self.entity(later)))
                self._parent[second] = first
                for values in self._agreed.values():
                    values[first] |= values[second]


_ANY_DISTANCE = 1 << 40


def _reach(relation: Relation) -> int:
    if relation.name == "within":
        return int(relation.arguments[0])
    return 0 if relation.name in ("depends", "governs", "sisters") else _ANY_DISTANCE
