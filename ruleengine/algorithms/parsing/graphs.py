"""Walks over graphs that never run out of stack, however long a grammar's chains of rules are."""

from collections.abc import Callable, Generator, Hashable, Iterable, Mapping, Sequence
from typing import Any, TypeAlias, TypeVar

T = TypeVar("T")
Key = TypeVar("Key", bound=Hashable)

# A recursive function written as a generator: it yields its calls and is sent their results.
Call: TypeAlias = Generator["Call[Any]", Any, T]


def finish(call: Call[T]) -> T:
    """Run a recursive call on a stack of its own."""
    stack: list[Call[Any]] = [call]
    result: Any = None
    while stack:
        try:
            stack.append(stack[-1].send(result))
            result = None
        except StopIteration as stop:
            stack.pop()
            result = stop.value
    answer: T = result
    return answer


def reachable(sources: Iterable[Key], successors: Callable[[Key], Iterable[Key]]) -> list[Key]:
    """The sources and all that they lead to, nearest first."""
    found = list(dict.fromkeys(sources))
    seen = set(found)
    for node in found:
        for other in successors(node):
            if other not in seen:
                seen.add(other)
                found.append(other)
    return found


def derivable(rules: Sequence[tuple[int, Sequence[int]]], given: Callable[[int], bool]) -> set[int]:
    """The heads that some rule builds from what is given or derivable (Dowling and Gallier 1984)."""
    missing = [0] * len(rules)
    users: dict[int, list[int]] = {}
    for index, (_, body) in enumerate(rules):
        for part in body:
            if not given(part):
                missing[index] += 1
                users.setdefault(part, []).append(index)

    def completed_by(part: int) -> Iterable[int]:
        for index in users.get(part, ()):
            missing[index] -= 1
            if not missing[index]:
                yield rules[index][0]

    return set(reachable([head for (head, _), count in zip(rules, missing, strict=True) if not count], completed_by))


def components(edges: Mapping[int, Sequence[int]]) -> list[list[int]]:
    """Strongly connected components, each after those that it leads to (Tarjan 1972)."""
    low: dict[int, int] = {}
    open_nodes: list[int] = []
    found: list[list[int]] = []
    closed = 1 << 60

    def visit(node: int) -> Call[None]:
        place = low[node] = len(open_nodes)
        open_nodes.append(node)
        for other in edges.get(node, ()):
            if other not in low:
                yield visit(other)
            low[node] = min(low[node], low[other])
        if low[node] == place:
            found.append(open_nodes[place:])
            del open_nodes[place:]
            low.update(dict.fromkeys(found[-1], closed))

    for node in edges:
        if node not in low:
            finish(visit(node))
    return found


def cycles(edges: Mapping[int, Sequence[int]]) -> list[list[int]]:
    """The components in which a path can return to its start."""
    return [group for group in components(edges) if len(group) > 1 or group[0] in edges.get(group[0], ())]
