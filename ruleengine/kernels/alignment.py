"""The inner loops of word and sentence alignment, and of phrase extraction.

Each pair of sentences has a grid with a row for each source word and a column for each target word, and the grids lie
end to end. A model lets the words of one side, the given one, make those of the other: the target's, unless `backward`.

Brown and others (1993), "The mathematics of statistical machine translation"; Vogel, Ney and Tillmann (1996),
"HMM-based word alignment"; Koehn, Och and Marcu (2003), "Statistical phrase-based translation"; Gale and Church (1993),
"A program for aligning sentences in bilingual corpora".
"""

from __future__ import annotations

from typing import Any

import cython
import numpy as np

from ruleengine.kernels.support import filled, grown, indices, offsets, require, view
from ruleengine.model.arrays import Floats, Ints

if not cython.compiled:
    from ruleengine.kernels.support import (
        ConstFloat64s,
        ConstInt64s,
        ConstUInt8s,
        Float64s,
        Int32s,
        Int64s,
        UInt8s,
        check_signals,
    )

# The marks of a cell.
FORWARD, BACKWARD = 1, 2


def _lengths(sources: Ints, targets: Ints, cells: int, backward: bool = False) -> tuple[Any, Any]:
    """Those of the given sentences, and of the made ones."""
    require(len(sources) == len(targets) and np.dot(sources.astype(np.int64), targets) == cells, "grids")
    rows, columns = indices(sources, 1 << 20, "lengths", start=1), indices(targets, 1 << 20, "lengths", start=1)
    return (columns, rows) if backward else (rows, columns)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _bucket(distance: cython.longlong, reach: cython.longlong) -> cython.longlong:
    return reach + max(-reach, min(distance, reach))


@cython.cfunc
@cython.boundscheck(False)
def _spread(
    weights: ConstFloat64s, centre: cython.longlong, size: cython.longlong, into: Float64s, first: cython.longlong
) -> cython.void:
    """A distribution over `size` places, by distance from `centre`. The farthest places share their bucket's weight."""
    reach: cython.longlong = len(weights) // 2
    total: cython.double = 0
    place: cython.longlong
    for place in range(size):
        weight: cython.double = weights[_bucket(place - centre, reach)]
        if reach and place - centre <= -reach:
            weight /= centre - reach + 1
        elif reach and place - centre >= reach:
            weight /= size - centre - reach
        into[first + place] = weight
        total += weight
    for place in range(size):
        into[first + place] /= total


@cython.boundscheck(False)
def expect_independently(
    sources: Ints, targets: Ints, backward: bool, cells: Floats, nulls: Floats, places: Floats, null: cython.double
) -> tuple[Floats, Floats, Floats, Floats]:
    """The E step of IBM models 1 and 2. `places` weighs the distances from the diagonal, and has one entry in model 1.

    `cells` holds t(made | given), and `nulls` t(made | NULL) for each made word. `null` is the chance of NULL; below 0,
    it is that of any word. Gives the posteriors of the cells and of NULL, the counts of the distances, and the
    probability of each made word.
    """
    givens: ConstInt64s
    mades: ConstInt64s
    givens, mades = _lengths(sources, targets, len(cells), backward)
    require(len(nulls) == np.sum(mades) and len(places) % 2, "words")
    emissions: ConstFloat64s = view(cells, np.float64)
    unlinked: ConstFloat64s = view(nulls, np.float64)
    weights: ConstFloat64s = view(places, np.float64)
    posteriors: Float64s = filled(len(cells), 0, np.float64)
    null_posteriors: Float64s = filled(len(nulls), 0, np.float64)
    likelihoods: Float64s = filled(len(nulls), 0, np.float64)
    counts: Float64s = filled(len(places), 0, np.float64)
    prior: Float64s = filled(np.max(givens, initial=0), 0, np.float64)
    reach: cython.longlong = len(places) // 2
    turned: cython.bint = backward
    grid: cython.longlong = 0
    word: cython.longlong = 0
    pair: cython.Py_ssize_t
    i: cython.longlong
    j: cython.longlong
    for pair in range(len(givens)):
        given: cython.longlong = givens[pair]
        made: cython.longlong = mades[pair]
        step: cython.longlong = 1 if turned else made
        chance: cython.double = 1.0 / (given + 1) if null < 0 else null
        for j in range(made):
            first: cython.longlong = grid + (j * given if turned else j)
            diagonal: cython.longlong = (2 * j + 1) * given // (2 * made)
            if reach or not j:
                _spread(weights, diagonal, given, prior, 0)
            total: cython.double = chance * unlinked[word]
            for i in range(given):
                posteriors[first + i * step] = (1 - chance) * prior[i] * emissions[first + i * step]
                total += posteriors[first + i * step]
            for i in range(given):
                posteriors[first + i * step] /= total
                counts[_bucket(i - diagonal, reach)] += posteriors[first + i * step]
            null_posteriors[word], likelihoods[word] = chance * unlinked[word] / total, total
            word += 1
        grid += given * made
        check_signals()
    return np.asarray(posteriors), np.asarray(null_posteriors), np.asarray(counts), np.asarray(likelihoods)


