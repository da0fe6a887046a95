"""The searches of speech: Viterbi's in a beam, forward-backward, and dynamic time warping.

Young, Russell and Thornton (1989), "Token passing"; Rabiner (1989), "A tutorial on hidden Markov models"; Sakoe and
Chiba (1978), "Dynamic programming algorithm optimization for spoken word recognition".
"""

from __future__ import annotations

from collections.abc import Iterable

import cython
import numpy as np
from cython.cimports.libc.math import exp, log1p, sqrt

from ruleengine.kernels.support import filled, grown, indices, offsets, require, view
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.limits import check_limit

if not cython.compiled:
    from ruleengine.kernels.support import (
        ConstFloat32s,
        ConstFloat64s,
        ConstInt32s,
        Float32s,
        Float64s,
        Int32s,
        UInt8s,
        check_signals,
    )


@cython.boundscheck(False)
def beam_search(
    first_arcs: Ints,
    arc_hmms: Ints,
    arc_targets: Ints,
    arc_costs: Floats,
    final_costs: Floats,
    hmm_senones: Ints,
    hmm_stays: Floats,
    blocks: Iterable[Floats],
    beam: cython.double,
    most_active: cython.longlong,
) -> list[tuple[int, int, float]]:
    """The cheapest path from node 0: each arc that has a model, the frame after it, and the cost of its frames.

    An arc has a model of three states from left to right, or -1 and takes no time. `blocks` hold the cost of each frame
    under each senone. Unlike a trellis, a network has few ways into a state, and few states near the best at one time.
    """
    nodes: cython.longlong = len(final_costs)
    require(len(first_arcs) == nodes + 1 > 1 and len(arc_hmms) == len(arc_targets) == len(arc_costs), "arcs")
    require(hmm_senones.shape == hmm_stays.shape == (len(hmm_senones), 3), "states")
    first: ConstInt32s = offsets(first_arcs, len(arc_hmms), "arcs", np.int32)
    hmms: ConstInt32s = indices(arc_hmms, len(hmm_senones), "models", np.int32, -1)
    targets: ConstInt32s = indices(arc_targets, nodes, "nodes", np.int32)
    costs: ConstFloat64s = view(arc_costs, np.float64)
    finals: ConstFloat64s = view(final_costs, np.float64)
    staying: ConstFloat64s = view(-np.log(hmm_stays), np.float64)
    leaving: ConstFloat64s = view(-np.log1p(-hmm_stays), np.float64)
    never: cython.double = np.inf

    # An active arc has a slot of four tokens: the one that enters it, and one for each state.
    slot_of: Int32s = filled(len(arc_hmms), -1, np.int32)
    arc_in: Int32s = filled(256, 0, np.int32)
    total: Float64s = filled(4 * 256, 0, np.float64)
    heard: Float64s = filled(4 * 256, 0, np.float64)  # the part of it that this arc's frames cost
    back: Int32s = filled(4 * 256, 0, np.int32)
    active: cython.longlong = 0
    # The nodes that tokens reach between two frames.
    reached: Int32s = filled(nodes, 0, np.int32)
    node_total: Float64s = filled(nodes, never, np.float64)
    node_back: Int32s = filled(nodes, -1, np.int32)
    queue: Int32s = filled(nodes, 0, np.int32)
    queued: UInt8s = filled(nodes, 0, np.uint8)
    count: cython.longlong = 1
    node_total[0] = 0
    # A link records that a token left an arc: the arc, the frame after it, and the link before.
    links: Int32s = filled(3 * 1024, 0, np.int32)
    link_heard: Float32s = filled(1024, 0, np.float32)
    linked: cython.longlong = 0
    histogram: Int32s = filled(65, 0, np.int32)

    frame: cython.longlong = 0
    ceiling: cython.double = beam
    width: cython.longlong = 0
    row: cython.longlong = 0
    emissions: ConstFloat32s = view([], np.float32)
    senones: ConstInt32s = view([], np.int32)
    at: cython.longlong
    arc: cython.longlong
    slot: cython.longlong
    state: cython.longlong
    node: cython.longlong
    link: cython.longlong
    cost: cython.double
    remaining = iter(blocks)
    while True:
        for at in range(count):
            queue[at], queued[reached[at]] = reached[at], 1
        head: cython.longlong = 0
        waiting: cython.longlong = count
        while waiting:
            node = queue[head]
            head, waiting, queued[node] = (head + 1 if head + 1 < nodes else 0), waiting - 1, 0
            for arc in range(first[node], first[node + 1]):
                cost = node_total[node] + costs[arc]
                if not cost < ceiling:
                    continue
                if hmms[arc] >= 0:
                    slot = slot_of[arc]
                    if slot < 0:
                        if active == len(arc_in):
                            arc_in, back = grown(arc_in, 2 * active), grown(back, 8 * active)
                            total, heard = grown(total, 8 * active), grown(heard, 8 * active)
                        slot, slot_of[arc], arc_in[active] = active, active, arc
                        total[4 * slot + 1] = total[4 * slot + 2] = total[4 * slot + 3] = never
                        active += 1
                    total[4 * slot], heard[4 * slot], back[4 * slot] = cost, 0, node_back[node]
                    continue
                target: cython.longlong = targets[arc]
                if cost < node_total[target]:
                    if node_total[target] == never:
                        reached[count] = target
                        count += 1
                    node_total[target], node_back[target] = cost, node_back[node]
                    if not queued[target]:
                        queue[(head + waiting) % nodes], queued[target] = target, 1
                        waiting += 1
        if row == len(emissions):
            block = next(remaining, None)
            if block is None:
                break
            require(block.ndim == 2 and block.size, "frames")
            emissions, row, width = view(block, np.float32), 0, block.shape[1]
            senones = indices(hmm_senones, width, "senones", np.int32)
            check_limit("search-size", linked, "the search of this recording")
        for at in range(count):
            node_total[reached[at]] = never
        count = 0

        best: cython.double = never
        for slot in range(active):
            hmm: cython.longlong = 3 * hmms[arc_in[slot]]
            for state in range(2, -1, -1):
                at = 4 * slot + state + 1
                cost = total[at] + staying[hmm + state]
                moved: cython.double = total[at - 1] + (leaving[hmm + state - 1] if state else 0)
                if moved < cost:
                    cost, heard[at], back[at] = moved, heard[at - 1], back[at - 1]
                emission: cython.double = emissions[row + senones[hmm + state]]
                total[at], heard[at] = cost + emission, heard[at] + emission
                best = min(best, total[at])
            total[4 * slot] = never
        frame, row, ceiling = frame + 1, row + width, best + beam
        if active > most_active:
            for at in range(65):
                histogram[at] = 0
            for slot in range(active):
                cost = min(total[4 * slot + 1], total[4 * slot + 2], total[4 * slot + 3]) - best
                at = int(64 * cost / beam) if 0 <= cost < beam else 64
                histogram[at] += 1
            within: cython.longlong = 0
            for at in range(64):
                within, ceiling = within + histogram[at], best + beam * (at + 1) / 64
                if within >= most_active:
                    break

        kept: cython.longlong = 0
        for slot in range(active):
            arc, at = arc_in[slot], 4 * slot + 3
            if not min(total[at - 2], total[at - 1], total[at]) < ceiling:
                slot_of[arc] = -1
                continue
            cost, node = total[at] + leaving[3 * hmms[arc] + 2], targets[arc]
            if cost < ceiling and cost < node_total[node]:
                if node_total[node] == never:
                    if linked == len(link_heard):
                        links, link_heard = grown(links, 6 * linked), grown(link_heard, 2 * linked)
                    reached[count], node_back[node] = node, linked
                    count, linked = count + 1, linked + 1
                link = node_back[node]
                links[3 * link], links[3 * link + 1], links[3 * link + 2] = arc, frame, back[at]
                node_total[node], link_heard[link] = cost, heard[at]
            for state in range(4):
                at, link = 4 * kept + state, 4 * slot + state
                total[at], heard[at], back[at] = total[link], heard[link], back[link]
            arc_in[kept], slot_of[arc] = arc, kept
            kept += 1
        active = kept
        check_signals()

    best, link = never, -1
    for at in range(count):
        if node_total[reached[at]] + finals[reached[at]] < best:
            best, link = node_total[reached[at]] + finals[reached[at]], node_back[reached[at]]
    path = []
    while link >= 0:
        path.append((links[3 * link], links[3 * link + 1], link_heard[link]))
        link = links[3 * link + 2]
    return path[::-1]


