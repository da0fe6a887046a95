"""Treebank trees as the learner wants them: without traces, and with function tags set apart from labels."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field

from ruleengine.model.phrases import Phrase

TRACE = "-NONE-"
_LABEL_PARTS = re.compile(r"(?<=.)[-=](?=.)")


@dataclass(eq=False)
class Node:
    """A phrase, or with no children a tagged word."""

    label: str
    functions: tuple[str, ...] = ()
    children: list["Node"] = field(default_factory=list)
    parent: "Node | None" = None


def nodes_of(phrases: Sequence[Phrase], tags: Sequence[str]) -> list[Node]:
    """One tree's nodes, parents first. The first has no label and stands above the top-level phrases."""
    nodes = [Node("")]
    path = [(nodes[0], len(tags))]
    position = 0

    def add(node: Node) -> None:
        node.parent = path[-1][0]
        node.parent.children.append(node)
        nodes.append(node)

    def add_words(until: int) -> None:
        nonlocal position
        for word in range(position, until):
            while path[-1][1] <= word:
                path.pop()
            if tags[word] != TRACE:
                add(Node(tags[word]))
        position = until

    for phrase in phrases:
        if any(tag != TRACE for tag in tags[phrase.start : phrase.end]):
            add_words(phrase.start)
            del path[phrase.depth + 1 :]
            label, *functions = [phrase.label] if phrase.label[:1] == "-" else _LABEL_PARTS.split(phrase.label)
            add(Node(label, tuple(functions)))
            path.append((nodes[-1], phrase.end))
    add_words(len(tags))
    return nodes
