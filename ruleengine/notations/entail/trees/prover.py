"""Proves that one tree entails another, from the top down. Under a downward operator the two change places."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ruleengine.algorithms.polarity import DOWN, NONE, UP, Scope, relation
from ruleengine.matching.trees.nodes import Node
from ruleengine.notations.entail.trees.forest import children_of, role_of
from ruleengine.notations.entail.trees.lexical import entry
from ruleengine.notations.entail.trees.proofs import Drop, Heads, Paired, Proof, Variant
from ruleengine.notations.entail.trees.rewriting import Rewriter


def tense_of(node: Node) -> str:
    """That of a clause's finite verb, or "" if it has none."""
    for each in (*node.left, node):
        if each.word["VerbForm"] == "Fin" and (each is node or relation(each) in ("aux", "cop")):
            return each.word["Tense"]
    return ""


class Prover:
    def __init__(self, rewriter: Rewriter) -> None:
        self.rewriter, self.scopes = rewriter, rewriter.scopes
        self.subsumption, self.number = rewriter.lexical.subsumption, rewriter.lexical.number
        self._wording = rewriter.forest.wording
        self._proofs: dict[tuple[Node, Node], Proof | None] = {}

    def prove(self, specific: Node, general: Node) -> Proof | None:
        key = specific, general
        if key not in self._proofs:
            self._proofs[key] = None  # a proof may not rest on itself
            self._proofs[key] = self._search(specific, general)
        return self._proofs[key]

    def _search(self, specific: Node, general: Node) -> Proof | None:
        if self._wording.get(specific, 0) == self._wording.get(general):
            return Proof(specific, general, Variant(specific), Variant(general))
        for left, right in self._candidates(specific, general):
            self.rewriter.spend()
            if (heads := self.heads(left.tree, right.tree)) and (matched := self._dependents(left.tree, right.tree)):
                return Proof(specific, general, left, right, heads, *matched)
        return None

    def _candidates(self, specific: Node, general: Node) -> Iterator[tuple[Variant, Variant]]:
        yield Variant(specific), Variant(general)
        if general.left and (lowered := self.rewriter.lexical.lowered(specific, general)):
            yield Variant(lowered.after, (lowered,)), Variant(general)
        lefts, rights = self.rewriter.variants(specific, UP), self.rewriter.variants(general, DOWN)
        if len(lefts) + len(rights) > 2:
            pairs = [(left, right) for left in lefts for right in rights][1:]
            yield from sorted(pairs, key=lambda pair: len(pair[0].rewrites) + len(pair[1].rewrites))

    def heads(self, left: Node, right: Node) -> Heads | None:
        """Where the two have different operators, the word may be replaced before those are, or after."""
        one, other = entry(left.word), entry(right.word)
        found = None
        if (one.lemma == other.lemma or left.word["lower"] == right.word["lower"]) and one.sense == other.sense:
            found = Heads("same", UP)
        elif (value := self.number(left.word)) is not None:
            found = Heads("number", NONE) if value == self.number(right.word) else None
        elif self.subsumption and self.scopes.table.operator(left.word) == self.scopes.table.operator(right.word):
            for polarity in dict.fromkeys((self.scopes[left].head, self.scopes[right].head)):
                links = self.subsumption.path(*((other, one) if polarity == DOWN else (one, other)))
                if links is not None and (polarity != NONE or not links):
                    found = Heads("thesaurus", polarity, tuple(links))
                    break
        if found and (tense := tense_of(left)) and tense_of(right) not in ("", tense):
            return None
        return found

    def droppable(self, node: Node, at: int, direction: int, other: Scope) -> Drop | None:
        """A rule that removes a dependent so that the phrase moves in this direction, or stays the same."""
        child, scope = children_of(node)[at], self.scopes[node]
        rules = self.rewriter.drops(node).get(child)
        if not rules:
            return None
        slot = scope.slots[at]
        later = other.head if slot == scope.head and scope.head != UP else slot
        fitting = (polarity for polarity in (NONE, slot, later) if direction * polarity in rules)
        return next((Drop(child, rules[direction * polarity], polarity) for polarity in fitting), None)

    def paired(self, left: Node, right: Node, polarities: Sequence[int]) -> Paired | None:
        for polarity in dict.fromkeys(polarities):
            ways = [(left, right)] * (polarity != DOWN) + [(right, left)] * (polarity != UP)
            proofs = [proof for way in ways if (proof := self.prove(*way))]
            if len(proofs) == len(ways):
                return Paired(polarity, tuple(proofs))
        return None

    def _counted(self, left: Node, right: Node, polarity: int) -> Paired | None:
        """`at least three` entails `at least two`."""
        one, other = self.number(left.word), self.number(right.word)
        if one is None or other is None or children_of(left) or children_of(right) or (one - other) * polarity <= 0:
            return None
        left, right = (left, right) if polarity == UP else (right, left)
        return Paired(polarity, (Proof(left, right, Variant(left), Variant(right), Heads("number", UP)),))

    def options(self, left: Node, right: Node, at: int) -> Iterator[tuple[int, Paired]]:
        """The dependents on the left that can answer to one on the right."""
        wanted, scopes = children_of(right)[at], (self.scopes[left], self.scopes[right])
        role = role_of(wanted.word.fields.rel)
        for place, child in enumerate(children_of(left)):
            if role_of(child.word.fields.rel) == role:
                polarities = scopes[0].slots[place], scopes[1].slots[at]
                found = self.paired(child, wanted, polarities)
                if not found and relation(child) == "nummod" and (bound := scopes[1].quantifier):
                    found = self._counted(child, wanted, polarities[1]) if bound.operator.phrase else None
                if found:
                    yield place, found

    def _dependents(
        self, left: Node, right: Node
    ) -> tuple[tuple[Paired, ...], tuple[Drop, ...], tuple[Drop, ...]] | None:
        """Pairs the dependents off, so that every one that is left over can be dropped."""
        lefts, rights = children_of(left), children_of(right)
        if not lefts and not rights:
            return (), (), ()
        left_drops = [self.droppable(left, at, UP, self.scopes[right]) for at in range(len(lefts))]
        right_drops = [self.droppable(right, at, DOWN, self.scopes[left]) for at in range(len(rights))]
        roles = {role_of(child.word.fields.rel) for child in rights}
        if any(not drop and role_of(c.word.fields.rel) not in roles for c, drop in zip(lefts, left_drops, strict=True)):
            return None
        options: dict[int, list[tuple[int, Paired]]] = {}
        for at in sorted(range(len(rights)), key=lambda at: right_drops[at] is not None):
            options[at] = list(self.options(left, right, at))
            if not options[at] and not right_drops[at]:
                return None
        needed = sum(1 << at for at, drop in enumerate(left_drops) if not drop)
        # By the set of dependents taken on the left: the first way found to take them.
        ways: dict[int, tuple[tuple[Paired, ...], tuple[Drop, ...]]] = {0: ((), ())}
        for at, drop in enumerate(right_drops):
            before, ways = ways, {}
            for taken, (pairs, drops) in before.items():
                self.rewriter.spend(len(options[at]))
                for place, pair in options[at]:
                    if not taken >> place & 1:
                        ways.setdefault(taken | 1 << place, ((*pairs, pair), drops))
                if drop and not any(place in _only(options, at) for place, _ in options[at]):
                    ways.setdefault(taken, (pairs, (*drops, drop)))
        for taken, (pairs, drops) in ways.items():
            if not needed & ~taken:
                return pairs, tuple(drop for at, drop in enumerate(left_drops) if drop and not taken >> at & 1), drops
        return None


def _only(options: dict[int, list[tuple[int, Paired]]], at: int) -> set[int]:
    """The dependents on the left that nothing else on the right could take."""
    others = {place for each, found in options.items() if each != at for place, _ in found}
    return {place for place, _ in options[at]} - others
