"""Words and trees as `explain` shows them, in the notation's own brackets."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from ruleengine.matching.trees.nodes import Node, forms
from ruleengine.matching.trees.order import in_order
from ruleengine.matching.trees.words import TRANSLATED, Fields
from ruleengine.model.features import parse_features
from ruleengine.syntax.trees import JOINS_LEFT, JOINS_RIGHT

_LEVELS = 3
_WIDTH = 48


def _attributes(fields: Fields) -> dict[str, str]:
    named = {"upos": fields.upos, "xpos": fields.xpos, **parse_features(fields.feats)}
    return {name: value for name, value in named.items() if name != TRANSLATED}


def word_picture(node: Node, earlier: Mapping[Node, Fields] | None = None) -> str:
    """With the attributes that differ from its `earlier` ones."""
    fields = node.word.fields
    text = "+" * bool(node.joins & JOINS_LEFT) + fields.form + "+" * bool(node.joins & JOINS_RIGHT)
    if earlier is None or earlier.get(node) == fields:
        return text
    old, new = _attributes(earlier.get(node, Fields())), _attributes(fields)
    changed = [f"{name}={new.get(name) or '∅'}" for name in old | new if old.get(name) != new.get(name)]
    return f"{text}[{', '.join(changed)}]" if changed else text


def tree_picture(roots: Sequence[Node], earlier: Mapping[Node, Fields] | None = None, levels: int = _LEVELS) -> str:
    return " ".join(_tree(root, earlier, levels) for root in roots) or "[]"


def _tree(node: Node, earlier: Mapping[Node, Fields] | None, levels: int) -> str:
    if not (node.left or node.right):
        return word_picture(node, earlier)
    if not levels:
        return f"({forms(in_order(node))})"
    left, right = (
        [f"{child.word.fields.rel or 'dep'}: {_tree(child, earlier, levels - 1)}" for child in side]
        for side in (node.left, node.right)
    )
    items = [word_picture(node, earlier), *left, "_", *right]
    one_line = ", ".join(items)
    return "[" + (one_line if len(one_line) <= _WIDTH else ",\n".join(items).replace("\n", "\n  ")) + "]"
