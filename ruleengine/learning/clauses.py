"""Adds the bare clauses of an English treebank to it, as sentences of their own.

Web text is rich in headings and poor in short clauses, so a tagger learns that three words are a noun phrase. The
clauses inside its long sentences teach otherwise. Each comes again with another verb, most of which are nouns too, so
that what is learned is the frame and not the word.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from random import Random
from typing import NamedTuple

import numpy as np

from ruleengine.learning.tagger.wordlist import regular_forms
from ruleengine.model.arrays import Bools, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column

_FINITE = ("VBZ", "VBP", "VBD")
# How often a dependent is kept, by its relation.
_OF_VERB = {"nsubj": 1, "aux": 1, "obj": 0.6, "advmod": 0.5, "obl": 0.3}
_OF_NOUN = {"det": 1, "case": 1, "cc": 1, "nmod:poss": 1, "nummod": 1, "amod": 0.6, "conj": 0.5}
_LONGEST = 7
_AUXILIARIES = ("be", "have", "do")


class _Word(NamedTuple):
    form: str
    lemma: str
    upos: str
    xpos: str
    rel: str
    head: int  # from 1


class _Clauses:
    def __init__(self, words: list[_Word]) -> None:
        self._random, self._verbs = Random(0), defaultdict[str, list[str]](list)
        verbs = {(word.lemma, word.form, word.xpos) for word in words if word.upos == "VERB" and word.form.islower()}
        seen = defaultdict[tuple[str, str], list[str]](list)
        for lemma, form, tag in sorted(verbs):
            seen[lemma, tag].append(form)
        for lemma in sorted({lemma for lemma, _, _ in verbs if lemma.isalpha() and lemma not in _AUXILIARIES}):
            for tag, form in {tag: form for form, (tag, _) in regular_forms(lemma, "v")}.items():
                if tag in ("VB", "VBP", "VBZ") or form in seen[lemma, "VBD"] + seen[lemma, "VBN"] + seen[lemma, "VBG"]:
                    self._verbs[tag].append(form)
                else:
                    self._verbs[tag] += seen[lemma, tag][:1]

    def _kept(self, sentence: list[_Word], head: int) -> list[int]:
        shares = _OF_VERB if sentence[head].upos == "VERB" else _OF_NOUN
        below = (at for at, word in enumerate(sentence) if word.head == head + 1 and word.upos != "VERB")
        chosen = [at for at in below if self._random.random() < shares.get(sentence[at].rel, 0)]
        return sorted([head, *(word for at in chosen for word in self._kept(sentence, at))])

    def of(self, sentence: list[_Word]) -> Iterator[list[_Word]]:
        for verb, word in enumerate(sentence):
            if word.upos != "VERB" or word.lemma in _AUXILIARIES:
                continue
            kept = self._kept(sentence, verb)
            own = {sentence[at].rel: at for at in reversed(kept) if sentence[at].head == verb + 1}
            subject = own.get("nsubj", len(sentence))
            is_statement = (
                subject < verb and sentence[subject].xpos[0] == "N" and (word.xpos in _FINITE or "aux" in own)
            )
            is_order = word.xpos == "VB" and kept[0] == verb and own.keys() == {"obj"} and self._random.random() < 0.3
            if len(kept) > _LONGEST or not (is_statement or is_order) or own.get("obj", verb) < verb:
                continue
            clause = [
                sentence[at]._replace(head=kept.index(sentence[at].head - 1) + 1)
                if at != verb
                else word._replace(rel="root", head=0)
                for at in kept
            ]
            mark = "?" if is_statement and own.get("aux", subject) < subject else "."
            if is_statement:
                yield self._as_sentence(clause, mark)
            tag = word.xpos
            if tag == "VBD" and self._random.random() < 0.6:  # The past is commoner, and the present harder.
                several = sentence[subject].xpos[-1] == "S" or any(other.rel == "conj" for other in clause)
                tag = "VBP" if several else "VBZ"
            if self._verbs[tag]:
                other = self._random.choice(self._verbs[tag])
                swapped = [each if each.head else each._replace(form=other, xpos=tag) for each in clause]
                yield self._as_sentence(swapped, mark)

    def _as_sentence(self, clause: list[_Word], mark: str) -> list[_Word]:
        """Some are written carelessly."""
        first, root = clause[0], next(at for at, word in enumerate(clause, 1) if not word.head)
        if self._random.random() < 0.85:
            first = first._replace(form=first.form[0].upper() + first.form[1:])
        end = [_Word(mark, mark, "PUNCT", ".", "punct", root)] if self._random.random() < 0.8 else []
        return [first, *clause[1:], *end]


def with_bare_clauses(corpus: Batch) -> tuple[Batch, Bools]:
    """Each sentence is followed by its clauses. Also marks the real sentences."""
    names = _Word._fields[:-1]
    words = list(map(_Word, *(corpus.column(name).tolist() for name in names), corpus.number("head").tolist()))
    clauses, sentences, real = _Clauses(words), list[list[_Word]](), list[bool]()
    for number in range(corpus.sentence_count):
        sentence = words[slice(*corpus.extent(number))]
        found = list(clauses.of(sentence))
        sentences += [sentence, *found]
        real += [True, *[False] * len(found)]
    *cells, heads = zip(*(word for sentence in sentences for word in sentence), strict=True)
    columns = dict(zip(names, map(Column.of, cells), strict=True))
    batch = Batch(columns["form"], bounds_of(list(map(len, sentences))))
    batch.columns, batch.numbers["head"] = columns, np.array(heads)
    return batch, np.array(real)
