"""A phrase tree, with the words on one line at its foot."""

from __future__ import annotations

from collections.abc import Sequence

from ruleengine.drawing.analysis import Analysis, Node, nodes_of
from ruleengine.drawing.markup import GAP, LINE, Canvas, Part, Picture, width_of
from ruleengine.model.results import Parse

_LEVEL = 40
_TOP = 18


def draw_tree(analysis: Analysis, tree: Parse) -> Picture:
    nodes = nodes_of(tree)
    labels = [GAP + width_of(node.label, "tag" if node.is_word else "label") for node in nodes]
    own = [
        max(label, GAP + width_of(analysis.words[node.start].form, "word")) if node.is_word else label
        for node, label in zip(nodes, labels, strict=True)
    ]
    widths = _widths(nodes, own)
    centres = _centres(nodes, own, widths)
    canvas = Canvas(widths[0], analysis.right_to_left)
    deepest = max(node.depth + (not node.is_word) for node in nodes)
    foot = _TOP + deepest * _LEVEL + (LINE + 3 if any(tree.tags) else 0)
    for node, x in zip(nodes, centres, strict=True):
        y = _TOP + node.depth * _LEVEL
        if node.is_word:
            _draw_word(canvas, node, analysis.words[node.start].form, (x, y), foot)
            continue
        canvas.text(x, y, node.label, "label", Part("phrase", node.start, node.end, node.label), node.feats)
        for below in [centres[child] for child in node.children] or [x]:
            canvas.path("M", (x, y + 6), "L", (below, y + _LEVEL - 14))
        if not node.children:
            canvas.text(x, y + _LEVEL, "ε", "detail")
    return canvas.picture("Phrase tree", foot)


def _draw_word(canvas: Canvas, node: Node, form: str, place: tuple[float, float], foot: float) -> None:
    x, y = place
    canvas.text(x, y, node.label, "tag", Part("tag", node.start, node.end, node.label))
    top = y + 6 if node.label else y - 14
    if foot - 16 - top > 4:
        canvas.path("M", (x, top), "L", (x, foot - 16), dotted=True)
    canvas.text(x, foot, form, "word", Part("word", node.start, node.end, form))


def _widths(nodes: Sequence[Node], own: Sequence[float]) -> list[float]:
    widths = list(own)
    for index in reversed(range(len(nodes))):
        widths[index] = max(own[index], sum(widths[child] for child in nodes[index].children))
    return widths


def _centres(nodes: Sequence[Node], own: Sequence[float], widths: Sequence[float]) -> list[float]:
    """Each label midway between its outer children, but within its own subtree's strip, so that none overlap."""
    lefts = [0.0] * len(nodes)
    for index, node in enumerate(nodes):
        left = lefts[index] + (widths[index] - sum(widths[child] for child in node.children)) / 2
        for child in node.children:
            lefts[child], left = left, left + widths[child]
    centres = [left + width / 2 for left, width in zip(lefts, widths, strict=True)]
    for index in reversed(range(len(nodes))):
        if children := nodes[index].children:
            middle, half = (centres[children[0]] + centres[children[-1]]) / 2, own[index] / 2
            centres[index] = min(max(middle, lefts[index] + half), lefts[index] + widths[index] - half)
    return centres
