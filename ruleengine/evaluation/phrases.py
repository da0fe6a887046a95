"""Which phrases are right: chunks and entities as conlleval counts them, brackets as evalb does with COLLINS.prm."""

from __future__ import annotations

import re
from collections.abc import Collection

import numpy as np

from ruleengine.evaluation.inputs import Alignment
from ruleengine.evaluation.judging import Items, Judgement
from ruleengine.model.arrays import Bools, Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.phrases import Phrase, Phrases

_IGNORED_TAGS = frozenset({",", ":", "``", "''", ".", "-NONE-"})
_IGNORED_LABELS = frozenset({"TOP", "ROOT", ""})


def judge_chunks(gold: Batch, found: Phrases, alignment: Alignment, labels: Collection[str]) -> Judgement:
    """Top-level phrases or, if there are `labels`, the outermost phrases that have one of them."""

    def chunks(phrases: Phrases) -> Phrases:
        phrases = phrases.take(phrases.end > phrases.start)
        phrases = phrases.take(phrases.label.test(labels.__contains__)) if labels else phrases
        return phrases.take(phrases.start >= np.maximum.accumulate(np.append(0, phrases.end))[:-1])

    return _matched("chunk_f1", chunks(gold.phrases), chunks(found), alignment, np.arange(len(gold) + 1))


def judge_brackets(gold: Batch, found: Phrases, alignment: Alignment, labels: Collection[str]) -> Judgement:
    """Punctuation, by its gold tag, is taken out of both trees, with the phrases that hold nothing else."""
    is_word = ~gold.attribute("tag").test(_IGNORED_TAGS.__contains__)
    found_is_word = np.append(is_word, True)[alignment.gold_of]

    def brackets(phrases: Phrases, counted: Bools) -> Phrases:
        before, label = bounds_of(counted.astype(np.intp)), phrases.label.map(_plain)
        scored = label.test(lambda name: name in labels if labels else name not in _IGNORED_LABELS)
        plain = Phrases(phrases.sentence, phrases.start, phrases.end, phrases.depth, label)
        return plain.take(scored & (before[phrases.end] > before[phrases.start]))

    places = bounds_of(is_word.astype(np.intp))
    return _matched("bracket_f1", brackets(gold.phrases, is_word), brackets(found, found_is_word), alignment, places)


def _plain(label: str) -> str:
    """Without function labels and indexes."""
    bare = label[:1] + re.split("[-=]", label[1:])[0]
    return "ADVP" if bare == "PRT" else bare


def _matched(score: str, gold: Phrases, found: Phrases, alignment: Alignment, places: Ints) -> Judgement:
    """`places` numbers the gaps between gold words. Equal phrases are paired off, each gold one at most once."""
    waiting: dict[tuple[int, int, str], list[int]] = {}
    keys = zip(places[gold.start].tolist(), places[gold.end].tolist(), gold.label.tolist(), strict=True)
    for number, key in enumerate(keys):
        waiting.setdefault(key, []).append(number)
    first, last = alignment.gold_of[found.start], alignment.gold_of[found.end - 1]
    starts = np.where((first >= 0) & (last >= 0), places[first], -1)
    keys = zip(starts.tolist(), places[last + 1].tolist(), found.label.tolist(), strict=True)
    partner = np.array([equal.pop() if (equal := waiting.get(key)) else -1 for key in keys], np.intp)
    given = Items(alignment.sentence_of_found[found.start], found.start, found.end, found.label)
    return Judgement(score, Items(gold.sentence, gold.start, gold.end, gold.label), given, partner, partner >= 0)


def matches_as_phrases(batch: Batch) -> Phrases:
    """What `@extract` found, each under its rule's name, so that its rules can be scored as entities."""
    sentences = [
        sorted(
            (Phrase(match.name, min(match.words), max(match.words) + 1) for match in matches if match.words),
            key=lambda phrase: (phrase.start, -phrase.end),
        )
        for matches in batch.matches or ()
    ]
    return Phrases.from_lists(sentences, batch.bounds)
