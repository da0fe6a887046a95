"""Word classes: words whose neighbours are alike, found by k-means and written as sets."""

from __future__ import annotations

import textwrap
from typing import NamedTuple

import numpy as np

from ruleengine.algorithms.vectors.kmeans import k_means
from ruleengine.algorithms.vectors.weighting import positive_pmi
from ruleengine.counting.contexts import WordSpace
from ruleengine.model.diagnostics import InputError
from ruleengine.model.terminal import printable
from ruleengine.syntax.quoting import quote, spelled

_CONTEXTS = 1000  # the commonest: rare neighbours tell a word's topic, not its class
_USUAL_CLASSES = 50
_CONTEXTS_SHOWN = 6
_WIDTH = 114


class WordClass(NamedTuple):
    words: list[str]  # the commonest first
    contexts: list[str]  # the weightiest


def word_classes(space: WordSpace, k: int | None, most: int, seed: int = 0) -> list[WordClass]:
    """Of the `most` commonest words."""
    rows = np.argsort(-space.counts.sum(axis=1), kind="stable")[:most]
    columns = np.argsort(-space.counts.sum(axis=0), kind="stable")[:_CONTEXTS]
    vectors = positive_pmi(space.counts[:, columns])[rows]
    telling = np.flatnonzero(np.diff(vectors.indptr))
    k = k or min(_USUAL_CLASSES, max(len(telling) // 3, 1))
    if k > len(telling):
        raise InputError(f"there are more classes ({k:,}) than words with a telling neighbour ({len(telling):,})")
    clustering, contexts = k_means(vectors[telling], k, seed), [space.contexts[column] for column in columns.tolist()]
    return [
        WordClass(
            [space.words[row] for row in rows[telling][clustering.clusters == number].tolist()],
            clustering.weightiest(number, contexts, _CONTEXTS_SHOWN),
        )
        for number in range(k)
    ]


def sets_text(classes: list[WordClass], name: str) -> str:
    blocks = []
    for number, (words, contexts) in enumerate(classes, 1):
        members = " ".join((spelled(word) if word[0] != "-" else quote(word)).replace(" ", "\0") for word in words)
        lines = textwrap.wrap(
            f"@set {name}{number} = {members}", _WIDTH, break_long_words=False, break_on_hyphens=False
        )
        blocks.append(f"// {printable('  '.join(contexts))}\n" + "\n    | ".join(lines).replace("\0", " ") + "\n")
    return "\n".join(blocks)