@cython.boundscheck(False)
def expect_by_jumps(
    sources: Ints, targets: Ints, backward: bool, cells: Floats, nulls: Floats, jumps: Floats, null: cython.double
) -> tuple[Floats, Floats, Floats, Floats]:
    """The same for the HMM, by the forward-backward algorithm. `jumps` weighs the distances from the next word.

    A state is the number of given words up to the last link, which NULL leaves as it is. A last jump leads to the end.
    """
    givens: ConstInt64s
    mades: ConstInt64s
    givens, mades = _lengths(sources, targets, len(cells), backward)
    require(len(nulls) == np.sum(mades) and len(jumps) % 2, "words")
    emissions: ConstFloat64s = view(cells, np.float64)
    unlinked: ConstFloat64s = view(nulls, np.float64)
    weights: ConstFloat64s = view(jumps, np.float64)
    posteriors: Float64s = filled(len(cells), 0, np.float64)
    null_posteriors: Float64s = filled(len(nulls), 0, np.float64)
    likelihoods: Float64s = filled(len(nulls), 0, np.float64)
    counts: Float64s = filled(len(jumps), 0, np.float64)
    widest: cython.longlong = np.max(givens, initial=0) + 1
    moves: Float64s = filled(widest * widest, 0, np.float64)
    flows: Float64s = filled(widest * widest, 0, np.float64)
    alphas: Float64s = filled(widest * (np.max(mades, initial=0) + 1), 0, np.float64)
    betas: Float64s = filled(widest, 0, np.float64)
    row: Float64s = filled(widest, 0, np.float64)
    reach: cython.longlong = len(jumps) // 2
    turned: cython.bint = backward
    grid: cython.longlong = 0
    word: cython.longlong = 0
    pair: cython.Py_ssize_t
    i: cython.longlong
    j: cython.longlong
    state: cython.longlong
    for pair in range(len(givens)):
        given: cython.longlong = givens[pair]
        made: cython.longlong = mades[pair]
        states: cython.longlong = given + 1
        step: cython.longlong = 1 if turned else made
        for state in range(states):
            _spread(weights, state, states, moves, state * states)
            alphas[state] = 0 if state else 1
        for i in range(states * states):
            flows[i] = 0

        for j in range(made):
            first: cython.longlong = grid + (j * given if turned else j)
            stay: cython.double = null * unlinked[word + j]
            for i in range(given):
                row[i] = 0
            for state in range(states):
                alpha: cython.double = alphas[j * states + state]
                for i in range(given):
                    row[i] += alpha * moves[state * states + i]
            total: cython.double = stay
            for i in range(given):
                row[i] *= (1 - null) * emissions[first + i * step]
                total += row[i]
            scale: cython.double = 1 / total
            alphas[(j + 1) * states] = alphas[j * states] * stay * scale
            for i in range(given):
                posteriors[first + i * step] = row[i] * scale
                alphas[(j + 1) * states + i + 1] = (row[i] + alphas[j * states + i + 1] * stay) * scale
            likelihoods[word + j] = total

        ending: cython.double = 0
        for state in range(states):
            ending += alphas[made * states + state] * moves[state * states + given]
        for state in range(states):
            betas[state] = moves[state * states + given] / ending
            flows[state * states + given] = alphas[made * states + state] / ending
        for j in range(made - 1, -1, -1):
            first = grid + (j * given if turned else j)
            scale = 1 / likelihoods[word + j]
            stay = null * unlinked[word + j] * scale
            for i in range(given):
                posteriors[first + i * step] *= betas[i + 1]
                row[i] = (1 - null) * emissions[first + i * step] * betas[i + 1] * scale
            for state in range(states):
                alpha = alphas[j * states + state]
                total = stay * betas[state]
                null_posteriors[word + j] += alpha * total
                for i in range(given):
                    total += moves[state * states + i] * row[i]
                    flows[state * states + i] += alpha * row[i]
                betas[state] = total
        for state in range(states):
            for i in range(states):
                counts[_bucket(i - state, reach)] += flows[state * states + i] * moves[state * states + i]
        likelihoods[word + made - 1] *= ending
        grid += given * made
        word += made
        check_signals()
    return np.asarray(posteriors), np.asarray(null_posteriors), np.asarray(counts), np.asarray(likelihoods)


