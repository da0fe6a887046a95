"""From a list of words to a tree and back. Nothing here recurses, so a tree may be of any depth."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence

from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.words import Fields, Word

_NO_WORD = Word(Fields())


def plant(nodes: Sequence[Node]) -> Node:
    """Links the words into a tree, under a top node that is no word and has the roots on its right."""
    top = Node(_NO_WORD, 0)
    for node in nodes:
        head = node.parent = node.parent or top
        (head.left if node.place < head.place else head.right).append(node)
    if in_order(top)[1:] != nodes:
        _break_cycles(top, nodes)
        _find_hosts(top)
    return top


def fell(nodes: Iterable[Node]) -> None:
    """Drops the links from heads to dependents: with them, a batch's trees would wait for the cycle collector."""
    for node in nodes:
        node.left.clear()
        node.right.clear()


def from_the_top(root: Node) -> Iterator[Node]:
    stack = [root]
    while stack:
        node = stack.pop()
        yield node
        stack += reversed(node.left + node.right)


def in_order(root: Node, arranged: Mapping[Node, tuple[list[Node], list[Node]]] | None = None) -> list[Node]:
    """A subtree's words from left to right. `arranged` overrides the dependents of some."""
    ordered, stack = [], [(root, False)]
    while stack:
        node, opened = stack.pop()
        left, right = arranged[node] if arranged and node in arranged else (node.left, node.right)
        if opened or not (left or right):
            ordered.append(node)
        else:
            stack += [(child, False) for child in reversed(right)]
            stack.append((node, True))
            stack += [(child, False) for child in reversed(left)]
    return ordered


def harvest(top: Node) -> list[Node]:
    """The words in order, with each crossing dependent that no rule has moved back in its old place."""
    nodes = in_order(top)
    guests = [node for node in nodes if node.host is not None]
    if not guests:
        return nodes[1:]
    extent = _extents(top)
    hosted: dict[Node, list[Node]] = defaultdict(list)
    for guest in guests:
        if guest.host in extent and extent[guest].start in extent[guest.host][1:]:
            hosted[guest.host].append(guest)
    away = {guest for group in hosted.values() for guest in group}
    arranged = {}
    for node in nodes:
        left, right = ([child for child in side if child not in away] for side in (node.left, node.right))
        for guest in hosted.get(node, ()):
            side = left if guest.place < node.place else right
            side.insert(next((at for at, other in enumerate(side) if other.place > guest.place), len(side)), guest)
        arranged[node] = left, right
    return in_order(top, arranged)[1:]


def _extents(top: Node) -> dict[Node, range]:
    """Each subtree's numbers, counting words from the top, so that ancestry is one comparison."""
    extents: dict[Node, range] = {}
    for number, node in reversed(list(enumerate(from_the_top(top)))):
        last = node.right or node.left
        extents[node] = range(number, extents[last[-1]].stop if last else number + 1)
    return extents


def _break_cycles(top: Node, nodes: Sequence[Node]) -> None:
    reached = set(from_the_top(top))
    for node in nodes:
        if node not in reached and (head := node.parent):
            (head.left if node in head.left else head.right).remove(node)
            node.parent = top
            top.right.append(node)
            reached.update(from_the_top(node))
    top.right.sort(key=lambda root: root.place)


def _find_hosts(top: Node) -> None:
    """From the leaves up, each word takes in the blocks of its descendants that adjoin it."""
    extent = _extents(top)
    blocks: dict[int, tuple[Node, int]] = {}  # by either edge: the block's head and its other edge
    for node, subtree in extent.items():
        edges = []
        for step in (-1, 1):
            edge = node.place
            while (block := blocks.get(edge + step)) and extent[block[0]].start in subtree:
                if block[0].parent is not node:
                    block[0].host = node
                edge = block[1]
            edges.append(edge)
        blocks[edges[0]], blocks[edges[1]] = (node, edges[1]), (node, edges[0])