@cython.cfunc
@cython.inline
def _log_sum(one: cython.double, other: cython.double) -> cython.double:
    high: cython.double = max(one, other)
    low: cython.double = min(one, other)
    return high + log1p(exp(low - high)) if low > high - 30 else high


@cython.boundscheck(False)
def forward_backward(
    first_moves: Ints,
    move_targets: Ints,
    move_logs: Floats,
    initial_logs: Floats,
    final_logs: Floats,
    state_columns: Ints,
    emission_logs: Floats,
    beam: cython.double,
) -> tuple[float, Floats, Floats]:
    """The log likelihood; the chance of each state at each frame; and how often each move is expected to be made.

    The moves from state s are `first_moves[s]:first_moves[s + 1]`. Paths that fall out of the beam count for nothing.
    """
    states: cython.longlong = len(state_columns)
    frames: cython.longlong = emission_logs.shape[0]
    width: cython.longlong = emission_logs.shape[1]
    require(frames and len(initial_logs) == len(final_logs) == states == len(first_moves) - 1, "states")
    require(len(move_targets) == len(move_logs), "moves")
    first: ConstInt32s = offsets(first_moves, len(move_targets), "moves", np.int32)
    targets: ConstInt32s = indices(move_targets, states, "states", np.int32)
    columns: ConstInt32s = indices(state_columns, width, "senones", np.int32)
    logs: ConstFloat64s = view(move_logs, np.float64)
    finals: ConstFloat64s = view(final_logs, np.float64)
    emissions: ConstFloat32s = view(emission_logs, np.float32)
    never: cython.double = -np.inf
    forward: Float64s = filled(frames * states, never, np.float64)
    chances: Float32s = filled(frames * states, 0, np.float32)
    moves: Float64s = filled(len(move_targets), 0, np.float64)
    np.asarray(forward)[:states] = initial_logs

    frame: cython.longlong
    state: cython.longlong
    move: cython.longlong
    here: cython.longlong
    likelihood: cython.double = never
    for frame in range(frames):
        here = frame * states
        best: cython.double = never
        for state in range(states):
            forward[here + state] += emissions[frame * width + columns[state]]
            best = max(best, forward[here + state])
        for state in range(states):
            if frame == frames - 1:
                likelihood = _log_sum(likelihood, forward[here + state] + finals[state])
            elif forward[here + state] > best - beam:
                for move in range(first[state], first[state + 1]):
                    there: cython.longlong = here + states + targets[move]
                    forward[there] = _log_sum(forward[there], forward[here + state] + logs[move])
            else:
                forward[here + state] = never
        check_signals()

    # Going back, a state's chance is shared among the moves into it, as they shared its forward sum.
    for frame in range(frames - 1 if likelihood > never else -1, -1, -1):
        here = frame * states
        for state in range(states):
            if forward[here + state] == never:
                continue
            chance: cython.double = 0
            if frame == frames - 1:
                chance = exp(forward[here + state] + finals[state] - likelihood)
            else:
                for move in range(first[state], first[state + 1]):
                    there = here + states + targets[move]
                    if chances[there]:
                        arrived: cython.double = (
                            forward[there] - emissions[(frame + 1) * width + columns[targets[move]]]
                        )
                        share: cython.double = chances[there] * exp(forward[here + state] + logs[move] - arrived)
                        chance, moves[move] = chance + share, moves[move] + share
            chances[here + state] = chance if chance > 1e-12 else 0
    return likelihood, np.asarray(chances).reshape(frames, states), np.asarray(moves)


