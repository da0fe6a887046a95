"""The glosses and examples of a thesaurus, as bags of terms."""

from __future__ import annotations

import re
from collections.abc import Collection
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ruleengine.algorithms.vectors.weighting import Matrix, Stored, tally, with_values
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.column import Column
from ruleengine.model.text import lower
from ruleengine.model.thesaurus import Thesaurus

_LONGEST_ENDING = 3
_SHORTEST_STEM = 3


class _Headwords:
    """Finds the headword of an inflected word with no lemmatiser, which glosses have not been through."""

    def __init__(self, thesaurus: Thesaurus) -> None:
        counts = np.bincount(thesaurus.sense_word, thesaurus.sense_count, len(thesaurus.words))
        self.counts = dict(zip(thesaurus.words, counts.tolist(), strict=True))
        # `studies` and `making` lose the last letter of their headwords.
        self.clipped = {word[:-1]: word for word in sorted(self.counts, key=self.counts.__getitem__) if " " not in word}

    def of(self, word: str) -> str:
        """The word if it is listed and in use; else the commonest headword that differs only in a short ending."""
        found = [word] * (word in self.counts)
        for cut in range(1, min(1 if found else _LONGEST_ENDING, len(word) - _SHORTEST_STEM) + 1):
            if any(map(self.counts.get, found)):
                break
            stem = word[:-cut]
            found += [stem] * (stem in self.counts) + [self.clipped.get(stem, "")] * (cut > 1 and stem in self.clipped)
        return max(found, key=self.counts.__getitem__, default=word)


@dataclass(frozen=True, eq=False)
class Glosses:
    terms: list[str]
    spellings: list[str]  # as the glosses write them
    spelling_terms: Ints
    bags: Stored  # 1 where a synset's gloss or examples have a term

    @staticmethod
    def of(thesaurus: Thesaurus, stop: Collection[str]) -> Glosses:
        texts = zip(thesaurus.glosses, thesaurus.examples, strict=True)
        bags = [_words(f"{gloss} {examples}") for gloss, examples in texts]
        words = Column.of(word for bag in bags for word in bag)
        terms = Column.of(map(_Headwords(thesaurus).of, words.values))
        kept = ~(words.test(stop.__contains__) | terms.test(stop.__contains__)[words.codes])
        owners = np.repeat(np.arange(len(bags)), list(map(len, bags)))
        counts = tally(owners[kept], terms.codes[words.codes[kept]], (len(bags), len(terms.values)))
        ones = Stored.of(with_values(counts, np.ones(counts.nnz)))
        return Glosses(list(terms.values), list(words.values), terms.codes.astype(np.int32), ones)

    @cached_property
    def matrix(self) -> Matrix:
        return self.bags.matrix()

    @cached_property
    def holding(self) -> Ints:
        """By term, the number of synsets that have it."""
        return np.bincount(self.matrix.indices, minlength=len(self.terms))

    @cached_property
    def idf(self) -> Floats:
        idf: Floats = np.log(self.matrix.shape[0] / np.maximum(self.holding, 1))
        return idf

    @cached_property
    def term_ids(self) -> dict[str, int]:
        spelled = dict(zip(self.spellings, self.spelling_terms.tolist(), strict=True))
        return {term: number for number, term in enumerate(self.terms)} | spelled


def _words(text: str) -> list[str]:
    if text.isascii():
        return re.findall(r"\w+", text.lower())
    import regex  # Its \w takes in the vowel signs of Indic scripts.

    return regex.findall(r"\w+", lower(text))
