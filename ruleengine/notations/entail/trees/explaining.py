"""The polarities of a pair, what stood in the way of a proof, and why a line took no part in one."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from ruleengine.algorithms.polarity import ARROWS, DOWN, NONE, UP
from ruleengine.matching.trees.finding import near_miss
from ruleengine.matching.trees.nodes import Node
from ruleengine.matching.trees.order import from_the_top, in_order
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import Figure, NearMiss, Row
from ruleengine.notations.entail.trees.forest import children_of, role_of, text_of
from ruleengine.notations.entail.trees.judging import Case
from ruleengine.notations.entail.trees.lexical import entry
from ruleengine.notations.entail.trees.prover import Prover, tense_of
from ruleengine.notations.entail.trees.rules import Move

_NAMES = {UP: "up", DOWN: "down", NONE: "none"}


def polarity_figures(case: Case) -> Iterator[Figure]:
    """Each tree on its side, a word a row, with the line of the table beside each operator."""
    scopes = case.prover.scopes
    for sentence, tree in (case.premises | case.hypotheses).items():
        polarities, rows, stack = scopes.polarities(tree), [], [(tree, "", "")]
        while stack:
            node, branch, trunk = stack.pop()
            operator, fields = scopes.table.operator(node.word), node.word.fields
            cells = (f"{branch}{fields.form} {ARROWS[polarities[node]]}", fields.rel)
            rows.append(Row(cells, (operator.span,) if operator else ()))
            for at, child in enumerate(reversed(children_of(node))):
                stack.append((child, trunk + ("├ " if at else "└ "), trunk + ("│ " if at else "  ")))
        marked = " ".join(node.word.fields.form + ARROWS[polarities[node]] for node in in_order(tree))
        yield Figure("polarity", sentence, f"Polarity: {marked}", ("word", "relation"), rows)


def _likeness(one: Node, other: Node) -> int:
    lemmas = ({entry(node.word).lemma for node in from_the_top(tree)} for tree in (one, other))
    return len(set.intersection(*lemmas)) + 2 * (entry(one.word).lemma == entry(other.word).lemma)


def _obstacles(prover: Prover, old: Node, new: Node, outer: int) -> Iterator[str]:
    """Why part of the premise cannot become part of the hypothesis, where the polarity is `outer`."""
    scopes, olds, news = (prover.scopes[old], prover.scopes[new]), children_of(old), children_of(new)
    if not any(prover.heads(*way) for way in [(old, new)] * (outer != DOWN) + [(new, old)] * (outer != UP)):
        one, other, polarity = old.word.fields.form, new.word.fields.form, outer * scopes[0].head
        if entry(old.word).lemma == entry(new.word).lemma and tense_of(old) != tense_of(new):
            yield f"{one} and {other} differ in tense"
        else:
            wanted = {UP: f"{one} is not a kind of {other}", DOWN: f"{other} is not a kind of {one}"}
            yield f"{wanted.get(polarity, f'{one} is not the same as {other}')}, and the polarity is {_NAMES[polarity]}"
    free = dict(enumerate(olds))
    for at, wanted_child in enumerate(news):
        role, polarity = role_of(wanted_child.word.fields.rel), outer * scopes[1].slots[at]
        rivals = [place for place, child in free.items() if role_of(child.word.fields.rel) == role]
        proved = [place for place in rivals if prover.paired(olds[place], wanted_child, [polarity])]
        alike = [place for place in rivals if role != "modifier" or _likeness(olds[place], wanted_child)]
        if proved:
            del free[proved[0]]
        elif prover.droppable(new, at, -outer, scopes[0]):
            continue
        elif alike:
            closest = free.pop(max(alike, key=lambda place: _likeness(olds[place], wanted_child)))
            yield from _obstacles(prover, closest, wanted_child, polarity)
        else:
            yield f"{text_of(wanted_child)} cannot be added, where the polarity is {_NAMES[polarity]}"
    for at, child in free.items():
        if not prover.droppable(old, at, outer, scopes[1]):
            yield f"{text_of(child)} cannot be dropped, where the polarity is {_NAMES[outer * scopes[0].slots[at]]}"


def unmatched(case: Case, hypothesis: Node) -> tuple[str, ...]:
    """The obstacles on the shortest way from a premise, with the paraphrases made or not."""
    normal, ways = case.prover.rewriter.normal, []
    for premise in case.premises.values():
        for old, new in ((premise, hypothesis), (normal(premise).tree, normal(hypothesis).tree)):
            ways.append(tuple(_obstacles(case.prover, old, new, UP)))
    return min(filter(None, ways), key=len, default=(f"nothing in the premise leads to {text_of(hypothesis)}",))


def near_misses(case: Case, rule: Span, moves: Sequence[Move], batch: Batch) -> Iterator[NearMiss]:
    for sentence, tree in (case.premises | case.hypotheses).items():
        offset = int(batch.bounds[sentence])
        if not moves:
            yield NearMiss(sentence, 0, int(batch.lengths[sentence]), 0.0, "no word here takes its polarity from it")
        nodes = dict.fromkeys([*from_the_top(tree), *from_the_top(case.prover.rewriter.normal(tree).tree)])
        for node in nodes:
            for move in moves:
                reason = (
                    f"it matches at {node.word.fields.form}, but that leads to no proof, or to none that is shorter"
                )
                miss = near_miss(move.pattern, node, sentence) or NearMiss(
                    sentence, node.source, node.source + 1, 1, reason
                )
                yield miss._replace(start=miss.start - offset, end=miss.end - offset)
