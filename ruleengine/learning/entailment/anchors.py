"""Parsed sentences, and their anchors: the things that two sentences both speak of."""

from __future__ import annotations

from collections import Counter
from typing import NamedTuple

from ruleengine.model.batch import Batch
from ruleengine.model.text import lower

_NOMINAL = frozenset({"NOUN", "PROPN", "PRON", "NUM"})
_CONTENT = frozenset({"NOUN", "PROPN", "NUM", "VERB", "ADJ", "ADV"})
_PARTS_OF_NAMES = frozenset({"compound", "flat", "nummod", "expl"})


class Token(NamedTuple):
    lemma: str
    upos: str
    rel: str
    head: int  # from 0; -1 for none
    negates: bool

    @property
    def is_content(self) -> bool:
        return self.upos in _CONTENT


class Sentence(NamedTuple):
    text: str
    tokens: tuple[Token, ...]

    def children(self, head: int) -> list[int]:
        return [at for at, token in enumerate(self.tokens) if token.head == head and token.rel != "punct"]

    def ancestors(self, at: int) -> list[int]:
        """From its head up to the root."""
        chain: list[int] = []
        while (at := self.tokens[at].head) >= 0 and at not in chain:
            chain.append(at)
        return chain

    def things(self) -> dict[str, int]:
        """Where each noun stands that occurs once, and depends on something."""
        times = Counter(token.lemma for token in self.tokens)
        return {
            token.lemma: at
            for at, token in enumerate(self.tokens)
            if token.upos in _NOMINAL and token.head >= 0 and token.rel not in _PARTS_OF_NAMES
            if times[token.lemma] == 1
        }


def sentences_of(batch: Batch) -> list[Sentence]:
    lemmas, tags, relations = (batch.attribute(name).tolist() for name in ("lemma", "upos", "rel"))
    heads, negates = (batch.number("head") - 1).tolist(), batch.attribute("Polarity").equals("Neg").tolist()
    tokens = list(map(Token, map(lower, lemmas), tags, relations, heads, negates))
    return [
        Sentence(batch.text_of(at, range(int(batch.lengths[at]))), tuple(tokens[slice(*batch.extent(at))]))
        for at in range(batch.sentence_count)
    ]


def anchors_of(first: Sentence, second: Sentence) -> dict[int, int]:
    """From their places in the first to those in the second. One that lies inside another is part of it."""
    ours, theirs = first.things(), second.things()
    shared = {at: theirs[lemma] for lemma, at in ours.items() if lemma in theirs}
    return {
        one: other
        for one, other in shared.items()
        if shared.keys().isdisjoint(first.ancestors(one)) and set(shared.values()).isdisjoint(second.ancestors(other))
    }
