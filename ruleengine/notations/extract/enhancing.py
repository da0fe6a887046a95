"""Gives each verb the arguments that it shares, after Schuster and Manning (2016), "Enhanced English UD".

Patterns match trees, so a shared argument is not a second arc: a copy of its head word is hung on the verb.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

import numpy as np

from ruleengine.model.arrays import Bools, Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column

_ROUNDS = 6  # verbs in a chain such as "agreed to try to buy and hold"
_SUBJECT_CONTROL = ("promise", "vow", "pledge", "offer", "threaten")
# What stays behind when a phrase serves a second verb.
_NOT_SHARED = frozenset({"case", "cc", "mark", "cop", "aux", "nsubj", "csubj", "expl", "parataxis", "advcl", "obl"})
_NOT_ANTECEDENT = frozenset({"conj", "acl", "appos", "advmod"})


class _Arcs:
    """Arrays have a last entry for no word, which -1 picks."""

    def __init__(self, batch: Batch) -> None:
        head, self.batch = batch.number("head"), batch
        self.head = np.append(np.where(head > 0, batch.bounds[batch.sentence_of] + head - 1, -1), -1)

    def having(self, attribute: str, *values: str) -> Bools:
        return np.append(self.batch.attribute(attribute).test(values.__contains__), False)

    def dependent(self, passing: Bools) -> Ints:
        """Each word's last dependent that passes."""
        found, words = np.full(len(self.head), -1), np.flatnonzero(passing)
        found[self.head[words]] = words
        found[-1] = -1
        return found

    def of(self, *relations: str) -> Ints:
        return self.dependent(self.having("rel", *relations))


def _shared(batch: Batch) -> tuple[list[tuple[str, Ints, Ints]], Bools]:
    """For each relation, verbs and the words that they gain; and the relative pronouns that those replace."""
    arcs = _Arcs(batch)
    head, having, here = arcs.head, arcs.having, np.arange(len(arcs.head))
    verb, conjunct, relative = having("upos", "VERB"), having("rel", "conj"), having("rel", "acl:relcl")
    pronoun = (having("xpos", "WP", "WDT") | having("PronType", "Rel") | having("lower", "that")) & relative[head]
    pronoun &= having("rel", "nsubj", "nsubj:pass", "obj")
    own_subject, own_object = arcs.of("nsubj", "nsubj:pass", "csubj", "expl"), arcs.of("obj")
    participle = having("xpos", "VBN") | (having("VerbForm", "Part") & having("Tense", "Past"))
    bare, modifier = arcs.of("aux", "aux:pass") < 0, having("rel", "acl") & (arcs.of("mark") < 0)
    passive = (arcs.of("aux:pass", "nsubj:pass") >= 0) | (participle & bare & (modifier | having("rel", "advcl")))

    subject = np.where(pronoun[own_subject] | ((modifier | relative) & (own_subject < 0)), head, own_subject)
    subject = np.where(having("rel", "acl") & (subject < 0), arcs.of("nmod:poss")[head], subject)
    gap = relative & verb & ~passive & (own_subject >= 0) & ~pronoun[own_subject] & (own_object < 0)
    gap &= (arcs.of("ccomp", "xcomp") < 0) & (arcs.dependent(having("xpos", "WRB", "WP", "WDT")) < 0)
    object_ = np.where(pronoun[own_object] | gap, head, own_object)

    controlled = having("rel", "xcomp")
    follows = controlled | ((conjunct | having("rel", "advcl")) & ~having("upos", "NOUN", "PROPN"))
    controller = np.where(own_object >= 0, own_object, arcs.of("iobj"))
    controller[having("lemma", *_SUBJECT_CONTROL)] = -1
    subject = np.where(controlled & (subject < 0), controller[head], subject)
    for _ in range(_ROUNDS):
        passive |= conjunct & participle & bare & (own_subject < 0) & (own_object < 0) & passive[head]
        subject = np.where(follows & (subject < 0), subject[head], subject)

    # "bought and sold the mill": the object follows both, and hangs on either.
    paired = conjunct & verb & verb[head] & (own_subject < 0) & ~passive & (here - head <= 3)
    object_ = np.where(paired & (object_ < 0) & (object_[head] > here), object_[head], object_)
    lending = np.flatnonzero(paired & (here - head == 2) & (own_object > here) & (object_[head] < 0))
    object_[head[lending]] = own_object[lending]

    new_subject = (subject >= 0) & (subject != own_subject) & (verb | having("upos", "ADJ") | relative)
    gains = (
        ("nsubj", new_subject & ~passive, subject),
        ("nsubj:pass", new_subject & passive, subject),
        ("obj", (object_ >= 0) & (object_ != own_object), object_),
    )
    return [(name, np.flatnonzero(verbs[:-1]), words[:-1][verbs[:-1]]) for name, verbs, words in gains], pronoun[:-1]


