"""From a list of words to a tree and back. Nothing here recurses, so a tree may be of any depth."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from ruleengine.kernels.trees import NO_WORD, Node, fell, from_the_top, in_order, link, with_hosts

__all__ = ["fell", "from_the_top", "harvest", "in_order", "plant"]


def plant(nodes: list[Node], may_move: bool = True) -> Node:
    """Links the words into a tree, under a top node that is no word and has the roots on its right."""
    top = Node(NO_WORD, 0)
    if not link(nodes, top):
        _break_cycles(top, nodes)
        if may_move:
            _find_hosts(top)
    return top


def harvest(top: Node) -> list[Node]:
    """The words in order, with each crossing dependent that no rule has moved back in its old place."""
    nodes = in_order(top)
    guests = with_hosts(nodes)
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
