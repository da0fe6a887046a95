"""Builds the tree that takes the place of a match."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.order import from_the_top
from ruleengine.matching.trees.patterns import ROOT_OTHERS, TreePattern
from ruleengine.matching.trees.search import OPENED, Bindings
from ruleengine.matching.trees.shapes import Shape, canonical
from ruleengine.matching.trees.words import Fields, Words
from ruleengine.matching.trees.writing import apply

# The way from the matched root to a word: at each level its place among the dependents, negative on the left,
# and then 0 for the word itself. Paths sort as the words stood.
Path = tuple[int, ...]

_NEW = Fields(rel="dep")


class _Dependent(NamedTuple):
    node: Node
    path: Path | None  # None for a new word


class Rebuilding:
    """One application of a rule. `made` collects the new words and copies; `touched`, all that it set or made."""

    def __init__(self, pattern: TreePattern, bindings: Bindings, repeats: Mapping[str, int], words: Words) -> None:
        self._pattern, self._bindings, self._words = pattern, bindings, words
        self._root: Node = bindings[OPENED][0]
        self._root_fields = self._root.word.fields
        self.made: list[Node] = []
        self.touched: list[Node] = []
        self._paths: dict[Node, Path] = {self._root: (0,)}
        for node in bindings[OPENED]:
            stem = self._paths[node][:-1]
            self._paths.update((child, (*stem, at, 0)) for at, child in enumerate(node.left, -len(node.left)))
            self._paths.update((child, (*stem, at, 0)) for at, child in enumerate(node.right, 1))
        for node in bindings[OPENED]:
            node.left, node.right = [], []
        self._orphans: list[_Dependent] = []
        # Copies are taken before anything is set, so that each use starts from what was matched.
        self._stock = {
            name: [*([self._copy(node) for node in bindings[name]] for _ in range(count - 1)), bindings[name]]
            for name, count in repeats.items()
        }

    def _copy(self, root: Node) -> Node:
        twins = {node: Node(node.word, node.source, node.joins) for node in from_the_top(root)}
        for node, twin in twins.items():
            twin.left, twin.right = [twins[child] for child in node.left], [twins[child] for child in node.right]
            for child in twin.left + twin.right:
                child.parent = twin
        self.made += twins.values()
        self.touched += twins.values()
        self._paths[twins[root]] = self._paths[root]
        return twins[root]

    def _take(self, name: str) -> Sequence[Node]:
        name = canonical(name, self._pattern)
        nodes: Sequence[Node] = self._stock[name].pop() if name in self._stock else self._bindings.get(name, ())
        return nodes

    def left_out(self, placed: Iterable[str]) -> list[Node]:
        """The matched words that these names do not hold. Each keeps the dependents that no test saw."""
        kept = {node for name in placed for node in self._bindings.get(name, ())}
        return [node for node in self._paths if node not in kept and node not in self.made]

    def keep_orphans(self, dropped: Iterable[Node]) -> None:
        """The dependents of a word that only a test matched take its place, among the matched root's own."""
        names = (name for name, role in self._pattern.roles.items() if role != "value")
        named = {node for name in (*names, ROOT_OTHERS) for node in self._bindings.get(name, ())}
        for node in dropped:
            if node not in named:
                self._orphans += [_Dependent(child, self._paths[node]) for child in node.left + node.right]
                node.left, node.right = [], []

    def result(self, shape: Shape | None) -> list[Node]:
        """One tree, unless its head is a variable that found nothing."""
        roots = self._build(shape, is_root=True) if shape else []
        if roots and self._orphans:
            head, orphans, self._orphans = roots[0].node, self._orphans, []
            head.left[:0] = [placed.node for placed in orphans if not _on_right(placed, roots[0])]
            head.right += [placed.node for placed in orphans if _on_right(placed, roots[0])]
            for placed in orphans:
                placed.node.parent = head
        return [placed.node for placed in roots + self._orphans]

    def _build(self, shape: Shape, is_root: bool = False) -> list[_Dependent]:
        output = shape.output
        if output.variable:
            heads = [_Dependent(node, self._paths[node]) for node in self._take(output.variable)]
        elif output.settings[0].is_variable and output.settings[0].value not in self._bindings:
            heads = []
        else:
            heads = [_Dependent(Node(self._words[self._root_fields if is_root else _NEW], self._root.source), None)]
            self.made.append(heads[0].node)
        if not heads:
            # With no word to head them, its dependents move up.
            return [*(placed for part in shape.dependents for placed in self._build(part)), *self._others(shape)]
        for head in heads:
            node = head.node
            if is_root and node is not self._root:
                node.word, node.host = self._words[node.word.fields._replace(rel=self._root_fields.rel)], None
            elif node is self._root and not is_root and node.word.fields.rel == "root":
                node.word = self._words[node.word.fields._replace(rel="dep")]
            further = apply(output, node, self._words, self._bindings)
            self.made += further
            self.touched += [node, *further]
            if shape.dependents or shape.others:
                self._attach(head, shape)
            node.right[:0] = further
        return heads

    def _others(self, shape: Shape) -> list[_Dependent]:
        others = [_Dependent(node, self._paths[node]) for name in shape.others for node in self._take(name)]
        if self._orphans and any(canonical(name, self._pattern) == ROOT_OTHERS for name in shape.others):
            others, self._orphans = others + self._orphans, []
        return others

    def _attach(self, head: _Dependent, shape: Shape) -> None:
        sides: tuple[list[_Dependent], list[_Dependent]] = ([], [])
        edges: tuple[list[_Dependent], list[_Dependent]] = ([], [])
        for number, part in enumerate(shape.dependents):
            for placed in self._build(part):
                if part.edge or shape.place is not None:
                    placed.node.host = None
                if part.edge:
                    edges[part.edge > 0].append(placed)
                else:
                    sides[_on_right(placed, head) if shape.place is None else number >= shape.place].append(placed)
        others: tuple[list[_Dependent], list[_Dependent]] = ([], [])
        for placed in sorted(self._others(shape), key=_path):
            others[_on_right(placed, head)].append(placed)
        if shape.place is None:
            left, right = (_in_old_places(sides[side], others[side], shape.reordered) for side in (0, 1))
        else:
            left, right = others[0] + sides[0], sides[1] + others[1]
        node = head.node
        node.left[:0] = [placed.node for placed in edges[0] + left]
        node.right += [placed.node for placed in right + edges[1]]
        for child in node.left + node.right:
            child.parent = node


def _path(placed: _Dependent) -> Path:
    return placed.path or ()


def _on_right(dependent: _Dependent, head: _Dependent) -> bool:
    """The side of its head that it had. A word that now depends on one that was below it stays where it stood."""
    if dependent.path is None:
        return True
    stem, own = dependent.path[:-1], head.path or (0,)
    return dependent.path >= own if own[: len(stem)] == stem else stem[-1] > 0 if stem else True


def _in_old_places(listed: list[_Dependent], others: list[_Dependent], reordered: bool) -> list[_Dependent]:
    """Each new word follows the dependent listed before it."""
    old = [placed for placed in listed if placed.path is not None]
    if reordered:
        old = [_Dependent(placed.node, path) for placed, path in zip(old, sorted(map(_path, old)), strict=True)]
    following: dict[Node | None, list[_Dependent]] = {}
    previous = None
    for placed in listed:
        if placed.path is None:
            following.setdefault(previous, []).append(placed)
        else:
            previous = placed.node
    ordered = following.get(None, [])
    for placed in sorted(old + others, key=_path):
        ordered += [placed, *following.get(placed.node, ())]
    return ordered