def best_cells(sources: Ints, targets: Ints, backward: bool, cells: Floats, nulls: Floats) -> Any:
    """Marks each made word's best cell, if that is no worse than NULL. The nearest to the diagonal wins a tie."""
    givens: ConstInt64s
    mades: ConstInt64s
    givens, mades = _lengths(sources, targets, len(cells), backward)
    scores: ConstFloat64s = view(cells, np.float64)
    unlinked: ConstFloat64s = view(nulls, np.float64)
    marks: UInt8s = filled(len(cells), 0, np.uint8)
    mark: cython.int = BACKWARD if backward else FORWARD
    turned: cython.bint = backward
    grid: cython.longlong = 0
    word: cython.longlong = 0
    pair: cython.Py_ssize_t
    i: cython.longlong
    j: cython.longlong
    for pair in range(len(givens)):
        given: cython.longlong = givens[pair]
        made: cython.longlong = mades[pair]
        step: cython.longlong = 1 if turned else made
        for j in range(made):
            first: cython.longlong = grid + (j * given if turned else j)
            diagonal: cython.longlong = (2 * j + 1) * given // (2 * made)
            best: cython.longlong = 0
            for i in range(1, given):
                lead: cython.double = scores[first + i * step] - scores[first + best * step]
                if lead > 1e-12 or (lead > -1e-12 and abs(i - diagonal) < abs(best - diagonal)):
                    best = i
            if scores[first + best * step] + 1e-12 >= unlinked[word]:
                marks[first + best * step] = mark
            word += 1
        grid += given * made
    return np.asarray(marks)


def grown_links(sources: Ints, targets: Ints, marked: Any, final: cython.int) -> Ints:
    """The links that both directions make, grown into their neighbours that either makes, where a word has no link.

    Last come the other links of which at least `final` words have none: 1 or 2, or 3 for no such step.
    """
    heights: ConstInt64s
    widths: ConstInt64s
    heights, widths = _lengths(sources, targets, len(marked))
    marks: ConstUInt8s = view(marked, np.uint8)
    links: UInt8s = filled(len(marked), 0, np.uint8)
    free_rows: UInt8s = filled(np.max(heights, initial=0), 0, np.uint8)
    free_columns: UInt8s = filled(np.max(widths, initial=0), 0, np.uint8)
    downs: ConstInt64s = view([-1, 0, 1, 0, -1, -1, 1, 1], np.int64)
    rights: ConstInt64s = view([0, -1, 0, 1, -1, 1, -1, 1], np.int64)
    grid: cython.longlong = 0
    pair: cython.Py_ssize_t
    i: cython.longlong
    j: cython.longlong
    way: cython.int
    for pair in range(len(heights)):
        height: cython.longlong = heights[pair]
        width: cython.longlong = widths[pair]
        for j in range(width):
            free_columns[j] = 1
        for i in range(height):
            free_rows[i] = 1
            for j in range(width):
                if marks[grid + i * width + j] == 3:
                    links[grid + i * width + j], free_rows[i], free_columns[j] = 1, 0, 0
        growing: cython.bint = True
        while growing:
            growing = False
            for i in range(height):
                for j in range(width):
                    for way in range(8 if links[grid + i * width + j] else 0):
                        y: cython.longlong = i + downs[way]
                        x: cython.longlong = j + rights[way]
                        inside: cython.bint = 0 <= y < height and 0 <= x < width
                        if inside and marks[grid + y * width + x] and (free_rows[y] or free_columns[x]):
                            links[grid + y * width + x], free_rows[y], free_columns[x], growing = 1, 0, 0, True
        for way in range(1, 3):
            for i in range(height):
                for j in range(width):
                    if marks[grid + i * width + j] & way and free_rows[i] + free_columns[j] >= final:
                        links[grid + i * width + j], free_rows[i], free_columns[j] = 1, 0, 0
        grid += height * width
    return np.asarray(links)


