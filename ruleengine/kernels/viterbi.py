"""The best path through a trellis.

Viterbi (1967), "Error bounds for convolutional codes and an asymptotically optimum decoding algorithm".
"""

from __future__ import annotations

import cython
import numpy as np

from ruleengine.kernels.support import filled, grown, indices, offsets, require, view
from ruleengine.model.arrays import Floats, Ints

if not cython.compiled:
    from ruleengine.kernels.support import ConstFloat64s, ConstInt64s, Float64s, Int32s, Int64s, check_signals

# Scores this close are a tie, which the earlier candidate wins whatever order the sums were made in.
TIE = 1e-9


@cython.boundscheck(False)
def best_paths(
    sequence_bounds: Ints,
    first_candidates: Ints,
    candidate_counts: Ints,
    candidate_states: Ints,
    candidate_scores: Floats,
    transitions: Floats,
    histories: Ints | None = None,
    arc_scores: Floats | None = None,
) -> Ints:
    """The candidate that each token takes on the path of its sequence whose scores have the highest sum.

    A token's candidates are a run of `candidate_states` and `candidate_scores`, which tokens may share.
    `transitions[history, state]` scores a step, and its last column is the state that stands before and after each
    sequence. A history is the state before or, in a second-order model, `histories[state before that, state before]`.
    `arc_scores` adds a score to each step: by token, then candidate, the candidate before, and the one before that.
    """
    width: cython.longlong = transitions.shape[1]
    second_order: cython.bint = histories is not None
    require(len(first_candidates) == len(candidate_counts) and len(candidate_states) == len(candidate_scores), "runs")
    require(width and (len(transitions) >= width if histories is None else histories.shape == (width, width)), "states")
    bounds: ConstInt64s = offsets(sequence_bounds, len(first_candidates), "sequences")
    firsts: ConstInt64s = indices(first_candidates, len(candidate_states), "candidates")
    counts: ConstInt64s = indices(candidate_counts, len(candidate_states) + 1, "candidates", start=1)
    indices(np.add(first_candidates, candidate_counts, dtype=np.int64), len(candidate_states) + 1, "candidates")
    history_of: ConstInt64s = indices([] if histories is None else histories, len(transitions), "histories")
    table: ConstFloat64s = view(transitions, np.float64)
    arcs: ConstFloat64s = view([] if arc_scores is None else arc_scores, np.float64)
    arc: cython.longlong = 0
    # One more candidate stands for the edges of a sequence.
    edge: cython.longlong = len(candidate_states)
    states: ConstInt64s = indices(np.append(candidate_states, width - 1), width, "states")
    emissions: ConstFloat64s = view(np.append(candidate_scores, 0.0), np.float64)

    # A node is a candidate and, in a second-order model, one of the token before. Those of a step are neighbours.
    scores: Float64s = filled(1024, 0, np.float64)
    rows: Int64s = filled(1024, 0, np.int64)  # where the node's history starts in `table`
    candidates: Int64s = filled(1024, edge, np.int64)
    back: Int32s = filled(1024, 0, np.int32)
    chosen: Int64s = filled(len(firsts), 0, np.int64)
    tie: cython.double = TIE
    lowest: cython.double = -np.inf
    rows[0] = (history_of[width * width - 1] if second_order else width - 1) * width

    sequence: cython.Py_ssize_t
    token: cython.longlong
    candidate: cython.longlong
    group: cython.longlong
    source: cython.longlong
    for sequence in range(len(bounds) - 1):
        # The nodes of the last step start at `previous`. The `ways` of each of its `groups` lead to the same nodes.
        previous: cython.longlong = 0
        groups: cython.longlong = 1
        ways: cython.longlong = 1
        node: cython.longlong = 1
        for token in range(bounds[sequence], bounds[sequence + 1] + 1):
            ended: cython.bint = token == bounds[sequence + 1]
            first: cython.longlong = edge if ended else firsts[token]
            count: cython.longlong = 1 if ended else counts[token]
            if ended:
                groups, ways = 1, groups * ways
            if node + count * groups > len(scores):
                size = 2 * (node + count * groups)
                require(size < 1 << 31, "too large a trellis")
                scores, rows = grown(scores, size), grown(rows, size)
                candidates, back = grown(candidates, size), grown(back, size)
            scored: cython.bint = len(arcs) > 0 and not ended
            if scored and arc + count * groups * ways > len(arcs):
                require(False, "too few scores of arcs")
            step: cython.longlong = node
            for candidate in range(first, first + count):
                state: cython.longlong = states[candidate]
                for group in range(groups):
                    winner: cython.longlong = previous + group * ways
                    best: cython.double = lowest
                    for source in range(winner, winner + ways):
                        score: cython.double = scores[source] + table[rows[source] + state]
                        if scored:
                            score += arcs[arc]
                            arc += 1
                        if score > best + tie:
                            best, winner = score, source
                    scores[node], back[node], candidates[node] = best + emissions[candidate], winner, candidate
                    before: cython.longlong = states[candidates[winner]]
                    rows[node] = (history_of[before * width + state] if second_order else state) * width
                    node += 1
            previous = step
            ways = groups if second_order else count
            groups = count if second_order else 1
            check_signals()
        node = back[previous]
        for token in range(bounds[sequence + 1] - 1, bounds[sequence] - 1, -1):
            chosen[token], node = candidates[node], back[node]
    return np.asarray(chosen)
