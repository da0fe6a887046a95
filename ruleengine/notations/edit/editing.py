"""Edits one sentence's tree. No word is made, lost or moved, and a tree stays a tree."""

from __future__ import annotations

from bisect import insort
from functools import partial
from operator import attrgetter
from typing import NamedTuple

from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.order import fell, plant
from ruleengine.matching.trees.search import Bindings, rewrite
from ruleengine.matching.trees.shapes import Shape
from ruleengine.matching.trees.words import INHERITED, Fields, Words, edited
from ruleengine.model.attributes import MISC, is_carried, is_feature
from ruleengine.model.diagnostics import Span
from ruleengine.model.features import format_features
from ruleengine.model.memo import memoized
from ruleengine.notations.edit.rules import EditRule


class State(NamedTuple):
    """A word, with its head counted from 1."""

    fields: Fields
    head: int

    def values(self) -> dict[str, str]:
        """By the layers that a trace names."""
        _, lemma, upos, xpos, rel, feats, _, inherited = self.fields
        carried = {name: value for name, value in zip(INHERITED, inherited, strict=False) if name in ("deps", "misc")}
        return {"arc": f"{rel}:{self.head}", "xpos": xpos, "upos": upos, "lemma": lemma, "feats": feats, **carried}


class Edit(NamedTuple):
    rule: Span
    word: int
    old: State
    new: State


def _state(node: Node) -> State:
    return State(node.word.fields, node.parent.place + 1 if node.parent else 0)


def _with_entry(misc: str, name: str, value: str) -> str:
    """The other entries of MISC stay as they were, and in their order."""
    entries, new = misc.split("|") if misc else [], format_features({name: value})
    names = [entry.partition("=")[0] for entry in entries]
    at = names.index(name) if name in names else len(entries)
    return "|".join(filter(None, [*entries[:at], new, *entries[at + 1 :]]))


@memoized
def _changed(fields: Fields, changes: tuple[tuple[str, str], ...]) -> Fields:
    own = tuple((name, value) for name, value in changes if not is_carried(name))
    inherited = dict(zip(INHERITED, fields.inherited, strict=False))
    for name, value in changes:
        if name == "deps":
            inherited[name] = value
        elif is_carried(name):
            inherited["misc"] = _with_entry(inherited["misc"], name.removeprefix(MISC), value)
    new = edited(fields, own)._replace(inherited=tuple(inherited.values()))
    return new if any(is_feature(name) for name, _ in own) else new._replace(feats=fields.feats)


def _attach(node: Node, head: Node) -> None:
    if (old := node.parent) is not head:
        assert old is not None
        (old.left if node in old.left else old.right).remove(node)
        insort(head.left if node.place < head.place else head.right, node, key=attrgetter("place"))
        node.parent = head


class Editor:
    """`edits` lists what has changed, in order, and `uses` the rule of each match that changed something."""

    def __init__(self, nodes: list[Node], words: Words) -> None:
        self.nodes, self.edits, self.uses = nodes, list[Edit](), list[Span]()
        self._top, self._words = plant(nodes, may_move=False), words

    def close(self) -> None:
        fell([self._top, *self.nodes])

    def run_tree_rule(self, rule: EditRule) -> list[Node]:
        """One pass from the root down. Gives the words that it changed."""
        return rewrite(rule.pattern, self._top, partial(self.apply, rule), len(self.nodes) ** 2) or []

    def apply(self, rule: EditRule, root: Node, bindings: Bindings) -> tuple[list[Node], list[Node], list[Node]]:
        """As the kernel wants it: the new root, no new words, and those that changed."""
        new_root = next(iter(bindings.get(rule.shape.output.variable, ())), root)
        assert root.parent is not None
        before = {root: _state(root)}
        if new_root is not root:
            before[new_root] = _state(new_root)
            relation = root.word.fields.rel
            _attach(new_root, root.parent)
            _attach(root, new_root)
            self._set(new_root, (("rel", relation),))
            self._set(root, (("rel", "dep"),) * (relation == "root"))
        self._build(rule.shape, new_root, bindings, before, {new_root})
        edits = [Edit(rule.span, node.place, old, new) for node, old in before.items() if old != (new := _state(node))]
        self.uses += [rule.span] * bool(edits)
        self.edits += sorted(edits, key=attrgetter("word"))
        return [new_root], [], [self.nodes[edit.word] for edit in edits]

    def _set(self, node: Node, changes: tuple[tuple[str, str], ...]) -> None:
        if changes:
            node.word = self._words[_changed(node.word.fields, changes)]

    def _build(
        self, shape: Shape, head: Node, bindings: Bindings, before: dict[Node, State], placed: set[Node]
    ) -> None:
        """From the top down, so each word joins a head that is in place, and no cycle can form."""

        def place(node: Node, under: Node) -> None:
            if node not in placed:  # A descendant can be matched twice.
                before.setdefault(node, _state(node))
                placed.add(node)
                _attach(node, under)

        nodes = bindings.get(shape.output.variable, ())
        for node in nodes:
            place(node, head)
            self._set(node, shape.output.changes(bindings))
        # If an optional word is absent, its dependents go to the word above.
        own = nodes[0] if nodes else head
        for node in (node for name in shape.others for node in bindings.get(name, ())):
            place(node, own)
        for part in shape.dependents:
            self._build(part, own, bindings, before, placed)
