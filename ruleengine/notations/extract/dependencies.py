"""Patterns over a sentence's dependency tree or its phrase tree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import starmap

import numpy as np

from ruleengine.matching.conditions import Condition, Is, all_of
from ruleengine.matching.trees.finding import PhraseFinder, TreeFinder
from ruleengine.matching.trees.patterns import PatternNode, TreePattern
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.results import Capture
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.extract.conditions import Tester, split_for_trees
from ruleengine.notations.extract.enhancing import Enhanced
from ruleengine.notations.extract.fields import Found
from ruleengine.notations.extract.reporting import ExtractStage


def with_flags(
    patterns: Sequence[TreePattern], labels: frozenset[str], eager: bool
) -> tuple[list[TreePattern], list[Condition]]:
    """A tree's words know nothing of annotations. So each test of those becomes a flag, which is set before a run.

    If `eager`, so does each test of a word or its features. Then few words differ, and trees are quick to build.
    """
    flags: dict[Condition, int] = {}

    def flagged(part: PatternNode) -> PatternNode:
        own, rest = split_for_trees(part.condition, labels, eager)
        if rest is not None:
            own = all_of([own, Is(f"#{flags.setdefault(rest, len(flags))}", frozenset(["yes"]))])
        return replace(part, condition=own, dependents=part.dependents and tuple(map(flagged, part.dependents)))

    changed = [
        TreePattern(flagged(each.root), tuple(g._replace(root=flagged(g.root)) for g in each.tree_guards), each.roles)
        for each in patterns
    ]
    return changed, list(flags)


def _flags(bits: bytes) -> str:
    return "|".join(f"#{number}" for number in np.flatnonzero(np.unpackbits(np.frombuffer(bits, np.uint8))))


@dataclass(frozen=True, eq=False)
class DependencyExtractStage(ExtractStage):
    patterns: list[TreePattern]
    flags: list[Condition]
    on: str
    eager: bool

    @cached_property
    def _finder(self) -> TreeFinder:
        return (PhraseFinder if self.on == "phrases" else TreeFinder)(self.patterns, once=not self.options.overlap)

    def _flagged(self, tester: Tester) -> Batch:
        batch = tester.annotations.batch.copy()
        batch.problems = tester.annotations.batch.problems
        if self.flags:
            packed = np.packbits([tester.heads(condition) for condition in self.flags], axis=0)
            flags = Column.of(np.ascontiguousarray(packed.T).view(f"V{len(packed)}").ravel().tolist()).map(_flags)
            joined = (
                flags
                if self.eager
                else batch.column("feats").combine(flags, lambda *both: "|".join(filter(None, both)))
            )
            batch.columns["feats"] = joined
        return batch

    def find(self, tester: Tester, trace: Trace | None) -> Iterator[Found]:
        batch, bounds = self._flagged(tester), tester.annotations.bounds
        enhanced, lengths = (
            Enhanced(tester.annotations.batch, batch.column("feats")) if self.on == "enhanced" else None,
            batch.lengths.tolist(),
        )
        if enhanced:
            enhanced.batch.problems = batch.problems
        matches = self._finder.find(enhanced.batch, lengths) if enhanced else self._finder.find(batch)
        for rule, sentence, words, captures in matches:
            by_name = dict(captures)
            for name, own in captures if enhanced else ():
                if enhanced and own[0] >= lengths[sentence]:
                    by_name[name] = enhanced.phrase(sentence, own[0], self.patterns[rule].roles[name] != "head")
                    captures = tuple(starmap(Capture, by_name.items()))
            yield Found(rule, sentence, bounds[sentence], words, captures, by_name)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        flagged = self._flagged(self.tester(batch))
        trees = Enhanced(batch, flagged.column("feats")).batch if self.on == "enhanced" else flagged
        misses = self._finder.near_misses(self.spans.index(rule), trees, self.spans)
        return (miss for miss in misses if miss.end <= batch.lengths[miss.sentence])
