"""A proof as a list of steps, which lead from the premise to the hypothesis."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ruleengine.algorithms.polarity import ARROWS, DOWN, UP
from ruleengine.notations.entail.method import Step
from ruleengine.notations.entail.trees.forest import text_of
from ruleengine.notations.entail.trees.lexical import entry
from ruleengine.notations.entail.trees.proofs import Drop, Proof, Refutation, Rewrite
from ruleengine.notations.entail.trees.prover import Prover

_ACTIONS = {"rule": "rewrite", "compound": "synonym", "reparse": "reparse", "excludes": "exclude"}


def _rewrite(rewrite: Rewrite, backwards: bool = False) -> Step:
    old, new = text_of(rewrite.before), text_of(rewrite.after)
    rules = (rewrite.rule,) if rewrite.rule else ()
    return Step(_ACTIONS.get(rewrite.how, rewrite.how), *((new, old) if backwards else (old, new)), rules)


def _drops(drops: Sequence[Drop], outer: int, adding: bool) -> Iterator[Step]:
    for dependent, rule, polarity in drops:
        sides = ("", text_of(dependent)) if adding else (text_of(dependent), "")
        yield Step("add" if adding else "drop", *sides, (rule,), ARROWS[outer * polarity] if polarity else "")


def _heads(proof: Proof, prover: Prover, outer: int, backwards: bool) -> Iterator[Step]:
    if proof.heads is None or proof.heads.how == "same":
        return
    how, polarity, links = proof.heads
    words = proof.left.tree.word, proof.right.tree.word
    old, new = (word.fields.form for word in (words[::-1] if backwards else words))
    if how == "number" or prover.subsumption is None:
        yield Step("number", old, new, (), ARROWS[outer * polarity] if polarity else "")
        return
    kind, general = map(entry, words[::-1] if polarity == DOWN else words)
    action = "synonym" if not links else "generalise" if outer * polarity == UP else "specialise"
    yield Step(action, old, new, prover.subsumption.rules(kind, general, links), ARROWS[outer * polarity])


def proof_steps(proof: Proof, prover: Prover, outer: int = UP, backwards: bool = False) -> Iterator[Step]:
    """With `backwards`, the proof's general side is the premise's."""
    first, last = (proof.right, proof.left) if backwards else (proof.left, proof.right)
    dropped, added = (proof.right_drops, proof.left_drops) if backwards else (proof.left_drops, proof.right_drops)
    yield from map(_rewrite, first.rewrites)
    yield from _drops(dropped, outer, adding=False)
    for polarity, proofs in proof.pairs:
        yield from proof_steps(proofs[0], prover, outer * polarity, backwards != (polarity == DOWN))
    yield from _heads(proof, prover, outer, backwards)
    yield from _drops(added, outer, adding=True)
    yield from (_rewrite(rewrite, backwards=True) for rewrite in reversed(last.rewrites))


def refutation_steps(refutation: Refutation, prover: Prover) -> Iterator[Step]:
    """From the premise to the hypothesis, with one step of exclusion on the way."""
    of_premise, _, claim, exclusion, denial = refutation
    if of_premise:
        yield from map(_rewrite, claim.rewrites)
        yield _rewrite(exclusion)
        yield from proof_steps(denial, prover, DOWN, backwards=True)
    else:
        yield from proof_steps(denial, prover)
        yield _rewrite(exclusion, backwards=True)
        yield from (_rewrite(rewrite, backwards=True) for rewrite in reversed(claim.rewrites))
