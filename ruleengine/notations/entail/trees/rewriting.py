"""Applies rules to the trees of one pair: normal forms, the bounded search among variants, and what may be dropped."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cached_property

from ruleengine.algorithms.polarity import NONE, UP, Scopes, outscoped
from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.order import from_the_top
from ruleengine.matching.trees.search import OPENED, Bindings, Search
from ruleengine.model.diagnostics import LimitError, Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.text import lower
from ruleengine.notations.entail.trees.forest import Forest, children_of, role_of
from ruleengine.notations.entail.trees.index import MoveIndex
from ruleengine.notations.entail.trees.lexical import LexicalSteps
from ruleengine.notations.entail.trees.proofs import Rewrite, Variant
from ruleengine.notations.entail.trees.rules import DROPPED, Move


class Rewriter:
    """`depth` is the most rules that may be chained at one word, apart from those that normalise."""

    def __init__(self, index: MoveIndex, forest: Forest, scopes: Scopes, lexical: LexicalSteps, depth: int) -> None:
        self._index, self.forest, self.scopes, self.lexical, self._depth = index, forest, scopes, lexical, depth
        self._steps = limit("entail-steps")
        self._fitting: dict[Node, int] = {}
        self._moves: dict[Node, list[Move]] = {}
        self._normal: dict[Node, Variant] = {}
        self._results: dict[Node, list[tuple[int, Rewrite]]] = {}
        self._variants: dict[tuple[Node, int], list[Variant]] = {}
        self._reversed: set[Node] = set()
        self._drops: dict[Node, dict[Node, dict[int, Span]]] = {}

    def spend(self, steps: int = 1) -> None:
        self._steps -= steps
        if self._steps < 0:
            raise LimitError(over_limit("entail-steps", "the search for a proof"))

    def moves(self, node: Node) -> list[Move]:
        if node not in self._moves:
            self._moves[node] = self._index.moves(self._index.fitting(node, self._fitting))
        return self._moves[node]

    def applications(self, move: Move, node: Node) -> Iterator[tuple[Bindings, Node]]:
        assert move.shape
        for bindings in Search(move.pattern).matches(node):
            self.spend()
            result = self.forest.build(move.shape, bindings, node, move.opened)
            if result is not None and result is not node:
                yield bindings, result

    def normal(self, node: Node) -> Variant:
        """The tree after every paraphrase that applies, from the top down. None leads back to an earlier tree."""
        if node in self._normal:
            return self._normal[node]
        tree, rewrites, seen = node, list[Rewrite](), {node}
        while True:
            moves = (move for move in self.moves(tree) if move.kind == "normalise")
            found = ((move, new) for move in moves for _, new in self.applications(move, tree) if new not in seen)
            if step := next(found, None):
                rewrites.append(Rewrite("rule", step[0].span, tree, step[1]))
                tree = step[1]
            else:
                below = list(map(self.normal, children_of(tree)))
                if not any(variant.rewrites for variant in below):
                    break
                rewrites += [rewrite for variant in below for rewrite in variant.rewrites]
                tree = self.forest.with_children(tree, (variant.tree for variant in below))
                if tree in seen:
                    break
            seen.add(tree)
        self._normal[tree] = Variant(tree)
        self._normal[node] = Variant(tree, tuple(rewrites) if tree is not node else ())
        return self._normal[node]

    def context(self, node: Node, bindings: Bindings, move: Move, result: Node) -> int:
        """The polarity in which a rule applied. Operators that it names are its own affair; the others must survive."""
        scope, children = self.scopes[node], children_of(node)
        active = [at for at, effect in enumerate(scope.effects) if effect and effect.polarity != UP]
        if not active:
            return UP
        passed = {
            each for name, held in bindings.items() if name != OPENED and isinstance(held, tuple) for each in held
        }
        whole = passed.difference(bindings[OPENED])
        assert move.shape
        promoted = bindings.get(move.shape.output.variable, (node,))[0]
        holder = next((at for at, child in enumerate(children) if promoted in from_the_top(child)), None)
        kept = {effect.word.source for effect in self.scopes[result].effects if effect}
        polarity = UP
        for at in active:
            effect = scope.effects[at]
            assert effect
            is_named = effect.word not in passed and children[at] not in whole
            if not is_named and (holder is None or holder in outscoped(children, scope.effects, at)):
                polarity *= effect.polarity if effect.word.source in kept else NONE
        # What the rule throws away must stand in the same polarity: a subject is outside the scope of `not`.
        remaining = {each.source for each in from_the_top(result)}
        lost = (at for at, child in enumerate(children) if child.source not in remaining and at not in active)
        return polarity if polarity == UP or all(scope.slots[at] == polarity for at in lost) else NONE

    @cached_property
    def _vocabulary(self) -> set[tuple[str, str]]:
        trees = [*self.forest.sentences, *(self.normal(tree).tree for tree in self.forest.sentences)]
        words = [node.word for tree in trees for node in from_the_top(tree)]
        named = {("word", lower(word[name])) for word in words for name in ("word", "lemma")}
        return named | {("role", role_of(word.fields.rel)) for word in words}

    def _serves(self, move: Move) -> bool:
        """A rule that names no word could apply anywhere, so it is tried only if the pair has all that it writes."""
        return bool(move.names) or move.writes <= self._vocabulary

    def _one_step(self, node: Node) -> list[tuple[int, Rewrite]]:
        """Each rewrite at this word, and whether its result is more general, more specific or the same."""
        if node not in self._results:
            results = self._results[node] = list(self.lexical.at(node))
            moves = [move for move in self.moves(node) if move.kind == "try" and self._serves(move)]
            # Of two paraphrases of one word, only the first is made as a matter of course.
            moves += [move for move in self.moves(node) if move.kind == "normalise" and move.names][1:]
            for move in moves:
                for bindings, result in self.applications(move, node):
                    direction = move.direction and move.direction * self.context(node, bindings, move, result)
                    if not move.direction:
                        self._reversed.add(result)
                    if direction or not move.direction:
                        results.append((direction, Rewrite("rule", move.span, node, result)))
        return self._results[node]

    def variants(self, node: Node, direction: int) -> list[Variant]:
        """The tree, and those that rules at its top make of it which are no more specific (UP) or general (DOWN)."""
        if (node, direction) not in self._variants:
            found: dict[Node, Variant] = {}
            level = [Variant(node)]
            for depth in range(self._depth + 1):
                fresh = []
                for tree, rewrites in level:
                    normal = self.normal(tree)
                    both = Variant(tree, rewrites), Variant(normal.tree, rewrites + normal.rewrites)
                    # A paraphrase that was made from right to left would be undone at once.
                    for variant in both if not depth or tree in self._reversed else both[1:]:
                        if found.setdefault(variant.tree, variant) is variant:
                            fresh.append(variant)
                level = [
                    Variant(rewrite.after, (*rewrites, rewrite))
                    for tree, rewrites in (fresh if depth < self._depth else ())
                    for way, rewrite in self._one_step(tree)
                    if way != -direction
                ]
            self._variants[node, direction] = list(found.values())
        return self._variants[node, direction]

    def drops(self, node: Node) -> dict[Node, dict[int, Span]]:
        """For each dependent that a rule can remove, that rule by the direction in which it moves the phrase."""
        if node not in self._drops:
            found = self._drops[node] = {}
            children = children_of(node)
            effects = zip(children, self.scopes[node].effects, strict=True)
            operators = {child for child, effect in effects if effect and effect.polarity != UP}
            # A negation that the parser took for something else is no less one.
            operators |= {c for c in children if not (c.left or c.right) and self.scopes.table.reverses(c.word)}
            for move in self.moves(node):
                for child in _dropped_by(move, node, children) if move.kind == "drop" else ():
                    if child not in operators or move.dropped == DROPPED:
                        found.setdefault(child, {}).setdefault(move.direction, move.span)
        return self._drops[node]


def _dropped_by(move: Move, node: Node, children: Sequence[Node]) -> list[Node]:
    pattern = move.pattern
    [part] = pattern.root.dependents or ()
    if pattern.tree_guards or part.dependents is not None or part.links or part.side or pattern.root.links:
        return [bindings[move.dropped][0] for bindings in Search(pattern).matches(node)]
    return [child for child in children if part.test(child.word)]
