"""The cheapest edits that turn one sequence into another.

Wagner and Fischer (1974), "The string-to-string correction problem", with swaps of neighbours that are not edited
again. Where every edit costs 1: Myers (1999), "A fast bit-vector algorithm for approximate string matching".
"""

from __future__ import annotations

import cython
import numpy as np

from ruleengine.kernels.support import filled, indices, offsets, require, view
from ruleengine.model.arrays import Floats, Ints

if not cython.compiled:
    from ruleengine.kernels.support import ConstFloat64s, ConstInt32s, ConstInt64s, Float64s, UInt64s, check_signals


@cython.boundscheck(False)
def weighted_distances(
    symbols: Ints,
    bounds: Ints,
    keys: Ints,
    classes: Ints,
    costs: Floats,
    kinds: Ints,
    kind_bounds: Ints,
    grid: Floats | None = None,
) -> Floats:
    """For each pair of neighbouring runs of `symbols`, the cost of turning the first into the second.

    Symbols with the same entry in `keys` are equal. `costs[edit, a, b]` is indexed by their `classes`: edit 0 is an
    exchange, 1 a swap and 2 a generalisation. The last class is nothing, so an exchange with it is an insertion or a
    deletion. Symbol s may be generalised to `kinds[kind_bounds[s] : kind_bounds[s + 1]]`. `grid` receives all the cells
    of a single pair.
    """
    size: cython.longlong = costs.shape[1]
    require(costs.shape == (3, size, size) and size and len(kind_bounds) - 1 == len(classes) == len(keys), "costs")
    require(grid is None or grid.shape == tuple(np.diff(bounds) + 1), "grid")
    text: ConstInt32s = indices(symbols, len(classes), "symbols", np.int32)
    starts: ConstInt64s = offsets(bounds, len(symbols), "sequences")
    key: ConstInt32s = view(keys, np.int32)
    class_of: ConstInt32s = indices(classes, size, "classes", np.int32)
    above: ConstInt32s = indices(kinds, len(classes), "kinds", np.int32)
    above_starts: ConstInt64s = offsets(kind_bounds, len(kinds), "kinds")
    cost: ConstFloat64s = view(costs, np.float64)
    swaps: cython.bint = bool(np.isfinite(costs[1]).any())
    longest: cython.longlong = int(np.diff(bounds).max(initial=0)) + 1
    # A cell looks back two rows at most, so four rows are kept in turn unless all are wanted.
    kept: cython.longlong = 3 if grid is None else -1
    cells: Float64s = filled(4 * longest if grid is None else grid.size, 0.0, np.float64)
    inserts: Float64s = filled(longest, 0.0, np.float64)
    results: Float64s = filled((len(starts) - 1) // 2, 0.0, np.float64)
    pair: cython.longlong
    i: cython.longlong
    j: cython.longlong
    k: cython.longlong
    width: cython.longlong = 0
    for pair in range(len(results)):
        source: cython.longlong = starts[2 * pair] - 1
        target: cython.longlong = starts[2 * pair + 1] - 1
        width = starts[2 * pair + 2] - target
        row: cython.longlong = 0
        cells[0] = 0.0
        for j in range(1, width):
            inserts[j] = cost[(size - 1) * size + class_of[text[target + j]]]
            cells[j] = cells[j - 1] + inserts[j]
        for i in range(1, target - source + 1):
            if i & 63 == 0:
                check_signals()
            old: cython.int = text[source + i]
            earlier: cython.int = text[source + max(i - 1, 1)]
            exchanges: cython.longlong = class_of[old] * size
            delete: cython.double = cost[exchanges + size - 1]
            last: cython.longlong = row
            row = (i & kept) * width
            best: cython.double = cells[last] + delete
            cells[row] = best
            for j in range(1, width):
                new: cython.int = text[target + j]
                change: cython.double = 0.0 if key[old] == key[new] else cost[exchanges + class_of[new]]
                for k in range(above_starts[old], above_starts[old + 1]):
                    if above[k] == new:
                        change = min(change, cost[2 * size * size + exchanges + class_of[new]])
                best = min(best + inserts[j], min(cells[last + j] + delete, cells[last + j - 1] + change))
                if swaps and j > 1 and i > 1 and key[new] == key[earlier] and key[old] == key[text[target + j - 1]]:
                    swap: cython.double = cost[size * size + class_of[earlier] * size + class_of[old]]
                    best = min(best, cells[((i - 2) & kept) * width + j - 2] + swap)
                cells[row + j] = best
        results[pair] = cells[row + width - 1]
    if grid is not None:
        grid[:] = np.asarray(cells).reshape(grid.shape)
    return np.asarray(results)


@cython.boundscheck(False)
def unit_distances(symbols: Ints, bounds: Ints, symbol_count: int) -> Floats:
    """Levenshtein's distance for each pair of neighbouring runs. A column of the grid is held 64 cells to a word."""
    text: ConstInt32s = indices(symbols, symbol_count, "symbols", np.int32)
    starts: ConstInt64s = offsets(bounds, len(symbols), "sequences")
    equal_at: UInt64s = filled(symbol_count, 0, np.uint64)
    # How the bottom row of the stripe above changes at each column: bit 0 if it rises, bit 1 if it falls.
    carries: UInt64s = filled(int(np.diff(bounds).max(initial=0)), 0, np.uint64)
    results: Float64s = filled((len(starts) - 1) // 2, 0.0, np.float64)
    ones: cython.ulonglong = 0xFFFFFFFFFFFFFFFF
    one: cython.ulonglong = 1
    pair: cython.longlong
    stripe: cython.longlong
    i: cython.longlong
    j: cython.longlong
    for pair in range(len(results)):
        target: cython.longlong = starts[2 * pair + 1]
        width: cython.longlong = starts[2 * pair + 2] - target
        distance: cython.longlong = target - starts[2 * pair]
        for j in range(width):
            carries[j] = 1
        for stripe in range(starts[2 * pair], target, 64):
            if stripe > starts[2 * pair]:
                check_signals()
            height: cython.longlong = min(64, target - stripe)
            for i in range(height):
                equal_at[text[stripe + i]] |= one << i
            up: cython.ulonglong = ones
            down: cython.ulonglong = 0
            for j in range(width):
                carry: cython.ulonglong = carries[j]
                equal: cython.ulonglong = equal_at[text[target + j]] | (carry >> 1)
                level: cython.ulonglong = ((((equal & up) + up) & ones) ^ up) | equal | down
                rises: cython.ulonglong = down | (ones ^ (level | up))
                falls: cython.ulonglong = level & up
                carries[j] = ((rises >> (height - 1)) & 1) | (((falls >> (height - 1)) & 1) << 1)
                rises = ((rises << 1) & ones) | (carry & 1)
                falls = ((falls << 1) & ones) | (carry >> 1)
                up, down = falls | (ones ^ (level | rises)), rises & level
            for i in range(height):
                equal_at[text[stripe + i]] = 0
        for j in range(width):
            distance += cython.cast(cython.longlong, carries[j] & 1) - cython.cast(cython.longlong, carries[j] >> 1)
        results[pair] = distance
    return np.asarray(results)
