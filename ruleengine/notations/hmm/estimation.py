"""From the numbers written in an @hmm to its table of transitions.

Deleted interpolation follows Brants (2000), "TnT: a statistical part-of-speech tagger". The other smoothing is from
Witten and Bell (1991), "The zero-frequency problem".
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from ruleengine.model.arrays import Bools, Floats, Ints

SMOOTHINGS = ("interpolation", "witten-bell", "add-k", "none")

# Each distinct successor of a history gives this many counts to the estimate from the shorter history.
_WITTEN_BELL_WEIGHT = 6


@dataclass(frozen=True, eq=False)
class Written:
    """`numbers[history, state]` as written. The first histories are the states themselves; the rest are pairs."""

    numbers: Floats
    is_decimal: Bools  # for each history
    last_states: Ints  # of each pair
    families: Ints  # for each state, the state that is its bare tag
    ends: bool  # whether `</s>` is ever predicted


def bigram_counts(written: Written) -> Floats:
    """A state with no line of its own has the counts of the pairs that end in it."""
    states = len(written.families)
    counts = written.numbers * ~written.is_decimal[:, None]
    from_pairs = np.zeros((states, states))
    np.add.at(from_pairs, written.last_states, counts[states:])
    return np.where(written.numbers[:states].any(axis=1, keepdims=True), counts[:states], from_pairs)


def probabilities(written: Written, smoothing: str, added: float = 1.0) -> Floats:
    """Only a model made wholly of counts is smoothed: next to probabilities, `A -> B 1` means certainty."""
    bigrams, trigrams = bigram_counts(written), written.numbers[len(written.families) :]
    if smoothing == "none" or written.is_decimal.any() or not bigrams.any():
        table = np.vstack([_normalised(bigrams), _normalised(trigrams)])
        table[written.is_decimal] = written.numbers[written.is_decimal]
    elif smoothing == "add-k":
        counts = np.vstack([bigrams, trigrams]) + added
        counts[:, -1] *= written.ends
        table = _normalised(counts)
    else:
        table = np.vstack((_interpolated if smoothing == "interpolation" else _witten_bell)(written, bigrams, trigrams))
    # Like ending, starting costs nothing if no line speaks of it.
    start = len(bigrams) - 1
    if not table[start].any():
        table[start] = 1
    if not written.ends:
        table[:, -1] = 1
    return table


def _normalised(counts: Floats, otherwise: Floats | float = 0.0) -> Floats:
    totals = counts.sum(axis=-1, keepdims=True)
    return np.where(totals > 0, counts / np.where(totals > 0, totals, 1), otherwise)


def _unigrams(written: Written, bigrams: Floats) -> Floats:
    """A state that follows nothing counts once, so that it is not impossible."""
    counts: Floats = np.maximum(bigrams.sum(axis=0), 1)
    counts[-1] *= written.ends
    return counts


def _interpolated(written: Written, bigrams: Floats, trigrams: Floats) -> tuple[Floats, Floats]:
    unigrams = _unigrams(written, bigrams)
    one, two, three = _weights(unigrams, bigrams, trigrams, written.last_states)
    first = _normalised(unigrams)
    second = _normalised(bigrams, first)
    shorter = (one * first + two * second) / (one + two)
    return shorter, (one + two) * shorter[written.last_states] + three * _normalised(trigrams)


def _weights(unigrams: Floats, bigrams: Floats, trigrams: Floats, last_states: Ints) -> Floats:
    """Each count votes for the order that best predicts it with one occurrence deleted; the lower order wins a tie."""

    def deleted(counts: Floats, rows: Ints, columns: Ints) -> Floats:
        estimates: Floats = (counts[rows, columns] - 1) / np.maximum(counts.sum(axis=1)[rows] - 1, 1)
        return estimates

    longest = trigrams if trigrams.any() else bigrams
    rows, columns = longest.nonzero()
    estimates = [deleted(unigrams[None], np.zeros_like(rows), columns)]
    if longest is trigrams:
        estimates.append(deleted(bigrams, last_states[rows], columns))
    estimates.append(deleted(longest, rows, columns))
    votes = np.bincount(np.argmax(estimates, axis=0), longest[rows, columns], 3).astype(float)
    # Without a vote for single tags, a pair that was never seen would be impossible.
    votes[0] = max(votes[0], 1)
    return _normalised(votes)


def _witten_bell(written: Written, bigrams: Floats, trigrams: Floats) -> tuple[Floats, Floats]:
    def mixed(counts: Floats, shorter: Floats) -> Floats:
        weights = _WITTEN_BELL_WEIGHT * (counts > 0).sum(axis=1, keepdims=True)
        return _normalised(counts + weights * shorter, shorter)

    by_tag = np.zeros_like(bigrams)
    np.add.at(by_tag, written.families, bigrams)
    second = mixed(by_tag, _normalised(_unigrams(written, bigrams)))[written.families]
    refined = np.bincount(written.families)[written.families] > 1
    second[refined] = mixed(bigrams[refined], second[refined])
    return second, mixed(trigrams, second[written.last_states])