@cython.boundscheck(False)
def warp(one: Floats, other: Floats) -> tuple[float, list[tuple[int, int]]]:
    """The least mean distance between frames that a warping of time can pair, and those pairs.

    A step along both counts twice, so that every path has the same weight.
    """
    rows: cython.longlong = one.shape[0]
    columns: cython.longlong = other.shape[0]
    width: cython.longlong = one.shape[1]
    require(rows and columns and other.shape[1] == width, "frames")
    left: ConstFloat64s = view(one, np.float64)
    right: ConstFloat64s = view(other, np.float64)
    totals: Float64s = filled(columns + 1, np.inf, np.float64)
    steps: UInt8s = filled(rows * columns, 0, np.uint8)  # 1 goes back a row, 2 a column, and 3 both
    row: cython.longlong
    column: cython.longlong
    at: cython.longlong
    for row in range(rows):
        diagonal: cython.double = totals[0] if row else 0
        for column in range(columns):
            distance: cython.double = 0
            for at in range(width):
                gap: cython.double = left[row * width + at] - right[column * width + at]
                distance += gap * gap
            distance = sqrt(distance)
            best: cython.double = diagonal + distance
            step: cython.int = 3
            if totals[column + 1] < best:
                best, step = totals[column + 1], 1
            if totals[column] < best:
                best, step = totals[column], 2
            diagonal, totals[column + 1], steps[row * columns + column] = totals[column + 1], best + distance, step
        check_signals()
    row, column, path = rows - 1, columns - 1, []
    while row >= 0 and column >= 0:
        path.append((row, column))
        step = steps[row * columns + column]
        row, column = row - (step & 1), column - (step >> 1)
    return totals[columns] / (rows + columns), path[::-1]
