"""Which of the tags, lemmas and arcs that the rules gave are right, as the CoNLL 2018 scorer decides it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from ruleengine.evaluation.counts import by_sentence
from ruleengine.evaluation.inputs import Alignment, Tokens
from ruleengine.model.arrays import Bools, Ints
from ruleengine.model.attributes import normalised
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.features import format_features, parse_features

_UNIVERSAL_FEATURES = frozenset(
    {"PronType", "NumType", "Poss", "Reflex", "Foreign", "Abbr", "Gender", "Animacy", "Number", "Case", "Definite"}
    | {"Degree", "VerbForm", "Mood", "Tense", "Aspect", "Voice", "Evident", "Polarity", "Person", "Polite"}
)


@dataclass(frozen=True)
class Items:
    """Things that are right or wrong, such as the tags of words. `start` and `end` are words of their own batch."""

    sentence: Ints  # of the gold
    start: Ints
    end: Ints
    label: Column[str]


@dataclass(frozen=True)
class Judgement:
    """One score on one batch. `partner` is, for each found item, the gold one that it answers, or -1."""

    score: str
    gold: Items
    found: Items
    partner: Ints
    right: Bools  # for each found item

    def statistics(self, sentences: int) -> Ints:
        return by_sentence(sentences, self.found.sentence[self.right], self.found.sentence, self.gold.sentence)


def judge_words(gold: Batch, found: Batch, alignment: Alignment, layers: frozenset[str]) -> Iterator[Judgement]:
    def judgement(score: str, wanted: Column[str], given: Column[str], right: Bools) -> Judgement:
        sides = (gold.sentence_of, wanted), (alignment.sentence_of_found, given)
        items = (Items(sentence, np.arange(len(tags)), np.arange(len(tags)) + 1, tags) for sentence, tags in sides)
        return Judgement(score, next(items), next(items), partner, right & (partner >= 0))

    partner = alignment.gold_of
    for name in ("upos", "xpos", "lemma", "feats"):
        if name in layers and gold.has(name):
            wanted, given = _values(gold, name), _values(found, name)
            right = ~given.differs(wanted.take(partner))
            if name == "lemma":  # Any lemma will do for a word that has none in the gold.
                right |= gold.column(name).equals("")[partner]
            yield judgement(name, wanted, given, right)
    if "deps" in layers and gold.has("deps"):
        wanted, given = (batch.attribute("rel").map(lambda name: name.partition(":")[0]) for batch in (gold, found))
        heads = _heads(found)
        attached = (
            np.where(heads >= 0, np.where(partner[heads] >= 0, partner[heads], -3), heads) == _heads(gold)[partner]
        )
        attached &= found.number("head") >= 0
        yield judgement("uas", wanted, given, attached)
        yield judgement("las", wanted, given, attached & ~given.differs(wanted.take(partner)))


def _values(batch: Batch, name: str) -> Column[str]:
    if name == "lemma":  # The official scorer tells ’ from '.
        return normalised(batch.column("lemma").otherwise(batch.column("form")))
    return batch.column(name).map(_universal) if name == "feats" else batch.attribute(name)


def _universal(bundle: str) -> str:
    return format_features(
        {name: value for name, value in parse_features(bundle).items() if name in _UNIVERSAL_FEATURES}
    )


def _heads(batch: Batch) -> Ints:
    """Words of the batch; -1 for the root and -2 for no head."""
    head = batch.number("head")
    return np.where(head > 0, head - 1 + batch.bounds[batch.sentence_of], head - 1)


def judge_splitting(
    gold: Batch, gold_tokens: Tokens, found: Batch, found_tokens: Tokens, alignment: Alignment
) -> Iterator[tuple[str, Ints]]:
    """The statistics of tokens, words and sentences, for rules that were given raw text."""
    count, sentence_of = gold.sentence_count, alignment.sentence_of_found

    def compare(wanted: tuple[Ints, Ints], given: tuple[Ints, Ints]) -> Ints:
        """Each side is the first and the last words of its units."""
        width = int(gold_tokens.end.max(initial=0)) + 1
        spans = found_tokens.start[given[0]] * width + found_tokens.end[given[1]]
        right = np.isin(spans, gold_tokens.start[wanted[0]] * width + gold_tokens.end[wanted[1]])
        return by_sentence(count, sentence_of[given[0][right]], sentence_of[given[0]], gold.sentence_of[wanted[0]])

    ours, theirs = (np.unique(tokens.start, return_index=True)[1] for tokens in (gold_tokens, found_tokens))
    yield "token_f1", compare((ours, ours), (theirs, theirs))
    yield "word_f1", by_sentence(count, sentence_of[alignment.gold_of >= 0], sentence_of, gold.sentence_of)
    edges = [(batch.bounds[:-1][batch.lengths > 0], batch.bounds[1:][batch.lengths > 0] - 1) for batch in (gold, found)]
    yield "sentence_f1", compare(*edges)
