"""Finds the sentences that tell of the same thing in different documents (Shinyama, Sekine and Sudo, 2002)."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import combinations

from ruleengine.learning.entailment.anchors import Sentence

_COMMONEST_ANCHOR = 100  # a noun in more sentences than this picks out no event


def paraphrases_in(sentences: Sequence[Sentence], documents: Sequence[int], likeness: float) -> list[tuple[int, int]]:
    """Those that share two nouns and enough content words, and are each other's best match in their documents."""
    words = [{token.lemma for token in sentence.tokens if token.is_content} for sentence in sentences]
    frequencies = Counter(word for each in words for word in each)
    weights = {word: math.log(1 + len(sentences) / count) for word, count in frequencies.items()}
    having = defaultdict(list)
    for at, sentence in enumerate(sentences):
        for lemma in sentence.things():
            having[lemma].append(at)
    shared = Counter(
        pair for found in having.values() if len(found) <= _COMMONEST_ANCHOR for pair in combinations(found, 2)
    )

    def dice(one: int, other: int) -> float:
        both, first, second = (
            math.fsum(weights[word] for word in each) for each in (words[one] & words[other], words[one], words[other])
        )
        return 2 * both / (first + second) if both else 0.0

    scores = {
        pair: dice(*pair) for pair, count in shared.items() if count > 1 and len({documents[at] for at in pair}) > 1
    }
    taken, found = set[tuple[int, int]](), []
    for one, other in sorted(scores, key=lambda pair: (-scores[pair], pair)):
        ends = {(one, documents[other]), (other, documents[one])}
        if scores[one, other] >= likeness and taken.isdisjoint(ends):
            taken |= ends
            found.append((one, other))
    return sorted(found)
