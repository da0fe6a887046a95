"""Dependencies as arcs above the words, shorter ones below longer ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ruleengine.drawing.analysis import Analysis, Word
from ruleengine.drawing.markup import GAP, LINE, Canvas, Picture, Referent, width_of

_LEVEL = 22
_CORNER = 7
_FAN = 4  # between the feet of arcs that leave one word


class Arc(NamedTuple):
    head: int
    dependent: int
    level: int


def arcs_of(words: Sequence[Word]) -> list[Arc]:
    """Shortest first. Each is one level above the highest arc over any of its gaps, so crossing arcs differ too."""
    pairs = [
        (word.head - 1, at) for at, word in enumerate(words) if 0 < word.head <= len(words) and word.head != at + 1
    ]
    over_gap, arcs = [0] * len(words), []
    for head, dependent in sorted(pairs, key=lambda pair: abs(pair[0] - pair[1])):
        first, last = sorted((head, dependent))
        level = 1 + max(over_gap[first:last])
        over_gap[first:last] = [level] * (last - first)
        arcs.append(Arc(head, dependent, level))
    return arcs


def _feet(arcs: Sequence[Arc]) -> list[float]:
    """How far from the middle of its head each arc leaves: the higher, the nearer, so that they nest."""
    count: dict[tuple[int, bool], int] = defaultdict(int)
    feet = []
    for head, dependent, _ in reversed(arcs):
        count[head, dependent > head] += 1
        feet.append((3 + _FAN * min(count[head, dependent > head], 5)) * (1.0 if dependent > head else -1.0))
    return feet[::-1]


def _centres(words: Sequence[Word], arcs: Sequence[Arc], feet: Sequence[float]) -> tuple[list[float], float]:
    widths = [
        GAP + max(width_of(w.form, "word"), width_of(w.tag, "tag"), 0 if w.head else width_of(w.rel, "relation"))
        for w in words
    ]
    steps = [(width + before) / 2 for before, width in zip([0.0, *widths], widths, strict=False)]
    for (head, dependent, _), foot in zip(arcs, feet, strict=True):
        first, last = sorted((head, dependent))
        wanted = width_of(words[dependent].rel, "relation") + abs(foot) + 10
        steps[last] += max(0, wanted - sum(steps[first + 1 : last + 1]))
    return list(accumulate(steps)), sum(steps) + widths[-1] / 2


def draw_arcs(analysis: Analysis) -> Picture:
    words, arcs = analysis.words, arcs_of(analysis.words)
    feet = _feet(arcs)
    centres, width = _centres(words, arcs, feet)
    canvas = Canvas(width, analysis.right_to_left)
    base = 18 + _LEVEL * (1 + max((arc.level for arc in arcs), default=0))
    for (head, dependent, level), foot in zip(arcs, feet, strict=True):
        start, end, top = centres[head] + foot, centres[dependent], base - level * _LEVEL
        turn = _CORNER if end > start else -_CORNER
        canvas.begin(Referent("arc", dependent, dependent + 1, words[dependent].rel))
        rise = ("M", (start, base), "L", (start, top + _CORNER), "Q", (start, top), (start + turn, top))
        canvas.path(*rise, "L", (end - turn, top), "Q", (end, top), (end, top + _CORNER), "L", (end, base - 4))
        _arrow_head(canvas, end, base)
        canvas.text((start + end) / 2, top - 4, words[dependent].rel, "relation")
        canvas.end()
    for at, (word, x) in enumerate(zip(words, centres, strict=True)):
        if word.head == 0:
            canvas.begin(Referent("arc", at, at + 1, word.rel))
            canvas.path("M", (x, 19), "L", (x, base - 4))
            _arrow_head(canvas, x, base)
            canvas.text(x, 14, word.rel or "root", "relation")
            canvas.end()
        canvas.text(x, base + LINE - 2, word.form, "word", Referent("word", at, at + 1, word.form), word.feats)
        canvas.text(x, base + 2 * LINE - 3, word.tag, "tag", Referent("tag", at, at + 1, word.tag))
    return canvas.picture("Dependencies", base + LINE * (1 + any(word.tag for word in words)))


def _arrow_head(canvas: Canvas, x: float, y: float) -> None:
    canvas.path("M", (x - 3, y - 7), "L", (x + 3, y - 7), "L", (x, y), "Z", filled=True)
