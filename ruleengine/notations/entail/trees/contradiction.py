"""Two sentences contradict each other if one entails what a consequence of the other excludes."""

from __future__ import annotations

from collections.abc import Callable, Iterator

from ruleengine.algorithms.polarity import SUBJECTS, UP, relation
from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.order import from_the_top
from ruleengine.notations.entail.trees.forest import children_of
from ruleengine.notations.entail.trees.lexical import entry, numeral_of
from ruleengine.notations.entail.trees.proofs import Rewrite
from ruleengine.notations.entail.trees.prover import Prover

# The parts of a clause that say what its subject is or does, and not which things are meant.
_PREDICATE = frozenset({"advmod", "xcomp", "compound", "amod", "nummod"})

Place = tuple[Node, Callable[[Node], Node]]  # a phrase, and the sentence with another in its place


def _is_existential(prover: Prover, subject: Node) -> bool:
    """Some dogs may be big while some are small."""
    quantifier = prover.scopes[subject].quantifier
    if quantifier:
        return quantifier.operator.first == UP
    return any(relation(child) == "nummod" for child in subject.left)


def _below(prover: Prover, node: Node, outer: Callable[[Node], Node], is_root: bool) -> Iterator[Place]:
    children = children_of(node)
    for child in children:

        def inner(new: Node, old: Node = child) -> Node:
            return outer(prover.rewriter.forest.with_children(node, (new if c is old else c for c in children)))

        role = relation(child)
        if role in _PREDICATE if is_root else role in ("nummod", "case"):
            yield child, inner
        if is_root and role in ("obj", "obl") and prover.scopes[child].head == UP:
            yield from _below(prover, child, inner, False)


def _places(prover: Prover, root: Node) -> Iterator[Place]:
    subjects = [child for child in children_of(root) if relation(child) in SUBJECTS]
    if (
        (subjects or not root.left)
        and prover.scopes[root].head == UP
        and not any(_is_existential(prover, subject) for subject in subjects)
    ):
        yield root, lambda new: new
        yield from _below(prover, root, lambda new: new, True)


def _by_rule(prover: Prover, node: Node) -> Iterator[Rewrite]:
    rewriter = prover.rewriter
    for move in rewriter.moves(node):
        for bindings, result in rewriter.applications(move, node) if move.kind == "exclude" else ():
            if rewriter.context(node, bindings, move, result) == UP:
                yield Rewrite("excludes", move.span, node, result)


def _by_word(prover: Prover, node: Node, other: Node) -> Iterator[Rewrite]:
    """The node with a word of the other sentence in its place: an antonym, or another number."""
    value, subsumption = prover.number(node.word), prover.subsumption
    if value is None and not (subsumption and subsumption.antonyms(entry(node.word))):
        return
    for rival in from_the_top(other):
        if value is not None:
            how, rule = "number" if prover.number(rival.word) not in (None, value) else "", None
        else:
            link = subsumption and subsumption.opposition(entry(node.word), entry(rival.word))
            how, rule = ("antonym", subsumption.thesaurus.span_of(link)) if subsumption and link else ("", None)
        if how:
            fields = rival.word.fields
            yield Rewrite(
                how, rule, node, prover.rewriter.forest.with_fields(node, form=fields.form, lemma=fields.lemma)
            )


def denials(prover: Prover, claim: Node, other: Node) -> Iterator[tuple[Rewrite, Node]]:
    """Sentences that cannot be true along with the claim, each with the change that made it."""
    yield from ((rewrite, rewrite.after) for rewrite in _by_rule(prover, claim))
    for node, within in _places(prover, claim):
        for rewrite in (*(_by_rule(prover, node) if node is not claim else ()), *_by_word(prover, node, other)):
            if rewrite.how != "number" or _counts_clash(prover, claim, other, rewrite):
                yield rewrite, within(rewrite.after)


def _counts_clash(prover: Prover, claim: Node, other: Node, change: Rewrite) -> bool:
    """`at least two` leaves room for three, whichever sentence says it."""
    own, rival = (prover.number(numeral.word) or 0 for numeral in (change.before, change.after))

    def is_bound(tree: Node, value: float) -> bool:
        counted = ((noun, numeral_of(noun)) for noun in from_the_top(tree))
        return any(n and prover.number(n.word) == value and prover.rewriter.lexical.bound(noun) for noun, n in counted)

    return not is_bound(claim, own) and (rival > own or not is_bound(other, rival))
