"""Verifies tree proofs. It searches for nothing: it is given each step, and asks only whether a line allows it.

Of the engine it trusts the tree matcher, the thesaurus's links, and the polarities of one tree.
"""

from collections import Counter

from ruleengine.algorithms.polarity import DOWN, NONE, UP
from ruleengine.matching.trees.order import from_the_top, in_order
from ruleengine.matching.trees.search import Search
from ruleengine.notations.entail.trees.forest import role_of
from ruleengine.notations.entail.trees.lexical import entry


def children(node):
    return node.left + node.right


def words(node):
    return [each.word["lower"] for each in sorted(from_the_top(node), key=lambda each: each.source)]


class Checker:
    def __init__(self, method, case):
        self.moves = [*method.moves, *filter(None, [method.modifiers])]
        self.forest, self.scopes = case.prover.rewriter.forest, case.prover.scopes
        self.subsumption, self.number = case.prover.subsumption, case.prover.number

    def replaced(self, tree, old, new):
        if tree is old:
            return new
        return self.forest.with_children(tree, [self.replaced(child, old, new) for child in children(tree)])

    def licences(self, rewrite):
        """The moves of its line that give just this result."""
        return [
            move
            for move in self.moves
            if move.span == rewrite.rule and move.shape
            for found in Search(move.pattern).matches(rewrite.before)
            if self.forest.build(move.shape, found, rewrite.before, move.opened) is rewrite.after
        ]

    def changed(self, rewrite):
        """The nodes that only one side has, by their words."""
        sides = [{(n.source, n.word["lower"]): n for n in from_the_top(tree)} for tree in rewrite[2:]]
        return [[node for key, node in own.items() if key not in other] for own, other in (sides, sides[::-1])]

    def are_antonyms(self, rewrite):
        return self.subsumption.opposition(entry(rewrite.before.word), entry(rewrite.after.word)) is not None

    def rewrites(self, tree, variant, direction):
        for rewrite in variant.rewrites:
            how, _, before, after = rewrite
            assert before in from_the_top(tree), "a step starts from a phrase that is not there"
            if how == "rule":
                ways = {move.direction for move in self.licences(rewrite) if move.kind != "exclude"}
                reversing = {UP} | {effect.polarity for effect in self.scopes[before].effects if effect}
                assert NONE in ways or (before is tree and ways & {direction * each for each in reversing}), rewrite
            elif how == "compound":
                assert after.word["lemma"].replace(" ", "") in "".join(n.word["lower"] for n in in_order(before)) or (
                    before.word["lemma"].lower() in after.word["lemma"]
                )
                assert after.word["lemma"] in self.subsumption.thesaurus.word_ids
            elif how == "reparse":
                assert words(after) == words(before) or (
                    words(before)[0] == "there" and words(before)[2:] == words(after)
                )
            elif how == "opposite":
                assert direction == UP and self.are_antonyms(rewrite) and self.scopes[after].head == DOWN
            else:
                [old], [new] = (
                    [v for n in side if (v := self.number(n.word)) is not None] for side in self.changed(rewrite)
                )
                assert how == "number" and direction == UP and old > new and self.scopes[after].head == UP
            tree = self.replaced(tree, before, after)
        assert tree is variant.tree, "the steps do not lead to the tree that is claimed"

    def heads(self, left, right, heads):
        one, other = entry(left.word), entry(right.word)
        if heads.how == "same":
            assert one.lemma == other.lemma or left.word["lower"] == right.word["lower"]
        elif heads.how == "number":
            difference = self.number(left.word) - self.number(right.word)
            assert difference > 0 if heads.polarity else difference == 0
        else:
            assert heads.polarity in (self.scopes[left].head, self.scopes[right].head)
            assert heads.polarity or not heads.links
            kind, general = (other, one) if heads.polarity == DOWN else (one, other)
            reached = set(self.subsumption.synsets(kind))
            for link in heads.links:
                assert link.source in reached and link in self.subsumption.thesaurus.links_from(
                    link.source, [link.relation]
                )
                reached = {link.target}
            assert reached & set(self.subsumption.synsets(general))

    def drops(self, node, other, drops, direction):
        for dependent, rule, polarity in drops:
            scope = self.scopes[node]
            slot = scope.slots[children(node).index(dependent)]
            assert polarity in (NONE, slot) or (slot == scope.head and polarity == self.scopes[other].head)
            assert any(
                found[move.dropped] == (dependent,)
                for move in self.moves
                if (move.kind, move.span, move.direction) == ("drop", rule, direction * polarity)
                for found in Search(move.pattern).matches(node)
            ), "no line drops that here"

    def proof(self, proof, specific, general):
        assert (proof.specific, proof.general) == (specific, general)
        self.rewrites(specific, proof.left, UP)
        self.rewrites(general, proof.right, DOWN)
        left, right = proof.left.tree, proof.right.tree
        if proof.heads is None:
            assert words(left) == words(right)
            return
        self.heads(left, right, proof.heads)
        self.drops(left, right, proof.left_drops, UP)
        self.drops(right, left, proof.right_drops, DOWN)
        lefts, rights = ([drop.dependent for drop in drops] for drops in (proof.left_drops, proof.right_drops))
        for polarity, proofs in proof.pairs:
            one, other = proofs[0][:2][:: polarity or UP]
            lefts, rights = [*lefts, one], [*rights, other]
            assert role_of(one.word["rel"]) == role_of(other.word["rel"])
            assert polarity in [
                self.scopes[top].slots[children(top).index(n)] for top, n in ((left, one), (right, other))
            ]
            ways = [(one, other)] * (polarity != DOWN) + [(other, one)] * (polarity != UP)
            for inner, way in zip(proofs, ways, strict=True):
                self.proof(inner, *way)
        assert (Counter(lefts), Counter(rights)) == (Counter(children(left)), Counter(children(right))), "left over"

    def refutation(self, refutation, sentence, rival):
        self.rewrites(sentence, refutation.claim, UP)
        exclusion = refutation.exclusion
        if exclusion.how == "excludes":
            assert any(move.kind == "exclude" for move in self.licences(exclusion))
        elif exclusion.how == "antonym":
            assert self.are_antonyms(exclusion)
        else:
            assert len({self.number(exclusion.before.word), self.number(exclusion.after.word)} - {None}) == 2
        assert exclusion.before in from_the_top(refutation.claim.tree)
        self.proof(refutation.denial, rival, self.replaced(refutation.claim.tree, exclusion.before, exclusion.after))

    def verdict(self, found, case):
        """The verdict that this proves."""
        premises, hypotheses = list(case.premises.values()), list(case.hypotheses.values())
        if isinstance(found, list):
            for proof, hypothesis in zip(found, hypotheses, strict=True):
                assert proof.specific in premises
                self.proof(proof, proof.specific, hypothesis)
            return "entailment"
        if isinstance(found, tuple):
            own, rivals = (premises, hypotheses)[:: 1 if found.of_premise else -1]
            assert found.sentence in own and found.denial.specific in rivals
            self.refutation(found, found.sentence, found.denial.specific)
            return "contradiction"
        return "neutral"
