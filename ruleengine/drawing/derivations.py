"""A categorial derivation as its papers print it: words on top, and a line under each step with the rule's sign."""

from __future__ import annotations

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

from ruleengine.drawing.analysis import Analysis
from ruleengine.drawing.markup import GAP, Canvas, Picture, Referent, width_of
from ruleengine.model.results import Parse
from ruleengine.model.trees import Node, nodes_of

_STEP = 27
_SIGN_ROOM = 22
_BRACKETS = str.maketrans("{}", "()")


class _Slash(NamedTuple):
    result: str
    sign: str
    argument: str


def _outer_slash(category: str) -> _Slash | None:
    depth = 0
    for index in reversed(range(len(category))):
        depth += (category[index] in ")}") - (category[index] in "({")
        if not depth and category[index] in "/\\" and 0 < index < len(category) - 1:
            return _Slash(_unbracketed(category[:index]), category[index], _unbracketed(category[index + 1 :]))
    return None


def _unbracketed(category: str) -> str:
    return category[1:-1] if category[0] in "({" and not _outer_slash(category) else category


def _sign(parent: str, children: Sequence[str]) -> str | None:
    """The combinator that makes the parent from these children, if one does."""
    made = _outer_slash(parent)
    if len(children) == 1:
        inner = made and _outer_slash(made.argument)
        if made and inner and (inner.result, inner.argument) == (made.result, children[0]):
            return ">T" if made.sign == "/" else "<T"
    if len(children) == 2:
        for sign, slash, (functor, other) in ((">", "/", children), ("<", "\\", children[::-1])):
            wants, given = _outer_slash(functor), _outer_slash(other)
            if wants and wants == (parent, slash, other):
                return sign
            if wants and given and wants[1:] == (slash, given.result) and made == (wants.result, slash, given.argument):
                return sign + "B"
    return None


def _signs(nodes: Sequence[Node]) -> list[str | None]:
    """Empty for a word, and for the category that its entry gives it."""
    below = ([child.label for child in node.children] for node in nodes)
    return [
        "" if node.is_word or labels == [""] else _sign(node.label, labels)
        for node, labels in zip(nodes, below, strict=True)
    ]


def is_derivation(tree: Parse) -> bool:
    """Whether every step is a combinator's. A grammar with slash labels such as `S/NP` still gets its tree."""
    has_slash = any(_outer_slash(label) for label in (*tree.tags, *(phrase.label for phrase in tree.phrases)))
    return has_slash and None not in _signs(nodes_of(tree))


def draw_derivation(analysis: Analysis, tree: Parse) -> Picture:
    nodes = nodes_of(tree)
    widths = [GAP + width_of(word.form, "word") for word in analysis.words[: len(tree.tags)]]
    rows: dict[Node, int] = {}
    for node in reversed(nodes):
        rows[node] = bool(node.label) + max((rows[child] for child in node.children), default=0)
        lacking = GAP + _SIGN_ROOM + width_of(node.label, "label") - sum(widths[node.start : node.end])
        for word in range(node.start, node.end):
            widths[word] += max(lacking, 0) / (node.end - node.start)
    edges = [0.0, *accumulate(widths)]
    # Slashes say left and right of the written order, so a mirrored derivation would contradict its own categories.
    canvas = Canvas(edges[-1], mirrored=False)
    for node, sign in zip(nodes, _signs(nodes), strict=True):
        left, right, y = edges[node.start] + GAP / 2, edges[node.end] - GAP / 2, rows[node] * _STEP
        middle, room = (left + right) / 2, width_of(sign or "", "relation")
        if node.is_word:
            form = analysis.words[node.start].form
            canvas.text(middle, _STEP - 8, form, "word", Referent("word", node.start, node.end, form))
        if not node.label:
            continue
        canvas.path("M", (left, y), "L", (right - room - (2 if sign else 0), y))
        canvas.text(right - room / 2, y + 4, sign or "", "relation")
        part = Referent("tag" if node.is_word else "phrase", node.start, node.end, node.label)
        canvas.text(middle, y + 17, node.label.translate(_BRACKETS), "label" if sign else "tag", part)
    return canvas.picture("Derivation", rows[nodes[0]] * _STEP + 18)
