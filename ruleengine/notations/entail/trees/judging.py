"""The verdict on the trees of one pair."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

from ruleengine.algorithms.polarity import UP
from ruleengine.matching.trees.nodes import Node
from ruleengine.notations.entail.trees.contradiction import denials
from ruleengine.notations.entail.trees.lexical import entry
from ruleengine.notations.entail.trees.proofs import Proof, Refutation, Rewrite, Variant
from ruleengine.notations.entail.trees.prover import Prover
from ruleengine.notations.entail.trees.reparsing import reparsed


class Case(NamedTuple):
    """One pair: the trees of each side by their sentences, and all that is worked out about them."""

    prover: Prover
    premises: dict[int, Node]
    hypotheses: dict[int, Node]


def _readings(prover: Prover, first: Node, second: Node) -> Iterator[tuple[Variant, Variant]]:
    """The two as they were parsed, and then each with the structure of the other."""

    def related(one: Node, other: Node) -> bool:
        subsumption, entries = prover.subsumption, (entry(one.word), entry(other.word))
        if one.word["upos"] == other.word["upos"] == "DET":
            return True
        if not subsumption or entries[0].lemma == entries[1].lemma:
            return False
        return subsumption.path(*entries) is not None or subsumption.path(*entries[::-1]) is not None

    questions = prover.rewriter.forest.questions
    if (first in questions) != (second in questions):  # a question asserts nothing
        return
    yield Variant(first), Variant(second)
    for tree, model in ((second, first), (first, second)):
        new = reparsed(tree, model, prover.rewriter.forest, related)
        if new is not None and new is not tree:
            variant = Variant(new, (Rewrite("reparse", None, tree, new),))
            yield (Variant(first), variant) if tree is second else (variant, Variant(second))


def _after(earlier: Variant, later: Variant) -> Variant:
    return Variant(later.tree, earlier.rewrites + later.rewrites)


def _from(proof: Proof, specific: Node, general: Node, left: Variant, right: Variant) -> Proof:
    return proof._replace(
        specific=specific, general=general, left=_after(left, proof.left), right=_after(right, proof.right)
    )


def _entailment(prover: Prover, premise: Node, hypothesis: Node) -> Proof | None:
    for left, right in _readings(prover, premise, hypothesis):
        if proof := prover.prove(left.tree, right.tree):
            return _from(proof, premise, hypothesis, left, right)
    return None


def _refutation(prover: Prover, premise: Node, hypothesis: Node) -> Refutation | None:
    for first, second in _readings(prover, premise, hypothesis):
        for of_premise, one, other in ((True, first, second), (False, second, first)):
            sentence, rival = (premise, hypothesis) if of_premise else (hypothesis, premise)
            for claim in prover.rewriter.variants(one.tree, UP):
                for exclusion, denial in denials(prover, claim.tree, other.tree):
                    if proof := prover.prove(other.tree, denial):
                        whole = _from(proof, rival, denial, other, Variant(denial))
                        return Refutation(of_premise, sentence, _after(one, claim), exclusion, whole)
    return None


def judge(case: Case) -> list[Proof] | Refutation | Node:
    """A proof of each hypothesis from some premise; else a refutation of any; else the first that was not proved."""
    prover, premises, hypotheses, proofs = case.prover, case.premises.values(), case.hypotheses.values(), []
    for hypothesis in hypotheses:
        proof = next(filter(None, (_entailment(prover, premise, hypothesis) for premise in premises)), None)
        if proof is None:
            refutations = (_refutation(prover, premise, each) for each in hypotheses for premise in premises)
            return next(filter(None, refutations), hypothesis)
        proofs.append(proof)
    return proofs
