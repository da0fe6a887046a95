"""Dependencies as arcs above the words, shorter ones below longer ones."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ruleengine.drawing.analysis import Analysis, Word
from ruleengine.drawing.markup import GAP, LINE, Canvas, Picture, Referent, width_of
from ruleengine.model.memo import memoized

_LEVEL = 22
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
        first, last = (head, dependent) if head < dependent else (dependent, head)
        level = 1 + max(over_gap[first:last])
        over_gap[first:last] = [level] * (last - first)
        arcs.append(tuple.__new__(Arc, (head, dependent, level)))
    return arcs


def _feet(arcs: Sequence[Arc]) -> list[float]:
    """How far from the middle of its head each arc leaves: the higher, the nearer, so that they nest."""
    count: dict[tuple[int, int], int] = defaultdict(int)
    feet = []
    for head, dependent, _ in reversed(arcs):
        side = 1 if dependent > head else -1
        count[head, side] = rank = count[head, side] + 1
        feet.append((3.0 + _FAN * (rank if rank < 5 else 5)) * side)
    return feet[::-1]


@memoized
def _width(form: str, tag: str, above: str) -> float:
    return GAP + max(width_of(form, "word"), width_of(tag, "tag"), width_of(above, "relation"))


def _centres(words: Sequence[Word], arcs: Sequence[Arc], feet: Sequence[float]) -> tuple[list[float], float]:
    widths = [_width(w.form, w.xpos or w.upos, "" if w.head else w.rel) for w in words]
    steps = [(width + before) / 2 for before, width in zip([0.0, *widths], widths, strict=False)]
    for (head, dependent, _), foot in zip(arcs, feet, strict=True):
        first, last = (head, dependent) if head < dependent else (dependent, head)
        wanted = width_of(words[dependent].rel, "relation") + abs(foot) + 10
        if wanted > steps[last]:
            steps[last] += max(0, wanted - sum(steps[first + 1 : last + 1]))
    return list(accumulate(steps)), sum(steps) + widths[-1] / 2


def draw_arcs(analysis: Analysis) -> Picture:
    words, arcs = analysis.words, arcs_of(analysis.words)
    feet = _feet(arcs)
    centres, width = _centres(words, arcs, feet)
    canvas = Canvas(width, analysis.right_to_left)
    base = 18 + _LEVEL * (1 + max((arc.level for arc in arcs), default=0))
    for (head, dependent, level), foot in zip(arcs, feet, strict=True):
        canvas.arch(
            centres[head] + foot, centres[dependent], base, base - level * _LEVEL, words[dependent].rel, dependent
        )
    for at, (word, x) in enumerate(zip(words, centres, strict=True)):
        if word.head == 0:
            canvas.begin(Referent("arc", at, at + 1, word.rel))
            canvas.line(x, 19, x, base - 4)
            canvas.arrow_head(x, base)
            canvas.text(x, 14, word.rel or "root", "relation")
            canvas.end()
        canvas.value(x, base + LINE - 2, word.form, "word", "word", at, at + 1, word.feats)
        canvas.value(x, base + 2 * LINE - 3, word.tag, "tag", "tag", at, at + 1)
    return canvas.picture("Dependencies", base + LINE * (1 + any(word.tag for word in words)))
