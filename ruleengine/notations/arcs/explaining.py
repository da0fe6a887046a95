"""The weights of a sentence's arcs, each contraction on the way to its tree, and where a rule came close."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from ruleengine.algorithms.linear.model import terms
from ruleengine.kernels.perceptron import UNIT
from ruleengine.kernels.spanning import Contraction
from ruleengine.model.arrays import Floats, Ints
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.limits import limit
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.notations.arcs.graph import ANY, NEVER, Graphs, heaviest_tree, without_forbidden

_RIVALS = 2
_VOTERS = 5


class _Parse:
    def __init__(self, graphs: Graphs, batch: Batch, sentence: int, projective: bool) -> None:
        self.graphs, self.model, self.sentence = graphs, graphs.model, sentence
        self.names = [f"{word}-{at}" for at, word in enumerate(["ROOT", *batch.words_of(sentence)])]
        self.weights, self.relations = graphs.arcs(sentence)
        self.steps: list[Contraction] = []
        self.scores = without_forbidden(self.weights, self.relations)
        heads, self.root_penalty = heaviest_tree(self.scores, projective, self.steps)
        self.heads: list[int] = heads.tolist()

    def relation(self, head: int, dependent: int) -> str:
        return self.model.labels[abs(self.relations[head, dependent])] if head else "root"

    def arc(self, head: int, dependent: int) -> str:
        return f"{self.relation(head, dependent)}({self.names[head]}, {self.names[dependent]})"

    def weight(self, head: int, dependent: int) -> str:
        return "never" if self.relations[head, dependent] < 0 else f"{self.weights[head, dependent] / UNIT:g}"

    def voters(self, head: int, dependent: int) -> tuple[list[Span], Floats]:
        """The heaviest first."""
        rules, relation = self.graphs.rules_for(self.sentence, head, dependent), abs(self.relations[head, dependent])
        weights = self.model.weight_for(rules, ANY) + self.model.weight_for(rules, int(relation))
        order = np.argsort(-weights, kind="stable")
        order = order[weights[order] != 0]
        return [self.model.spans[rule] for rule in rules[order].tolist()], weights[order]

    def forbidding(self, head: int, dependent: int) -> Ints:
        rules = self.graphs.rules_for(self.sentence, head, dependent)
        forbidding: Ints = rules[self.model.weight_for(rules, NEVER) != 0]
        return forbidding

    def arc_rows(self) -> Iterator[Row]:
        for dependent, head in list(enumerate(self.heads))[1:]:
            spans, weights = self.voters(head, dependent)
            others = [
                at for at in np.argsort(-self.weights[:, dependent], kind="stable") if at not in (head, dependent)
            ]
            rivals = ", ".join(f"{self.names[other]} {self.weight(other, dependent)}" for other in others[:_RIVALS])
            cells = (self.arc(head, dependent), terms(weights), self.weight(head, dependent), rivals)
            yield Row(cells, tuple(spans[:_VOTERS]), (dependent - 1,), True)
        total = self.weights[self.heads[1:], range(1, len(self.heads))].sum()
        yield Row(("the tree", "", f"{total / UNIT:g}", ""))

    def contraction_rows(self) -> Iterator[Row]:
        words = [[node] for node in range(len(self.names))]
        names = list(self.names)
        if self.root_penalty:
            yield Row(
                ("", "", "", "the heaviest arcs gave several roots, so all arcs from ROOT were made last choices")
            )
        for number, (cycle, arcs) in enumerate(self.steps, 1):
            words.append(sorted(word for node in cycle for word in words[node]))
            names.append(f"C{number}")
            listed = "\n".join(
                f"{self.names[head]} → {self.names[dependent]} {score / UNIT:g}" for head, dependent, score in arcs
            )
            entered = next(word for word in words[-1] if self.heads[word] not in words[-1])
            dropped = next(arc for node, arc in zip(cycle, arcs, strict=True) if entered in words[node])
            expansion = (
                f"{self.names[self.heads[entered]]} → {self.names[entered]} enters, "
                f"and {self.names[dropped[0]]} → {self.names[dropped[1]]} is dropped"
            )
            cells = (names[-1], " ".join(names[node] for node in cycle), listed, expansion)
            yield Row(cells, (), tuple(word - 1 for word in words[-1]))


def account_for(graphs: Graphs, batch: Batch, sentence: int, projective: bool, trace: Trace) -> None:
    parse = _Parse(graphs, batch, sentence, projective)
    for dependent, head in list(enumerate(parse.heads))[1:]:
        spans, weights = parse.voters(head, dependent)
        rule, arc = spans[0] if spans and weights[0] > 0 else None, f"{parse.relation(head, dependent)}:{head}"
        note = "" if rule else "no rule weighs for this arc, but the heaviest tree has it"
        trace.changes.append(Change(rule, "arc", sentence, dependent - 1, dependent, "", arc, note))
        trace.uses.update(spans)
    for head, dependent in np.argwhere(parse.relations < 0).tolist():
        trace.uses.update(graphs.model.spans[rule] for rule in parse.forbidding(head, dependent).tolist())
    if trace.wants_figures:
        columns = ("arc", "weights", "sum", "other heads")
        trace.figures.append(Figure("steps", sentence, "Arcs", columns, list(parse.arc_rows())))
        if parse.steps:
            columns = ("node", "cycle", "heaviest arc into each", "when expanded")
            trace.figures.append(Figure("steps", sentence, "Contractions", columns, list(parse.contraction_rows())))


def near_misses(graphs: Graphs, batch: Batch, projective: bool, span: Span) -> Iterator[NearMiss]:
    for sentence in np.flatnonzero((batch.lengths > 0) & (batch.lengths <= limit("chart-words"))).tolist():
        parse = _Parse(graphs, batch, sentence, projective)
        for rule in graphs.model.spans.rows_of(span):
            for dependent in range(1, len(parse.heads)):
                misses = (_miss(parse, rule, head, dependent) for head in range(len(parse.heads)) if head != dependent)
                if best := max(filter(None, misses), key=lambda miss: miss.closeness, default=None):
                    yield best


def _miss(parse: _Parse, rule: int, head: int, dependent: int) -> NearMiss | None:
    parse.graphs.read(parse.sentence, head, dependent)
    failed, count = parse.model.failures(rule, parse.graphs.features.kernel.slot_values())
    arc, site = f"{parse.names[head]} → {parse.names[dependent]}", (parse.sentence, dependent - 1, dependent)
    if failed:
        return NearMiss(*site, 0.9 * (1 - len(failed) / (count + 1)), f"for {arc}, {failed[0]} fails")
    if len(forbidding := parse.forbidding(head, dependent)):
        winner = parse.model.spans[int(forbidding[0])]
        return None if rule in forbidding else NearMiss(*site, 1.0, f"it matches {arc}, which is forbidden", winner)
    chosen = parse.heads[dependent]
    voters = parse.voters(chosen, dependent)[0]
    if chosen == head and parse.model.spans[rule] in voters:
        return None
    reason = (
        f"it matches {arc} ({parse.weight(head, dependent)}), but the heaviest tree has {parse.arc(chosen, dependent)}"
    )
    return NearMiss(*site, 1.0, f"{reason} ({parse.weight(chosen, dependent)})", voters[0] if voters else None)
