"""The stage of @arcs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from ruleengine.algorithms.linear.model import LinearModel
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Diagnostic, Span
from ruleengine.model.limits import limit, over_limit
from ruleengine.model.stage import Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.arcs.explaining import account_for, near_misses
from ruleengine.notations.arcs.graph import DEP, Graphs, heaviest_tree, without_forbidden


@dataclass(frozen=True, eq=False)
class ArcsStage(Stage):
    model: LinearModel
    projective: bool

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        graphs = Graphs(self.model, batch)
        heads, relations = np.ones(len(batch), np.intp), np.full(len(batch), DEP)
        for sentence in np.flatnonzero(batch.lengths).tolist():
            first, end = batch.extent(sentence)
            if end - first > limit("chart-words"):
                batch.report(sentence, over_limit("chart-words", "this sentence, whose words now hang from its first,"))
                heads[first] = 0
                continue
            weights, chosen = graphs.arcs(sentence)
            heads[first:end] = heaviest_tree(without_forbidden(weights, chosen), self.projective)[0][1:]
            taken = chosen[heads[first:end], np.arange(1, len(chosen))]
            relations[first:end] = abs(taken)
            if taken.min() < 0:
                word = batch.column("form")[first + int(taken.argmin())]
                message = f'every tree of this sentence breaks a never rule, so the arc to "{word}" does'
                batch.report(sentence, Diagnostic(Span(""), "forbidden-arc", message, severity="notice"))
            if trace:
                account_for(graphs, batch, sentence, self.projective, trace)
        rel = Column.gathered(relations, self.model.labels).map(lambda label: "dep" if label == "root" else label)
        batch.set_dependencies(heads, rel.where(heads > 0, Column.filled(len(batch), "root")).compact())

    def rules(self) -> Iterable[Span]:
        return self.model.spans

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        return near_misses(Graphs(self.model, batch), batch, self.projective, rule)
