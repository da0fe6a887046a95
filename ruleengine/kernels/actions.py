# cython: infer_types=True, initializedcheck=False
"""Teaches the perceptron a transition parser's next action, in each of several sentences."""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from ruleengine.kernels.support import filled, view
from ruleengine.model.arrays import Ints

if not cython.compiled:
    from ruleengine.kernels.support import ConstInt64s, Int64s


def teach(
    perceptron: Any,
    key_buffer: Ints,
    score_buffer: Ints,
    features: Ints,
    labelling: cython.longlong,
    action_moves: Ints,
    action_margins: Ints,
) -> tuple[Ints, Ints]:
    """For each sentence, the action that scored highest, and the highest of those that are right.

    A sentence has a row of rising `features`, with 0 for none, and a row of margins: 0 for a right action, below 0 for
    an illegal one. Labels 0 to 3 are the moves, and the actions follow. Features up to `labelling` vote for both.
    """
    keys: Int64s = view(key_buffer, np.int64)
    scores: Int64s = view(score_buffer, np.int64)
    rows: ConstInt64s = view(features, np.int64)
    moves: ConstInt64s = view(action_moves, np.int64)
    margins: ConstInt64s = view(action_margins, np.int64)
    width: cython.longlong = features.shape[1]
    highest: Int64s = filled(len(features), 0, np.int64)
    rights: Int64s = filled(len(features), 0, np.int64)
    score, update, next_example = perceptron.score, perceptron.update, perceptron.next_example
    lane: cython.Py_ssize_t
    at: cython.longlong
    for lane in range(len(highest)):
        count: cython.longlong = 0
        for at in range(lane * width, (lane + 1) * width):
            keys[count] = rows[at]
            count += rows[at] != 0
        count = next_example(count)
        score(count)
        best: cython.longlong = -1
        right: cython.longlong = -1
        rival: cython.longlong = -1
        rival_score: cython.longlong = 0
        for at in range(len(moves)):
            margin = margins[lane * len(moves) + at]
            scores[4 + at] += scores[moves[at]]
            if margin >= 0 and (best < 0 or scores[4 + at] > scores[4 + best]):
                best = at
            if margin == 0 and (right < 0 or scores[4 + at] > scores[4 + right]):
                right = at
            if margin > 0 and (rival < 0 or scores[4 + at] + margin > rival_score):
                rival, rival_score = at, scores[4 + at] + margin
        # Where the only right move is an arc in a direction that the treebank lacks, nothing is learned.
        if right >= 0 and rival >= 0 and rival_score > scores[4 + right]:
            if moves[right] != moves[rival]:
                update(count, moves[right], 1.0)
                update(count, moves[rival], -1.0)
            while count and keys[count - 1] > labelling:
                count -= 1
            update(count, 4 + right, 1.0)
            update(count, 4 + rival, -1.0)
        highest[lane], rights[lane] = best, right if right >= 0 else best
    return np.asarray(highest), np.asarray(rights)