class Enhanced:
    """`batch` has the copies after the last word of each sentence, and `feats` as its features."""

    def __init__(self, plain: Batch, feats: Column[str]) -> None:
        gains, replaced = _shared(plain)
        verbs, words = (np.concatenate([gain[side] for gain in gains]) for side in (1, 2))
        source = np.concatenate([np.arange(len(plain)), words])
        order = np.argsort(plain.sentence_of[source], kind="stable")
        lengths = np.bincount(plain.sentence_of[source], minlength=plain.sentence_count)
        self._plain, self._source = plain, source[order]
        self.batch = Batch(plain.column("form"), bounds_of(lengths), plain.origins)
        self.batch.columns = {
            name: column.take(self._source) for name, column in {**plain.columns, "feats": feats}.items()
        }
        relations = [Column.filled(len(plain), "ref").where(replaced, plain.column("rel"))]
        relations += [Column.filled(len(own), name) for name, own, _ in gains]
        heads = np.concatenate([plain.number("head"), plain.position[verbs] + 1])
        self.batch.set_dependencies(heads[order], Column.concatenate(relations).take(order))

    @cached_property
    def _children(self) -> tuple[list[int], list[int], list[str]]:
        """The dependents of all words in a row, where those of each begin, and each word's bare relation."""
        head = _Arcs(self._plain).head[:-1]
        order = np.argsort(head, kind="stable")
        relations = self._plain.column("rel").map(lambda relation: relation.partition(":")[0]).tolist()
        return order.tolist(), np.cumsum(np.bincount(head + 1, minlength=len(head) + 1)).tolist(), relations

    def phrase(self, sentence: int, place: int, whole: bool) -> Sequence[int]:
        """What a copy stands for in the plain sentence: its word, or if `whole` its phrase."""
        bounds, rows, heads = self._places
        first, row = bounds[sentence], rows[sentence] + place
        word, (_, firsts, _) = self._source.item(row), self._children
        if not whole or firsts[word] == firsts[word + 1]:
            return (word - first,)
        return tuple(sorted([each - first for each in self._phrase(word, first + heads.item(row) - 1)]))

    @cached_property
    def _places(self) -> tuple[list[int], list[int], Ints]:
        return self._plain.bounds.tolist(), self.batch.bounds.tolist(), self.batch.number("head")

    def _phrase(self, word: int, verb: int) -> Iterator[int]:
        children, firsts, relations = self._children
        yield word
        branches = [
            (child, self._below(child))
            for child in children[firsts[word] : firsts[word + 1]]
            if relations[child] not in _NOT_SHARED and relations[child] != "punct"
        ]
        inner = next((child for child, below in branches if verb in below), None)
        kept = [word]
        for child, below in branches:
            if inner is None or (child < inner and relations[child] not in _NOT_ANTECEDENT):
                kept += below
                yield from below
        hyphens = (child for child in children[firsts[word] : firsts[word + 1]] if relations[child] == "punct")
        yield from (child for child in hyphens if min(kept) < child < max(kept))

    def _below(self, word: int) -> list[int]:
        children, firsts, _ = self._children
        found = [word]
        for each in found:
            found += children[firsts[each] : firsts[each + 1]]
            if len(found) > len(children):  # a cycle in the input's heads
                return list(set(found))
        return found
