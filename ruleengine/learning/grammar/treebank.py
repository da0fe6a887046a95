"""Treebank trees as the learner wants them: without traces, and with function tags set apart from labels."""

import re
from collections.abc import Sequence

from ruleengine.model.phrases import Phrase
from ruleengine.model.results import Parse
from ruleengine.model.trees import Node, nodes_of

TRACE = "-NONE-"
_LABEL_PARTS = re.compile(r"(?<=.)[-=](?=.)")


def training_tree(phrases: Sequence[Phrase], tags: Sequence[str]) -> list[Node]:
    """In preorder, under a root with no label. A phrase's function tags are its `feats`, joined by `|`."""
    root, *nodes = nodes_of(Parse(phrases, tags), root="")
    kept: dict[Node, None] = {}
    for node in reversed([root, *nodes]):
        node.children = [child for child in node.children if child in kept]
        if node.children and node.label[:1] != "-":
            node.label, *functions = _LABEL_PARTS.split(node.label)
            node.feats = "|".join(functions)
        if node.children or node is root or (node.is_word and node.label != TRACE):
            kept[node] = None
    return list(reversed(kept))
