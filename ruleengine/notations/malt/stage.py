"""The `@malt` stage. It lays a batch out for the parser in `kernels/transitions.py`."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruleengine.kernels.transitions import Index, Parser, Rules
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.malt.index import RuleIndex
from ruleengine.notations.malt.requirements import WORD
from ruleengine.notations.malt.scanning import ScannedRules
from ruleengine.notations.malt.slots import SlotReader
from ruleengine.notations.malt.transitions import HEAD, REL, Configurations
from ruleengine.notations.malt.votes import SummedVotes, Votes


class Step(NamedTuple):
    """The parser as it is about to take an action."""

    parser: Parser
    state: Configurations
    action: int
    top: int
    front: int
    legal: list[bool]  # by move
    words: list[int]  # by place
    codes: list[int]  # by slot
    matched: list[int]
    scores: list[int]  # by action, and then by move
    forbidden_by: list[int]  # by action: the rule that kept it from being taken, or -1


@dataclass(frozen=True, eq=False)
class MaltStage(Stage):
    spans: SpanTable
    eager: bool
    by_vote: bool
    index: RuleIndex
    scanned: ScannedRules
    votes: Votes
    sums: SummedVotes | None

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

    def parse(
        self, batch: Batch, tracing: bool = False, watch: Callable[[Step], None] | None = None
    ) -> tuple[Parser, Configurations, Ints]:
        """Makes every move. Last comes the root of each sentence."""
        tests, classes = self.scanned.tests(batch, len(self.index.slots), self.votes.relations, self.index.ceiling)
        state = Configurations(
            batch.bounds, np.array([*self.index.columns(batch), classes], np.int32), eager=self.eager
        )
        parser = Parser(self._rules, state.kernel, tests, tracing)
        roots = parser.parse(
            batch.bounds, watch and (lambda action: watch(Step(parser, state, action, *parser.step())))
        )
        return parser, state, roots

    @cached_property
    def reader(self) -> SlotReader:
        index = self.index
        return SlotReader([*index.slots, *self.scanned.slots.values], [*index.vocabularies, WORD], index.ceiling)

    @cached_property
    def _rules(self) -> Rules:
        templates = self.index.templates
        index = Index(self.index.members, templates.strides, templates.offsets, self.index.table)
        return Rules(self.reader.kernel, index, self.by_vote, self.index, self.votes, self.sums, self.scanned)

    def rules(self) -> Iterable[Span]:
        return self.spans

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        from ruleengine.notations.malt.why_not import near_misses

        return [miss for number in self.spans.rows_of(rule) for miss in near_misses(self, number, batch)]
