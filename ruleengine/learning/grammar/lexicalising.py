"""Reads a lexicalised grammar off trees, smoothed by the unlexicalised one within it.

A phrase whose head is a common word has productions of its own for that word, as in Collins (1999). Each such phrase
counts partly for those and partly for the general ones, by the weight of Witten and Bell (1991). In the same way a
phrase counts with and without its parent, and a word under its tag with and without the phrase above.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import NamedTuple

from ruleengine.learning.grammar.symbols import TAG, Production, name_of, rest_of, symbols_of
from ruleengine.model.trees import Node
from ruleengine.notations.cfg.headwords import headed

LEGEND = (
    "VP(said) is a VP whose head is that word, and _VP^S chooses between such phrases and the general VP^S.",
    "_IN^in^PP is an IN within a PP, _IN^any any IN, and _IN^other one that the grammar does not list.",
    "_NP^any is the inside of an NP, whatever its parent.",
)

_LEAST_WORD, _LEAST_HEAD = 5, 10
_NOVELTY = 2.0  # counts held back for the general rules, for each distinct thing seen


class Tree(NamedTuple):
    nodes: list[Node]  # in preorder
    words: Sequence[str]  # in lower case
    heads: Sequence[int]  # of each word, from 0, or -1

    def head_word(self, node: Node) -> Node | None:
        """The child that heads the phrase, if that is a word."""
        words = (child for child in node.children if child.is_word)
        return next((word for word in words if not node.start <= self.heads[word.start] < node.end), None)


class _Trust:
    """How far a history's own counts are believed."""

    def __init__(self) -> None:
        self.seen: dict[Hashable, Counter[Hashable]] = defaultdict(Counter)

    def of(self, history: Hashable) -> float:
        outcomes = self.seen[history]
        return outcomes.total() / (outcomes.total() + _NOVELTY * len(outcomes))


class Lexicaliser:
    def __init__(
        self,
        trees: Sequence[Tree],
        parents: int,
        siblings: int,
        marks_of: Callable[[list[Node]], dict[Node, list[str]]],
    ) -> None:
        self._trees, self._parents, self._siblings = trees, parents, siblings
        self._marks = [marks_of(tree.nodes) for tree in trees]
        self._words = Counter((n.label, tree.words[n.start]) for tree in trees for n in tree.nodes if n.is_word)
        self._phrases, self._tags, self._places = _Trust(), _Trust(), _Trust()
        for tree in trees:
            for node in tree.nodes:
                if node.label and (head := tree.head_word(node)):
                    labels = tuple(child.label for child in node.children)
                    self._phrases.seen[node.label, tree.words[head.start]][labels] += 1
                for word in (child for child in node.children if child.is_word):
                    self._tags.seen[word.label, node.label][self._listed(tree, word)] += 1

    def _listed(self, tree: Tree, word: Node) -> str:
        form = tree.words[word.start]
        return form if self._words[word.label, form] >= _LEAST_WORD else ""

    def _trust_in(self, tree: Tree, node: Node) -> float:
        head = tree.head_word(node) if node.label else None
        if not head or not self._listed(tree, head):
            return 0
        history = node.label, tree.words[head.start]
        return self._phrases.of(history) if self._phrases.seen[history].total() >= _LEAST_HEAD else 0

    def counts(self) -> dict[Production, float]:
        named = [symbols_of(t.nodes, self._parents, m) for t, m in zip(self._trees, self._marks, strict=True)]
        for symbols in named:
            for node in (node for node in symbols if node.children):
                self._places.seen[symbols[node]][tuple(child.label for child in node.children[:2])] += 1
        pairs = zip(self._trees, named, strict=True)
        choosing = {symbols[node] for tree, symbols in pairs for node in tree.nodes if self._trust_in(tree, node)}
        counts: dict[Production, float] = defaultdict(float)
        for tree, marks, symbols in zip(self._trees, self._marks, named, strict=True):
            for node in (node for node in tree.nodes if node.children):
                for production, count in self._of_phrase(tree, node, marks.get(node, []), symbols, choosing):
                    counts[production] += count
        for tag in {tag for tag, _ in self._words}:
            listed = sorted(word for (own, word), count in self._words.items() if own == tag and count >= _LEAST_WORD)
            counts[_preterminal(tag, "any"), (_preterminal(tag, "other"),)] += 1  # Any tag may meet a new word.
            counts[_preterminal(tag, "other"), (TAG.join(["", tag, "!", *listed]),)] = 1
        return counts

    def _of_phrase(
        self, tree: Tree, node: Node, marks: list[str], symbols: dict[Node, str], choosing: set[str]
    ) -> Iterator[tuple[Production, float]]:
        general, trust, head = symbols[node], self._trust_in(tree, node), tree.head_word(node)
        right = [
            _preterminal(child.label, "in", name_of(node.label) or "TOP")
            if child.is_word
            else "_" * (symbols[child] in choosing) + symbols[child]
            for child in node.children
        ]
        for child, symbol in zip(node.children, right, strict=True):
            if child.is_word:
                yield from self._of_word(tree, node, child, symbol, 1 - trust * (child is head))
        if general in choosing:
            yield (f"_{general}", (general,)), 1 - trust
        anywhere, in_place = "^".join([f"_{name_of(node.label) or '_TOP'}", *marks, "any"]), self._places.of(general)
        yield (general, (anywhere,)), (1 - trust) * (1 - in_place)
        for left, share in ((general, in_place), (anywhere, 1 - in_place)):
            yield from ((step, (1 - trust) * share) for step in self._steps(node, marks, left, right))
        if trust and head:
            word, place = tree.words[head.start], node.children.index(head)
            own = headed("^".join([name_of(node.label), *marks]), word)
            right[place] = TAG.join(["", head.label, "=", word])
            yield (f"_{general}", (own,)), trust
            yield from ((step, trust) for step in self._steps(node, marks, own, right, word, place + 1))

    def _steps(
        self, node: Node, marks: list[str], left: str, right: list[str], word: str = "", reach: int = 0
    ) -> Iterator[Production]:
        """The head is remembered up to the child after it."""
        places = range(1, len(right) - 1) if self._siblings >= 0 else range(0)
        for place in places:
            rest = rest_of(node, marks, place, self._siblings)
            rest = headed(f"{rest}^past" if place == reach else rest, word) if place <= reach else rest
            yield left, (right[place - 1], rest)
            left = rest
        yield left, tuple(right[len(places) :])

    def _of_word(
        self, tree: Tree, parent: Node, word: Node, symbol: str, count: float
    ) -> Iterator[tuple[Production, float]]:
        form, general = self._listed(tree, word), _preterminal(word.label, "any")
        leaf = TAG.join(["", word.label, "=", form]) if form else _preterminal(word.label, "other")
        trust = self._tags.of((word.label, parent.label))
        yield (symbol, (leaf,)), count * trust
        yield (symbol, (general,)), count * (1 - trust)
        yield (general, (leaf,)), count * (1 - trust)


def _preterminal(tag: str, *marks: str) -> str:
    return "^".join([f"_{name_of(tag, is_tag=True)}", *marks])
