"""The `@malt` stage. It lays a batch out for the parser in `kernels/transitions.py`."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import partial

import numpy as np

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import NearMiss, Trace, Working
from ruleengine.notations.malt.parsing import MaltParser
from ruleengine.notations.malt.transitions import HEAD, REL


@dataclass(frozen=True, eq=False)
class MaltStage(MaltParser):
    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        if not len(batch):
            batch.set_dependencies(np.zeros(0, np.intp), Column.of([]))
            return
        if trace is None:
            _, state, roots = self.parse(batch)
        else:
            from ruleengine.notations.malt.tracing import parse_traced

            state, roots = parse_traced(self, batch, trace)
        heads, relations, names = state.links[HEAD, 1:], state.columns[REL].astype(np.intp), self.votes.relations
        relations[roots] = len(names)
        local_heads = np.where(heads > 0, heads - batch.bounds[batch.sentence_of], 0)
        # A word that no action attached has no relation yet.
        batch.set_dependencies(local_heads, Column.gathered(relations[1:], ["dep", *names[1:], "root"]))

    def rules(self) -> Iterable[Span]:
        return self.spans

    def workings(self) -> Mapping[str, Working]:
        from ruleengine.notations.malt.working import oracle_figures, replay_figures

        return {"oracle": partial(oracle_figures, self.eager), "replay=": partial(replay_figures, self.eager)}

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.malt.why_not import near_misses

        return [miss for number in self.spans.rows_of(rule) for miss in near_misses(self, number, batch)]
