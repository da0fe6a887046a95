"""Ties the states of triphones by decision trees (Young, Odell and Woodland, 1994).

The questions are classes of phones that sound alike in the corpus itself, so no language needs a list of them.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, compress

import numpy as np

from ruleengine.algorithms.speech.acoustic import DIMENSIONS, POSITIONS, SILENCE, STATES, Senone
from ruleengine.learning.speech.baum_welch import Triphone
from ruleengine.model.arrays import Bools, Floats, Ints

_LEAST_FRAMES = 120
_LEAST_GAIN = 350.0
_POSITION_CLASSES = np.array([*np.eye(4), [0, 1, 0, 1], [0, 0, 1, 1]], bool)


def _likelihood(moments: Floats, floor: Floats) -> Floats:
    """Of the frames behind these sums under their own Gaussian, but for a constant."""
    frames = np.maximum(moments[..., :1], 1e-9)
    variances = moments[..., 1 + DIMENSIONS :] / frames - (moments[..., 1 : 1 + DIMENSIONS] / frames) ** 2
    found: Floats = -0.5 * moments[..., 0] * np.log(np.maximum(variances, floor)).sum(-1)
    return found


def _classes(moments: Floats, floor: Floats) -> Bools:
    """Each phone, and each group that forms as the two that lose the least are joined, again and again."""
    groups = list(np.eye(len(moments), dtype=bool))
    found = list(groups)
    while len(groups) > 2:
        sums, pairs = np.array(groups) @ moments, np.array(list(combinations(range(len(groups)), 2)))
        losses = _likelihood(sums, floor)[pairs].sum(1) - _likelihood(sums[pairs].sum(1), floor)
        # As a share of the smaller group's frames, or rare phones would join whatever is near.
        frames = np.maximum(sums[pairs, 0], 1e-9)
        one, other = pairs[(losses * frames.sum(1) / frames.prod(1)).argmin()].tolist()
        found.append(groups.pop(other) | groups.pop(one))
        groups.append(found[-1])
    return np.array(found)


def tie(triphones: Sequence[Triphone], moments: Floats, floor: Floats) -> list[Senone]:
    """`moments` has a row for each state of each triphone."""
    phones = sorted({phone for triphone in triphones for phone in triphone[:3]})
    numbers = np.array([[*map(phones.index, triphone[:3]), triphone[3]] for triphone in triphones])
    moments, by_phone = moments.reshape(len(triphones), STATES, -1), np.zeros((len(phones), STATES, moments.shape[1]))
    np.add.at(by_phone, numbers[:, 1], moments)
    # What comes before a phone is known by how it ends, and what comes after by how it begins.
    middle = _classes(by_phone[:, 1], floor)
    left, right = (np.concatenate([middle, _classes(by_phone[:, state], floor)]) for state in (STATES - 1, 0))
    questions = [(side, own) for side, sets in enumerate((left, right, _POSITION_CLASSES)) for own in sets]
    contexts = numbers[:, [0, 2, 3]].T
    all_answers = np.array([own[contexts[side]] for side, own in questions])

    def leaves(members: Ints, state: int, allowed: Sequence[Bools]) -> Iterator[Sequence[Bools]]:
        answers, own = all_answers[:, members], moments[members, state]
        yes, whole = answers @ own, own.sum(0)
        gains = _likelihood(yes, floor) + _likelihood(whole - yes, floor) - _likelihood(whole, floor)
        gains[np.minimum(yes[:, 0], whole[0] - yes[:, 0]) < _LEAST_FRAMES] = 0
        if gains[best := int(gains.argmax())] < _LEAST_GAIN:
            yield allowed
            return
        side, asked = questions[best]
        for answer in (True, False):
            narrowed = [each & (asked == answer) if at == side else each for at, each in enumerate(allowed)]
            yield from leaves(members[answers[best] == answer], state, narrowed)

    def named(allowed: Bools, names: Sequence[str]) -> frozenset[str] | None:
        return None if allowed.all() else frozenset(compress(names, allowed))

    names = (phones, phones, POSITIONS)
    anything = [np.ones(len(each), bool) for each in names]
    return [
        Senone(phone, state, *map(named, allowed, names))
        for number, phone in enumerate(phones)
        for state in range(STATES)
        for allowed in (
            [anything] if phone == SILENCE else leaves(np.flatnonzero(numbers[:, 1] == number), state, anything)
        )
    ]
