"""A compiled @malt section, and how it parses a batch."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from ruleengine.kernels.transitions import Index, Parser, Rules
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.notations.malt.index import RuleIndex
from ruleengine.notations.malt.requirements import WORD
from ruleengine.notations.malt.scanning import ScannedRules
from ruleengine.notations.malt.slots import SlotReader
from ruleengine.notations.malt.transitions import Configurations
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
class MaltParser(Stage):
    spans: SpanTable
    eager: bool
    by_vote: bool
    index: RuleIndex
    scanned: ScannedRules
    votes: Votes
    sums: SummedVotes | None

    def parse(
        self, batch: Batch, tracing: bool = False, watch: Callable[[Step], tuple[int, int] | None] | None = None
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
