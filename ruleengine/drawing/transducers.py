"""A small transducer or trie as circles and arrows, from left to right."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import accumulate
from math import hypot, inf

from ruleengine.drawing.markup import Canvas, Picture, width_of

_RADIUS, _ROW, _ARROW, _LOOP = 13, 56, 7, 34
_LONGEST_LABEL = 40

Point = tuple[float, float]
Labels = Mapping[tuple[int, int], str]


def _grid(labels: Labels, states: int) -> dict[int, tuple[int, int]]:
    """A state stands to the right of all that lead to it, but for cycles. Each branch of a search takes a new row."""
    targets: list[list[int]] = [[] for _ in range(states)]
    for source, target in labels:
        targets[source].append(target)
    rows: dict[int, int] = {}
    finished, free = list[int](), 0
    for root in (state for state in range(states) if state not in rows):
        rows[root], stack = free, [(root, iter(targets[root]))]
        while stack:
            state, ahead = stack[-1]
            if (new := next((target for target in ahead if target not in rows), None)) is None:
                finished.append(stack.pop()[0])
                free += rows[state] == free
            else:
                rows[new] = free
                stack.append((new, iter(targets[new])))
    columns, order = dict.fromkeys(rows, 0), {state: at for at, state in enumerate(finished)}
    for state in reversed(finished):
        for target in (target for target in targets[state] if order[target] < order[state]):
            columns[target] = max(columns[target], columns[state] + 1)
    return {state: (columns[state], rows[state]) for state in rows}


def _towards(start: Point, end: Point, distance: float, aside: float = 0) -> Point:
    x, y = end[0] - start[0], end[1] - start[1]
    length = hypot(x, y) or 1
    return start[0] + (x * distance + y * aside) / length, start[1] + (y * distance - x * aside) / length


def _arrow(canvas: Canvas, start: Point, controls: Sequence[Point], end: Point) -> None:
    canvas.path("M", start, "Q" if len(controls) == 1 else "C", *controls, end)
    wings = [_towards(end, controls[-1], _ARROW, aside) for aside in (3, -3)]
    canvas.path("M", end, "L", *wings, "Z", filled=True)


def _shortened(label: str) -> str:
    return label if len(label) <= _LONGEST_LABEL else label[: _LONGEST_LABEL - 1] + "…"


def draw_transducer(title: str, names: Sequence[str], labels: Labels, finals: Sequence[float]) -> Picture:
    """`labels` go by source and target. `finals` has a weight for each state, which is infinite if it is not final."""
    grid = _grid(labels, len(names))
    gaps = [2.0 * _RADIUS + 30] * (max(column for column, _ in grid.values()) + 2)
    for (source, target), label in labels.items():
        for column in {grid[source][0] + 1, max(grid[source][0], grid[target][0])}:
            gaps[column] = max(gaps[column], width_of(_shortened(label), "word") + 2 * _RADIUS + 24)
    lefts = list(accumulate([gaps[0] / 2 + _RADIUS, *gaps[1:-1]]))

    def bend(source: int, target: int) -> float:
        """An arrow that goes back, or passes a column, curves round what lies between."""
        columns = grid[target][0] - grid[source][0]
        return 0 if columns == 1 else min(24 + 12 * abs(columns), 2.4 * _ROW)

    margin = max([_LOOP, *(bend(*ends) / 2 for ends in labels)]) + 2 * _RADIUS
    places = {state: (lefts[column], margin + row * _ROW) for state, (column, row) in grid.items()}
    canvas = Canvas(lefts[-1] + gaps[-1] / 2, mirrored=False)
    x, y = places[0]
    _arrow(canvas, (x - _RADIUS - 22, y), [(x - _RADIUS - 11, y)], (x - _RADIUS, y))
    for (source, target), label in labels.items():
        (x, y), end = places[source], places[target]
        if source == target:
            top = y - _RADIUS - _LOOP
            _arrow(canvas, (x - 6, y - 11.5), [(x - 22, top), (x + 22, top)], (x + 6, y - 11.5))
            spot = x, top + _LOOP / 4
        elif not bend(source, target) and end[1] > y:
            _arrow(canvas, (x, y + _RADIUS), [(x, end[1]), (x, end[1])], (end[0] - _RADIUS, end[1]))
            spot = (x + end[0]) / 2 + 4, end[1] - 6
        else:
            half = hypot(end[0] - x, end[1] - y) / 2
            control, spot = (_towards((x, y), end, half, bend(source, target) / share) for share in (1, 2))
            _arrow(canvas, _towards((x, y), control, _RADIUS), [control], _towards(end, control, _RADIUS))
        below = 20 * (grid[target][0] < grid[source][0])
        canvas.text(spot[0], spot[1] - 5 + below, _shortened(label), "word", tip=label * (label != _shortened(label)))
    for state, (x, y) in places.items():
        final = finals[state]
        for radius in (_RADIUS, _RADIUS - 3)[: 1 + (final < inf)]:
            canvas.path("M", (x - radius, y), *(f"a {radius},{radius} 0 1 0 {way * radius},0" for way in (2, -2)))
        canvas.text(x, y + 4, names[state], "detail")
        canvas.text(x, y + _RADIUS + 12, f"{final:.3g}" * (0 != final < inf), "detail")
    return canvas.picture(title, max(y for _, y in places.values()) + margin)
