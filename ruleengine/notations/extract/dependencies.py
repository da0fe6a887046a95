"""Patterns over a sentence's dependency tree or its phrase tree."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from ruleengine.matching.trees.finding import PhraseFinder, TreeFinder
from ruleengine.matching.trees.patterns import TreePattern
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.results import Match
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.extract.reporting import ExtractStage


@dataclass(frozen=True, eq=False)
class DependencyExtractStage(ExtractStage):
    patterns: list[TreePattern]
    on_phrases: bool

    @cached_property
    def _finder(self) -> TreeFinder:
        return (PhraseFinder if self.on_phrases else TreeFinder)(self.patterns)

    def find(self, batch: Batch, trace: Trace | None) -> Iterator[tuple[int, Match]]:
        for rule, sentence, words, captures in self._finder.find(batch):
            yield sentence, Match(self.names[rule], words, captures, self.spans[rule])

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        return self._finder.near_misses(self.spans.index(rule), batch)
