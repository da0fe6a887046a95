"""Feature structures and their unification (Shieber 1986, An Introduction to Unification-Based Approaches to Grammar).

A structure is a sorted tuple of (name, value) pairs, so it can be hashed, compared and cached. A value is an atom
(a string), a variable (a number) or another structure. A structure that several places share carries a variable under
the name SHARED. Variables are numbered in order of appearance, so equal structures are equal tuples.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import TypeAlias

Value: TypeAlias = "str | int | tuple[tuple[str, Value], ...]"
Features: TypeAlias = tuple[tuple[str, Value], ...]
Written: TypeAlias = "Mapping[str, str | Variable | Written]"

SHARED = ""


@dataclass(frozen=True, slots=True)
class Variable:
    """`?name` in a rule, before variables are numbered."""

    name: str


def structure(written: Written, variables: dict[str, int] | None = None) -> Features:
    """The structure for a nested mapping. Pass one `variables` dictionary for all the structures of one rule."""
    numbers = {} if variables is None else variables

    def convert(value: "str | Variable | Written") -> Value:
        if isinstance(value, Variable):
            return numbers.setdefault(value.name, len(numbers))
        return value if isinstance(value, str) else structure(value, numbers)

    return tuple((name, convert(written[name])) for name in sorted(written))


class Node:
    """A value while it is being unified: an atom, a structure, or (with neither) a variable."""

    __slots__ = ("arcs", "atom", "merged")

    def __init__(self, atom: str | None = None, arcs: "dict[str, Node] | None" = None) -> None:
        self.atom = atom
        self.arcs = arcs
        self.merged: Node | None = None

    def current(self) -> "Node":
        node = self
        while node.merged is not None:
            node = node.merged
        return node


def thaw(values: Iterable[Value]) -> list[Node]:
    """Fresh nodes for values that share their variables with each other, and with nothing else."""
    scope: dict[Value, Node] = {}

    def build(value: Value) -> Node:
        if isinstance(value, str):
            return Node(value)
        if isinstance(value, int):
            return scope.setdefault(value, Node())
        node = scope.setdefault(value[0][1], Node()) if value and value[0][0] == SHARED else Node()
        if node.arcs is None:
            node.arcs = {name: build(inner) for name, inner in value if name != SHARED}
        return node

    return [build(value) for value in values]


def merge(left: Node, right: Node) -> bool:
    """Unify two nodes in place. After a failure, both are spoilt."""
    left, right = left.current(), right.current()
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
    for name, inner in list(right.arcs.items()):
        arcs = left.current().arcs
        assert arcs is not None
        if not merge(arcs.setdefault(name, inner), inner):
            return False
    return True


def freeze(nodes: Sequence[Node]) -> tuple[Features, ...] | None:
    """The structures that the nodes have become, or None if one of them contains itself."""
    uses: dict[Node, int] = {}
    if not all(_count_uses(node, uses, set()) for node in nodes):
        return None
    numbers: dict[Node, int] = {}

    def value_of(node: Node) -> Value:
        node = node.current()
        if node.atom is not None:
            return node.atom
        return numbers.setdefault(node, len(numbers)) if node.arcs is None else pairs_of(node)

    def pairs_of(node: Node) -> Features:
        arcs = node.arcs or {}
        mark: Features = ((SHARED, numbers.setdefault(node, len(numbers))),) if uses[node] > 1 else ()
        return mark + tuple((name, value_of(arcs[name])) for name in sorted(arcs) if says_something(arcs[name]))

    def says_something(node: Node) -> bool:
        node = node.current()
        return node.atom is not None or node.arcs is not None or uses[node] > 1

    return tuple(pairs_of(node.current()) for node in nodes)


def _count_uses(node: Node, uses: dict[Node, int], above: set[Node]) -> bool:
    node = node.current()
    if node in above:
        return False
    uses[node] = uses.get(node, 0) + 1
    if uses[node] > 1 or not node.arcs:
        return True
    return all(_count_uses(inner, uses, above | {node}) for inner in node.arcs.values())


@lru_cache(maxsize=1 << 16)
def unify(left: Features, right: Features) -> Features | None:
    """The most general structure that satisfies both, or None. Their variables are distinct."""
    (first,), (second,) = thaw([left]), thaw([right])
    frozen = freeze([first]) if merge(first, second) else None
    return None if frozen is None else frozen[0]


@lru_cache(maxsize=1 << 16)
def consume(rule: tuple[Features, ...], found: Features) -> tuple[Features, ...] | None:
    """Unify the first structure of a rule with one that was found; give the rule's other structures, or None."""
    (wanted, *rest), (other,) = thaw(rule), thaw([found])
    if not merge(wanted, other) or not _count_uses(wanted, {}, set()):
        return None
    return freeze(rest)


def depth(value: Value) -> int:
    """How many structures lie one inside another."""
    return 1 + max((depth(inner) for _, inner in value), default=0) if isinstance(value, tuple) else 0


def size(value: Value) -> int:
    """How many values it holds, a shared one counting each time."""
    return 1 + sum(size(inner) for _, inner in value) if isinstance(value, tuple) else 1


def atoms(features: Features, prefix: str = "") -> Iterator[tuple[str, str]]:
    """Each path that leads to an atom, joined by dots, with that atom."""
    for name, value in features:
        if isinstance(value, str):
            yield prefix + name, value
        elif isinstance(value, tuple):
            yield from atoms(value, f"{prefix}{name}.")


def show(value: Value) -> str:
    """A value as a message shows it: `[AGR=[NUM=sg], CASE=?0]`."""
    if isinstance(value, tuple):
        return "[" + ", ".join(f"{name}={show(inner)}" for name, inner in value if name != SHARED) + "]"
    return value if isinstance(value, str) else f"?{value}"
