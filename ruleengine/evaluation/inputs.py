"""What the rules are given: the gold words without the answers, or the raw text, and how their words then line up.

Words are aligned as in the CoNLL 2018 shared task (Zeman and others, 2018): by their characters, and inside multiword
tokens by the longest common subsequence of their forms.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from ruleengine.interpreter.program import Program
from ruleengine.model.arrays import Bools, Ints, bounds_of
from ruleengine.model.batch import Batch
from ruleengine.model.phrases import Phrases
from ruleengine.model.slicing import concatenate
from ruleengine.model.text import nfc

_COLUMNS_OF = {"deps": ("rel", "deps"), "phrases": ("chunk",)}


class Alignment(NamedTuple):
    """For each gold word the word found for it, and the reverse, -1 for none; and each found word's gold sentence."""

    found_of: Ints
    gold_of: Ints
    sentence_of_found: Ints


class Tokens(NamedTuple):
    """For each word, the characters of its surface token, and whether that holds several words."""

    start: Ints
    end: Ints
    shared: Bools


def produced(program: Program) -> frozenset[str]:
    return frozenset().union(*(stage.signature.provides for stage in program.stages))


def without_answers(gold: Batch, layers: frozenset[str]) -> Batch:
    batch = gold.copy()
    batch.problems = []
    if "phrases" in layers:
        batch.set_phrases(Phrases.empty)
    for layer in layers:
        for name in _COLUMNS_OF.get(layer, (layer,)):
            batch.columns.pop(name, None)
        batch.layers.pop(layer, None)
    if "deps" in layers:
        batch.numbers.pop("head", None)
    batch.given -= layers | {"tag", "candidates", "chunk"}
    return batch


def same_words(gold: Batch) -> Alignment:
    return Alignment(np.arange(len(gold)), np.arange(len(gold)), gold.sentence_of)


def _token_edges(batch: Batch) -> tuple[Ints, Ints]:
    """For each word, the first and the last word of its surface token."""
    words, sizes = np.arange(len(batch)), np.maximum(batch.number("token_size"), 1)
    last = np.maximum.accumulate(words + sizes - 1)
    return np.searchsorted(last, last), last


def raw_text(gold: Batch, between_sentences: str) -> tuple[str, Tokens]:
    """The running text, with a blank line where the corpus marks a new paragraph or document."""
    first, last = _token_edges(gold)
    is_first = first == np.arange(len(gold))
    forms = np.where(is_first, gold.column("token").otherwise(gold.column("form")).objects(), "")
    gaps = np.where((last == np.arange(len(gold))) & (gold.number("joined") == 0), " ", "").astype(object)
    for sentence in np.flatnonzero(gold.lengths[1:]).tolist():
        gaps[gold.bounds[sentence + 1] - 1] = "\n\n" if gold.origins[sentence + 1].opens else between_sentences
    pieces, lengths = (forms + gaps).tolist(), np.array(list(map(len, forms)), np.intp)
    start = bounds_of(list(map(len, pieces)))[first]
    return "".join(pieces), Tokens(start, start + lengths[first], first < last)


def letters(batch: Batch) -> tuple[str, Tokens]:
    """The text without its spaces, which does not depend on how it was split."""
    first, last = _token_edges(batch)
    written = batch.column("token").otherwise(batch.column("form")).map(lambda form: "".join(nfc(form).split()))
    forms = np.where(first == np.arange(len(batch)), written.objects(), "").tolist()
    bounds = bounds_of(list(map(len, forms)))
    return "".join(forms), Tokens(bounds[first], bounds[first + 1], first < last)


def tokenised(program: Program, text: str, file: str) -> tuple[Batch, Tokens]:
    batch = concatenate(list(program.tokeniser.split([text], file)))
    first, last = _token_edges(batch)
    return batch, Tokens(batch.number("start")[first], batch.number("end")[last], first < last)


def align(gold: Batch, gold_tokens: Tokens, found: Batch, found_tokens: Tokens) -> Alignment:
    found_of, gold_of = np.full(len(gold), -1), np.full(len(found), -1)
    gold_forms, found_forms = gold.attribute("lower").tolist(), found.attribute("lower").tolist()
    for ours, theirs, is_multiword in _stretches(gold_tokens, found_tokens):
        inside = _common(gold_forms[ours], found_forms[theirs]) if is_multiword else [(0, 0)]
        for left, right in inside:
            found_of[ours.start + left], gold_of[theirs.start + right] = theirs.start + right, ours.start + left
    nearest = np.maximum(np.searchsorted(gold_tokens.start, found_tokens.start, "right") - 1, 0)
    return Alignment(found_of, gold_of, gold.sentence_of[nearest])


def _stretches(gold: Tokens, found: Tokens) -> Iterator[tuple[slice, slice, bool]]:
    """Single words with the same characters, and runs of words that overlap a multiword token."""
    sides = [list(zip(*(array.tolist() for array in tokens), strict=True)) for tokens in (gold, found)]
    at = [0, 0]
    while at[0] < len(sides[0]) and at[1] < len(sides[1]):
        words = sides[0][at[0]], sides[1][at[1]]
        if words[0][2] or words[1][2]:
            yield *_multiword_stretch(sides, at), True
        elif words[0] == words[1]:
            yield slice(at[0], at[0] + 1), slice(at[1], at[1] + 1), False
            at = [at[0] + 1, at[1] + 1]
        else:
            at[words[0][0] > words[1][0]] += 1


def _multiword_stretch(sides: Sequence[Sequence[tuple[int, int, bool]]], at: list[int]) -> tuple[slice, slice]:
    """Moves `at` past the multiword token at hand and all that overlaps it."""
    lead = 0 if sides[0][at[0]][2] else 1
    start, end, _ = sides[lead][at[lead]]
    other_start, _, other_shared = sides[1 - lead][at[1 - lead]]
    at[1 - lead] += not other_shared and other_start < start
    first = list(at)
    while True:
        ahead = {side: words[at[side]] for side, words in enumerate(sides) if at[side] < len(words)}
        if not any(word[0] < end if word[2] else word[1] <= end for word in ahead.values()):
            return slice(first[0], at[0]), slice(first[1], at[1])
        side = min(ahead, key=lambda side: ahead[side][0])
        end = max(end, ahead[side][1]) if ahead[side][2] else end
        at[side] += 1


def _common(left: Sequence[str], right: Sequence[str]) -> Iterator[tuple[int, int]]:
    """The positions of a longest common subsequence."""
    longest = [[0] * (len(right) + 1) for _ in range(len(left) + 1)]
    for i in reversed(range(len(left))):
        for j in reversed(range(len(right))):
            longest[i][j] = max(longest[i + 1][j], longest[i][j + 1], (left[i] == right[j]) + longest[i + 1][j + 1])
    i = j = 0
    while i < len(left) and j < len(right):
        if left[i] == right[j]:
            yield i, j
            i, j = i + 1, j + 1
        elif longest[i][j] == longest[i + 1][j]:
            i += 1
        else:
            j += 1
