"""Finds the mentions in dependency trees, and says what token tests may ask of them."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruleengine.formats.readers.entities import marked_mentions
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column

OWN_ATTRIBUTES = ("text", "first", "determiner", "coordinated", "modified")

_NOMINAL = frozenset({"NOUN", "PROPN", "PRON"})
_PART_OF_ANOTHER = frozenset({"flat", "fixed", "goeswith", "expl", "nmod:desc", "discourse", "reparandum"})
_MODIFIERS = frozenset({"det", "amod", "nummod", "compound", "flat", "fixed", "goeswith", "nmod", "acl", "dep"})
_FUNCTION_WORDS = frozenset({"DET", "ADP", "PUNCT", "PART", "CCONJ", "SYM"})


class Mention(NamedTuple):
    """Its words, and its head among them, counted within the batch."""

    start: int
    end: int
    head: int


class Mentions:
    """In the order of the text, outer ones first. As rows, each has the attributes of its head and some of its own."""

    def __init__(self, batch: Batch, given: bool) -> None:
        self._batch, head = batch, batch.number("head")
        self.governor: list[int] = np.where(head > 0, batch.bounds[batch.sentence_of] + head - 1, -1).tolist()
        self.rel, self._upos, self._lower = (batch.attribute(name).tolist() for name in ("rel", "upos", "lower"))
        self._children: list[list[int]] = [[] for _ in self.governor]
        for word, governor in enumerate(self.governor):
            if governor >= 0:
                self._children[governor].append(word)
        found = (self._headed(*each[:2]) for each in marked_mentions(batch)) if given else self._found()
        self.listed = sorted(set(found), key=lambda mention: (mention.start, -mention.end, mention.head))
        self._heads = np.array([mention.head for mention in self.listed], np.intp)
        self.sentence: list[int] = batch.sentence_of[self._heads].tolist()
        self.properties: dict[str, Column[str]] = {}

    def __len__(self) -> int:
        return len(self.listed)

    def _headed(self, start: int, end: int) -> Mention:
        """Where the parser has cut the mention in pieces, a noun is the likeliest head."""
        tops = [word for word in range(start, end) if not start <= self.governor[word] < end] or [start]
        if all(map(self._is_minor, tops)):
            tops = [word for word in reversed(range(start, end)) if not self._is_minor(word)] or tops
        return Mention(start, end, min(tops, key=lambda word: (self._is_minor(word), self._upos[word] not in _NOMINAL)))

    def _is_minor(self, word: int) -> bool:
        return self._upos[word] in _FUNCTION_WORDS or self.rel[word] in ("compound", "nmod:poss")

    def _extent(self, head: int, dependents: Sequence[int]) -> Mention:
        words, seen = list(dependents), {head, *dependents}
        for word in words:
            words += (new := [child for child in self._children[word] if child not in seen])
            seen.update(new)
        kept = [word for word in seen if self._upos[word] != "PUNCT" or word == head]
        return Mention(min(kept), max(kept) + 1, head)

    def _found(self) -> Iterator[Mention]:
        for word, (upos, rel) in enumerate(zip(self._upos, self.rel, strict=True)):
            if upos not in _NOMINAL or rel in _PART_OF_ANOTHER:
                continue
            if self._batch.column("xpos")[word][:1] == "W" and not self._batch.column("form")[word].isupper():
                continue
            if rel == "compound" and (upos == "NOUN") == (self._upos[self.governor[word]] == "NOUN"):
                continue
            own = [
                child
                for child in self._children[word]
                if self.rel[child].partition(":")[0] in _MODIFIERS or (self.rel[child] == "case" and child > word)
            ]
            yield self._extent(word, own)
            if conjuncts := [child for child in self._children[word] if self._is_conjunct(child)]:
                yield self._extent(word, own + conjuncts)

    def _is_conjunct(self, word: int) -> bool:
        has_clause = any(self.rel[child] in ("nsubj", "cop") for child in self._children[word])
        return self.rel[word] == "conj" and self._upos[word] in _NOMINAL and not has_clause

    def _dependents(self, mention: Mention, *relations: str) -> list[int]:
        inside = (word for word in self._children[mention.head] if mention.start <= word < mention.end)
        return [word for word in inside if self.rel[word] in relations]

    @cached_property
    def words(self) -> list[tuple[str, ...]]:
        """The content words of each, in lower case."""
        return [
            tuple(self._lower[word] for word in range(start, end) if self._upos[word] not in _FUNCTION_WORDS)
            or (self._lower[head],)
            for start, end, head in self.listed
        ]

    @cached_property
    def initials(self) -> list[str]:
        """Of its capitalised words, if it has several; or, if it is in capitals, its letters."""
        forms, found = self._batch.column("form").tolist(), []
        for start, end, _ in self.listed:
            stop = forms.index("(", start, end) if "(" in forms[start:end] else end
            names = [forms[at] for at in range(start, stop) if forms[at][:1].isupper() and self._upos[at] != "DET"]
            letters = "".join(name[0] for name in names) if len(names) > 1 else "".join(names).replace(".", "")
            found.append(letters if len(letters) > 1 and letters.isupper() else "")
        return found

    def _own(self, name: str, number: int) -> str:
        mention = self.listed[number]
        if name in ("text", "first"):
            return " ".join(self.words[number]) if name == "text" else self._lower[mention.start]
        if name == "determiner":
            found = self._dependents(mention, "det", "nmod:poss", "nummod")
            return "" if not found else self._lower[found[0]] if self.rel[found[0]] == "det" else self.rel[found[0]]
        relations = ["conj"] if name == "coordinated" else ["amod", "compound", "nmod", "acl", "acl:relcl", "nummod"]
        return "yes" if self._dependents(mention, *relations) else ""

    def attribute(self, name: str) -> Column[str]:
        if name not in self.properties:
            self.properties[name] = self._read(name)
        return self.properties[name]

    def _read(self, name: str) -> Column[str]:
        if name in OWN_ATTRIBUTES:
            return Column.of(self._own(name, number) for number in range(len(self)))
        if name != "label":
            return self._batch.attribute(name).take(self._heads)
        # Those of all the phrases, names and matches that its head heads.
        batch, phrases = self._batch, self._batch.phrases
        runs = list(zip(phrases.start.tolist(), phrases.end.tolist(), phrases.label.tolist(), strict=True))
        for layer in ("crossing", "unreported", "matches"):
            for first, found in zip(batch.bounds.tolist(), batch.layers.get(layer, ()), strict=False):
                runs += [(first + each.words[0], first + each.words[-1] + 1, each.name) for each in found if each.words]
        labels: list[set[str]] = [set() for _ in self.governor]
        for start, end, label in runs:
            for word in range(start, end):
                if not start <= self.governor[word] < end or self.rel[word] in _PART_OF_ANOTHER:
                    labels[word].add(label)
        return Column.of(" ".join(sorted(labels[mention.head])) for mention in self.listed)

    def name(self, number: int) -> str:
        """Its words without a clause or a possessive mark after them."""
        mention = self.listed[number]
        tails = self._dependents(mention, "acl", "acl:relcl", "case", "appos")
        end = min(
            [mention.end, *(self._extent(tail, self._children[tail]).start for tail in tails if tail > mention.head)]
        )
        words = list(range(mention.start, max(end, mention.head + 1)))
        while len(words) > 1 and self._upos[words[-1]] == "PUNCT":
            words.pop()
        return self._batch.text_of(0, words)
