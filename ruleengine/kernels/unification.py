# cython: infer_types=True
"""Unification (Shieber 1986, An Introduction to Unification-Based Approaches to Grammar).

A structure is a sorted tuple of (name, value) pairs, so it can be hashed, compared and cached. A value is an atom
(a string), a variable (a number) or another structure. A structure that several places share carries a variable under
the name SHARED. Variables are numbered in order of appearance, so equal structures are equal tuples.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Any

import cython

SHARED = ""
# Compiled recursion has no check of its own.
_DEEPEST = cython.declare(cython.int, 400)


@cython.final
@cython.cclass
class Node:
    """A value while it is being unified: an atom, a structure, or (with neither) a variable."""

    atom: str | None
    arcs: dict[str, Node] | None
    merged: Node | None
    # What the walk named `mark` knows of it.
    mark: object
    uses: cython.int
    number: cython.int
    is_open: cython.bint

    def __init__(self, atom: str | None = None, arcs: dict[str, Node] | None = None) -> None:
        self.atom, self.arcs, self.merged, self.mark = atom, arcs, None, None


@cython.cfunc
@cython.inline
def _current(node: Node) -> Node:
    while node.merged is not None:
        node = node.merged
    return node


@cython.cfunc
@cython.inline
def _deeper(level: cython.int) -> cython.int:
    if level > _DEEPEST:
        raise RecursionError("a feature structure is nested too deeply")
    return level + 1


def thaw(values: Iterable[Any]) -> list[Node]:
    """Fresh nodes for values that share their variables with each other, and with nothing else."""
    scope: dict[int, Node] = {}
    return [_build(value, scope, 0) for value in values]


@cython.cfunc
def _build(value: Any, scope: dict[int, Node], level: cython.int) -> Node:
    node: Node = Node.__new__(Node) if cython.compiled else Node()
    if isinstance(value, str):
        node.atom = value
        return node
    if isinstance(value, int):
        return scope.setdefault(value, node)
    pairs: tuple[tuple[str, Any], ...] = value
    shared = len(pairs) > 0 and not pairs[0][0]
    if shared:
        node = scope.setdefault(pairs[0][1], node)
    if node.arcs is None:
        node.arcs = {}
        for name, inner in pairs[1:] if shared else pairs:
            node.arcs[name] = _build(inner, scope, _deeper(level))
    return node


@cython.ccall
def merge(left: Node, right: Node, level: cython.int = 0) -> cython.bint:
    """Unify two nodes in place. After a failure, both are spoilt."""
    left, right = _current(left), _current(right)
    if left is right:
        return True
    if left.atom is None and left.arcs is None:
        left.merged = right
        return True
    if right.atom is None and right.arcs is None:
        right.merged = left
        return True
    if left.arcs is None or right.arcs is None:
        return left.atom == right.atom
    right.merged = left
    for name, inner in right.arcs.items():
        arcs = _current(left).arcs
        assert arcs is not None
        if not merge(arcs.setdefault(name, inner), inner, _deeper(level)):
            return False
    return True


@cython.final
@cython.cclass
class _Walk:
    mark: object
    numbers: cython.int

    def __init__(self) -> None:
        self.mark, self.numbers = object(), 0

    @cython.cfunc
    def count_uses(self, node: Node, level: cython.int) -> cython.bint:
        """False if the node contains itself."""
        node = _current(node)
        if node.mark is self.mark:
            node.uses += 1
            return not node.is_open
        node.mark, node.uses, node.number, node.is_open = self.mark, 1, -1, True
        if node.arcs is not None:
            for inner in node.arcs.values():
                if not self.count_uses(inner, _deeper(level)):
                    return False
        node.is_open = False
        return True

    @cython.cfunc
    def number_of(self, node: Node) -> cython.int:
        if node.number < 0:
            node.number, self.numbers = self.numbers, self.numbers + 1
        return node.number

    @cython.cfunc
    def pairs_of(self, node: Node, level: cython.int) -> tuple[Any, ...]:
        pairs: list[tuple[str, Any]] = [(SHARED, self.number_of(node))] if node.uses > 1 else []
        arcs: dict[str, Node] = node.arcs or {}
        for name in sorted(arcs):
            inner = _current(arcs[name])
            if inner.atom is not None:
                pairs.append((name, inner.atom))
            elif inner.arcs is not None:
                pairs.append((name, self.pairs_of(inner, _deeper(level))))
            elif inner.uses > 1:  # A variable that stands alone says nothing.
                pairs.append((name, self.number_of(inner)))
        return tuple(pairs)


def freeze(nodes: Sequence[Node]) -> tuple[tuple[Any, ...], ...] | None:
    """The structures that the nodes have become, or None if one of them contains itself."""
    walk = _Walk()
    for node in nodes:
        if not walk.count_uses(node, 0):
            return None
    return tuple([walk.pairs_of(_current(node), 0) for node in nodes])


def consume(rule: Sequence[tuple[Any, ...]], found: tuple[Any, ...]) -> tuple[tuple[Any, ...], ...] | None:
    """Unify the first structure of a rule with one that was found; give the rule's other structures, or None."""
    nodes, walk = thaw(rule), _Walk()
    return freeze(nodes[1:]) if merge(nodes[0], _build(found, {}, 0)) and walk.count_uses(nodes[0], 0) else None


@cython.ccall
def depth(value: Any, level: cython.int = 0) -> cython.int:
    """How many structures lie one inside another."""
    deepest: cython.int = 0
    for _, inner in value if isinstance(value, tuple) else ():
        deepest = max(deepest, depth(inner, _deeper(level)))
    return deepest + isinstance(value, tuple)


@cython.ccall
def size(value: Any, level: cython.int = 0) -> cython.longlong:
    """How many values it holds, a shared one counting each time."""
    total: cython.longlong = 1
    for _, inner in value if isinstance(value, tuple) else ():
        total += size(inner, _deeper(level))
    return total
