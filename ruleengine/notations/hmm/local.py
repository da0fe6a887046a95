"""`decode=local`: each word's tag is chosen from its neighbours' candidates, with no search for a path."""

from __future__ import annotations

import numpy as np

from ruleengine.model.arrays import Floats, Ints, bounds_of, ranges
from ruleengine.notations.hmm.lattice import Options, first_best


def local_scores(options: Options, shares: Floats, bigrams: Floats, ends: bool) -> Floats:
    """√P(tag|word) × (forward + backward) for every option of every word in turn. `shares` holds P(tag|word)."""
    listed = ranges(options.firsts, options.sizes)
    states, shares, bounds = options.states[listed], shares[listed], bounds_of(options.sizes)
    word_of = np.arange(len(options.sizes)).repeat(options.sizes)
    opens = np.zeros(len(options.sizes) + 1, bool)
    opens[options.sentence_bounds] = True
    sums = opens[word_of] * bigrams[-1, states] + opens[word_of + 1] * ends * bigrams[states, -1]
    later = np.flatnonzero(~opens[word_of])
    before = word_of[later] - 1
    left, right = ranges(bounds[before], options.sizes[before]), later.repeat(options.sizes[before])
    transitions = bigrams[states[left], states[right]]
    sums += np.bincount(right, transitions * shares[left], len(sums))
    sums += np.bincount(left, transitions * shares[right], len(sums))
    scores: Floats = np.sqrt(shares) * sums
    return scores


def best_options(options: Options, scores: Floats) -> Ints:
    begins = bounds_of(options.sizes)[:-1]
    chosen: Ints = first_best(np.log(scores + 1e-300), begins, options.sizes) - begins + options.firsts
    return chosen
