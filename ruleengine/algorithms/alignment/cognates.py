"""How alike two words of different languages are spelt."""

from __future__ import annotations

import unicodedata

import numpy as np

from ruleengine.algorithms.alignment.grids import Grids
from ruleengine.kernels.edit_distance import unit_distances
from ruleengine.model.arrays import Floats, bounds_of, ranges

_LETTERS_COMPARED = 40
_PAIRS_AT_ONCE = 1 << 17


def without_accents(word: str) -> str:
    if word.isascii():
        return word
    return "".join(letter for letter in unicodedata.normalize("NFD", word) if not "\u0300" <= letter < "\u0370") or word


def likeness(grids: Grids, cognates_only: bool = False) -> Floats:
    """For each pair of words that meet: 1, less their edit distance over the longer one's length. Accents are ignored.

    Cognates are the same word, or words of four letters or more that begin alike and are more than half alike.
    """
    vocabularies = [side.words.values for side in grids.sides]
    words = [without_accents(word[:_LETTERS_COMPARED]) for vocabulary in vocabularies for word in vocabulary]
    alphabet, letters = np.unique(
        np.frombuffer("".join(words).encode("utf-32-le", "replace"), np.uint32), return_inverse=True
    )
    bounds = bounds_of(list(map(len, words)))
    lengths, initials = np.diff(bounds), letters[bounds[:-1]]
    ones, others = grids.pairs[0], grids.pairs[1] + len(vocabularies[0])
    wanted = np.flatnonzero(initials[ones] == initials[others]) if cognates_only else np.arange(len(ones))
    alike = np.zeros(len(ones))
    for first in range(0, len(wanted), _PAIRS_AT_ONCE):
        some = wanted[first : first + _PAIRS_AT_ONCE]
        both = np.column_stack([ones[some], others[some]])
        sizes = lengths[both]
        text = letters[ranges(bounds[both.ravel()], sizes.ravel())]
        found = 1 - unit_distances(text, bounds_of(sizes.ravel()), len(alphabet)) / sizes.max(1)
        alike[some] = found * ((found == 1) | ((found > 0.5) & (sizes.min(1) > 3))) if cognates_only else found
    return alike
