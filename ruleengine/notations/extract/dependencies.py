"""Patterns over a sentence's dependency tree or its phrase tree."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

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


def with_flags(patterns: Sequence[TreePattern], labels: frozenset[str]) -> tuple[list[TreePattern], list[Condition]]:
    """A tree's words know nothing of annotations. So each test of those becomes a flag, which is set before a run."""
    flags: dict[Condition, int] = {}

    def flagged(part: PatternNode) -> PatternNode:
        own, rest = split_for_trees(part.condition, labels)
        if rest is not None:
            own = all_of([own, Is(f"#{flags.setdefault(rest, len(flags))}", frozenset(["yes"]))])
        return replace(part, condition=own, dependents=part.dependents and tuple(map(flagged, part.dependents)))

    changed = [
        TreePattern(flagged(each.root), tuple(g._replace(root=flagged(g.root)) for g in each.tree_guards), each.roles)
        for each in patterns
    ]
    return changed, list(flags)


@dataclass(frozen=True, eq=False)
class DependencyExtractStage(ExtractStage):
    patterns: list[TreePattern]
    flags: list[Condition]
    on: str

    @cached_property
    def _finder(self) -> TreeFinder:
        return (PhraseFinder if self.on == "phrases" else TreeFinder)(self.patterns, once=not self.options.overlap)

    def _flagged(self, tester: Tester) -> Batch:
        batch = tester.annotations.batch.copy()
        batch.problems = tester.annotations.batch.problems
        for number, condition in enumerate(self.flags):
            flag = Column(tester.heads(condition).astype(int), ["", f"#{number}"])
            batch.columns["feats"] = batch.column("feats").combine(flag, lambda *both: "|".join(filter(None, both)))
        return batch

    def find(self, tester: Tester, trace: Trace | None) -> Iterator[Found]:
        batch, bounds = self._flagged(tester), tester.annotations.bounds
        enhanced, lengths = Enhanced(batch) if self.on == "enhanced" else None, batch.lengths.tolist()
        if enhanced:
            enhanced.batch.problems = batch.problems
        matches = self._finder.find(enhanced.batch, lengths) if enhanced else self._finder.find(batch)
        for rule, sentence, words, captures in matches:
            if enhanced and captures and max([part[0] for _, part in captures]) >= lengths[sentence]:
                roles = self.patterns[rule].roles
                captures = tuple([Capture(n, enhanced.words(sentence, own, roles[n] != "head")) for n, own in captures])
            yield Found(rule, sentence, bounds[sentence], words, captures, dict(captures))

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        flagged = self._flagged(self.tester(batch))
        trees = Enhanced(flagged).batch if self.on == "enhanced" else flagged
        misses = self._finder.near_misses(self.spans.index(rule), trees, self.spans)
        return (miss for miss in misses if miss.end <= batch.lengths[miss.sentence])
