"""A phrase tree, with the words on one line at its foot."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate

from ruleengine.drawing.analysis import Analysis
from ruleengine.drawing.markup import GAP, LINE, Canvas, Picture, Referent, Role, width_of
from ruleengine.model.results import Parse
from ruleengine.model.trees import Node, nodes_of

_LEVEL = 40
_TOP = 18
_FEATURE = 13  # the height of a line of features


def draw_tree(analysis: Analysis, tree: Parse) -> Picture:
    forms = [word.form for word in analysis.words]
    return draw_nodes("Phrase tree", nodes_of(tree), forms, analysis.right_to_left)


def draw_nodes(title: str, nodes: Sequence[Node], forms: Sequence[str], mirrored: bool, layer: str = "") -> Picture:
    """With a `layer`, the tree is no phrase tree, and a click anywhere on it asks about that layer."""
    own = {node: GAP + width_of(node.label, "tag" if node.is_word else "label") for node in nodes}
    features = {node: node.feats.split("|") for node in nodes if node.feats}
    for node, lines in features.items():
        own[node] = max(own[node], *(GAP + width_of(line, "detail") for line in lines))
    tops = _tops(nodes, features)
    widths: dict[Node, float] = {}
    for node in reversed(nodes):
        if node.is_word:
            widths[node] = own[node] = max(own[node], GAP + width_of(forms[node.start], "word"))
        else:
            widths[node] = max(own[node], sum(map(widths.__getitem__, node.children)))
    centres = _centres(nodes, own, widths)
    canvas = Canvas(widths[nodes[0]], mirrored)
    foot = tops[-1] + (LINE + 3 if any(node.is_word and node.label for node in nodes) else 0)

    def about_layer(x: float, y: float, text: str, role: Role, kind: str, start: int, end: int) -> None:
        canvas.text(x, y, text, role, Referent(layer, 0, 1))

    write = about_layer if layer else canvas.value
    for node in nodes:
        x, y = centres[node], tops[node.depth]
        if node.is_word:
            write(x, y, node.label, "tag", "tag", node.start, node.end)
            top = y + 6 if node.label else y - 14
            if foot - 16 - top > 4:
                canvas.line(x, top, x, foot - 16, dotted=True)
            write(x, foot, forms[node.start], "word", "word", node.start, node.end)
            continue
        write(x, y, node.label, "label", "phrase", node.start, node.end)
        for line in features.get(node, ()):
            y += _FEATURE
            canvas.text(x, y, line, "detail", Referent("phrase", node.start, node.end, node.label))
        for below in [centres[child] for child in node.children] or [x]:
            canvas.line(x, y + 6, below, tops[node.depth + 1] - 14)
        if not node.children:
            canvas.text(x, tops[node.depth + 1], "ε", "detail")
    return canvas.picture(title, foot)


def _tops(nodes: Sequence[Node], features: dict[Node, list[str]]) -> list[int]:
    """The baseline of each level, with room under it for the most features that a node has there."""
    lines = [0] * max(node.depth + (not node.is_word) for node in nodes)
    for node, own in features.items():
        lines[node.depth] = max(lines[node.depth], len(own))
    return list(accumulate((_LEVEL + _FEATURE * count for count in lines), initial=_TOP))


def _centres(nodes: Sequence[Node], own: dict[Node, float], widths: dict[Node, float]) -> dict[Node, float]:
    """Each label midway between its outer children, but within its own subtree's strip, so that none overlap."""
    lefts = {nodes[0]: 0.0}
    for node in [node for node in nodes if node.children]:
        left = lefts[node] + (widths[node] - sum(map(widths.__getitem__, node.children))) / 2
        for child in node.children:
            lefts[child], left = left, left + widths[child]
    centres = {node: lefts[node] + widths[node] / 2 for node in nodes}
    for node in reversed(nodes):
        if node.children:
            middle, half = (centres[node.children[0]] + centres[node.children[-1]]) / 2, own[node] / 2
            centres[node] = min(max(middle, lefts[node] + half), lefts[node] + widths[node] - half)
    return centres
