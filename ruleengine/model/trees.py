"""One sentence's phrase tree as nodes, for work that follows its branches: drawing it, or reading rules off it."""

from __future__ import annotations

from dataclasses import dataclass, field

from ruleengine.model.phrases import Phrase
from ruleengine.model.results import Parse


@dataclass(eq=False, slots=True)
class Node:
    """A phrase, or else the word `start` with its tag as the label."""

    label: str
    start: int
    end: int
    depth: int
    feats: str = ""
    is_word: bool = False
    children: list[Node] = field(default_factory=list)


def nodes_of(tree: Parse, root: str | None = None) -> list[Node]:
    """The nodes in preorder, so no walk needs recursion. A root is added if named, or as `ROOT` if there is none."""
    phrases, length = tree.phrases, len(tree.tags)
    if root is not None or [(top.start, top.end) for top in phrases if not top.depth] != [(0, length)]:
        below = (phrase._replace(depth=phrase.depth + 1) for phrase in phrases)
        phrases = [Phrase("ROOT" if root is None else root, 0, length), *below]
    nodes: list[Node] = []
    path: list[Node] = []
    position = 0

    def add(node: Node) -> None:
        if path:
            path[-1].children.append(node)
        nodes.append(node)

    def add_words(until: int) -> None:
        nonlocal position
        for word in range(position, until):
            add(Node(tree.tags[word], word, word + 1, len(path), is_word=True))
        position = max(position, until)

    def close_to(depth: int) -> None:
        while len(path) > depth:
            add_words(path[-1].end)
            path.pop()

    for phrase in phrases:
        close_to(phrase.depth)
        add_words(phrase.start)
        add(Node(phrase.label, phrase.start, phrase.end, len(path), phrase.feats))
        path.append(nodes[-1])
    close_to(0)
    return nodes