def consistent_phrases(
    source_bounds: Ints, target_bounds: Ints, source_words: Ints, target_words: Ints, longest: cython.int
) -> Ints:
    """Each pair of runs that holds a link, and that no link leaves: the start and end of the one, then of the other.

    The links are given by the numbers of their words in the whole corpus.
    """
    rows: ConstInt64s = offsets(source_bounds, (1 << 31) - 1, "sentences")
    columns: ConstInt64s = offsets(target_bounds, (1 << 31) - 1, "sentences")
    ones: ConstInt64s = view(source_words, np.int64)
    others: ConstInt64s = view(target_words, np.int64)
    none: cython.int = (1 << 31) - 1
    # For each word, the first and the last that it is linked to.
    first_targets: Int32s = filled(source_bounds[len(rows) - 1], none, np.int32)
    last_targets: Int32s = filled(len(first_targets), -1, np.int32)
    first_sources: Int32s = filled(target_bounds[len(columns) - 1], none, np.int32)
    last_sources: Int32s = filled(len(first_sources), -1, np.int32)
    at: cython.longlong
    for at in range(len(ones)):
        one: cython.longlong = ones[at]
        other: cython.longlong = others[at]
        first_targets[one], last_targets[one] = min(first_targets[one], other), max(last_targets[one], other)
        first_sources[other], last_sources[other] = min(first_sources[other], one), max(last_sources[other], one)
    found: Int32s = filled(1024, 0, np.int32)
    size: cython.longlong = 0
    pair: cython.Py_ssize_t
    start: cython.longlong
    last: cython.longlong
    for pair in range(len(rows) - 1):
        for start in range(rows[pair], rows[pair + 1]):
            low: cython.longlong = none
            high: cython.longlong = -1
            for last in range(start, min(start + longest, rows[pair + 1])):
                low, high = min(low, first_targets[last]), max(high, last_targets[last])
                consistent: cython.bint = high >= 0 and high - low < longest
                for at in range(low, high + 1 if consistent else low):
                    consistent = consistent and first_sources[at] >= start and last_sources[at] <= last
                left: cython.longlong = low
                while consistent and left >= columns[pair] and high - left < longest:
                    right: cython.longlong = high
                    while right < min(columns[pair + 1], left + longest) and (right == high or last_sources[right] < 0):
                        if size == len(found):
                            found = grown(found, 2 * size)
                        found[size], found[size + 1], found[size + 2], found[size + 3] = (
                            start,
                            last + 1,
                            left,
                            right + 1,
                        )
                        size += 4
                        right += 1
                    left -= 1
                    consistent = left >= 0 and last_sources[left] < 0
        check_signals()
    return np.asarray(found)[:size].reshape(-1, 4).T


def cheapest_beads(
    sources: Floats,
    targets: Floats,
    shapes: Ints,
    shape_costs: Floats,
    costs: Floats,
    per_unit: cython.double,
    band: int,
) -> Ints:
    """The shape of each bead on the cheapest path through two texts, within `band` lines of the diagonal.

    `sources` and `targets` are the running sums of the lines' lengths. A shape is a number of lines from each text.
    A bead's lengths a and b cost `costs[per_unit (a - b)² / (a + b)]`, and beyond that table in proportion.
    """
    ones: ConstFloat64s = view(sources, np.float64)
    others: ConstFloat64s = view(targets, np.float64)
    steps: ConstInt64s = view(shapes, np.int64)
    priors: ConstFloat64s = view(shape_costs, np.float64)
    table: ConstFloat64s = view(costs, np.float64)
    height: cython.longlong = len(ones)
    width: cython.longlong = min(2 * band + 1, len(others))
    centres = np.arange(height) * (len(others) - 1) // max(height - 1, 1)
    lefts: ConstInt64s = view(np.clip(centres - band, 0, len(others) - width), np.int64)
    totals: Float64s = filled(4 * width, 0, np.float64)  # of the last four rows
    chosen: UInt8s = filled(height * width, 0, np.uint8)
    never: cython.double = np.inf
    top: cython.longlong = len(table) - 1
    i: cython.longlong
    j: cython.longlong
    shape: cython.longlong
    for i in range(height):
        for j in range(lefts[i], lefts[i] + width):
            best: cython.double = never if i or j else 0
            for shape in range(len(priors)):
                y: cython.longlong = i - steps[2 * shape]
                x: cython.longlong = j - steps[2 * shape + 1]
                if y < 0 or not lefts[y] <= x < lefts[y] + width:
                    continue
                cost: cython.double = totals[(y & 3) * width + x - lefts[y]] + priors[shape]
                if cost < best and y < i and x < j:
                    a: cython.double = ones[i] - ones[y]
                    b: cython.double = others[j] - others[x]
                    place: cython.double = per_unit * (a - b) * (a - b) / (a + b)
                    cost += table[cython.cast(cython.longlong, place)] if place < top else table[top] * place / top
                if cost < best:
                    best, chosen[i * width + j - lefts[i]] = cost, shape
            totals[(i & 3) * width + j - lefts[i]] = best
        check_signals()
    path: Int64s = filled(height + len(others), 0, np.int64)
    size: cython.longlong = 0
    i, j = height - 1, len(others) - 1
    while i or j:
        path[size] = shape = chosen[i * width + j - lefts[i]]
        i, j, size = i - steps[2 * shape], j - steps[2 * shape + 1], size + 1
    return np.asarray(path)[:size][::-1]
