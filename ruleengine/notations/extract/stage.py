"""Patterns over a sentence's tokens, its phrases at every depth, and the matches above."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

import numpy as np

from ruleengine.matching.lattice import Lattice
from ruleengine.matching.patterns import Matcher, leftmost
from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.items import item_starts
from ruleengine.model.phrases import Phrases
from ruleengine.model.results import Capture
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.extract.annotations import Words
from ruleengine.notations.extract.conditions import Tester
from ruleengine.notations.extract.fields import Found
from ruleengine.notations.extract.reporting import ExtractStage


@dataclass(frozen=True, eq=False)
class SequenceExtractStage(ExtractStage):
    matchers: list[Matcher]

    def _lattice(self, tester: Tester) -> Lattice:
        batch = tester.annotations.batch
        return tester.lattice(_by_item(batch) if self.options.whole_items else batch)

    def _places(self, lattice: Lattice) -> list[tuple[Ints, Ints]]:
        """For each rule, the gaps around its matches."""
        if self.options.overlap or not self.matchers:
            return [matcher.find(lattice) for matcher in self.matchers]
        found = [matcher.longest(lattice) for matcher in self.matchers]
        rules = np.repeat(np.arange(len(found)), [len(starts) for starts, _ in found])
        starts, ends = (np.concatenate(side) for side in zip(*found, strict=True))
        order = np.lexsort((rules, -ends, starts))
        best = order[np.unique(starts[order], return_index=True)[1]]
        best = best[np.searchsorted(starts[best], leftmost(starts[best], ends[best])[0])]
        return [(starts[own], ends[own]) for rule in range(len(found)) for own in [best[rules[best] == rule]]]

    def find(self, tester: Tester, trace: Trace | None) -> Iterator[Found]:
        lattice, batch = self._lattice(tester), tester.annotations.batch
        for rule, (matcher, (starts, ends)) in enumerate(zip(self.matchers, self._places(lattice), strict=True)):
            shifts, names = lattice.sentence_at(starts), matcher.capture_names
            sentences = batch.sentence_of[starts - shifts]
            firsts = batch.bounds[sentences]
            places = (part.tolist() for part in (sentences, firsts, firsts + shifts, starts, ends))
            for sentence, first, gap, start, end in zip(*places, strict=True):
                repeats: dict[str, list[Words]] = {}
                if names or trace:
                    path = matcher.path(lattice, start, end)
                    for name, opens, closes in reversed(path.repeats):
                        repeats.setdefault(name, []).append(range(opens - gap, closes - gap))
                    if trace:
                        trace.uses.update(path.options)
                captures = tuple([Capture(name, repeats[name][-1]) for name in names if name in repeats])
                yield Found(rule, sentence, first, range(start - gap, end - gap), captures, dict(captures), repeats)

    def alternatives(self) -> Iterable[Span]:
        return dict.fromkeys(span for matcher in self.matchers for span in matcher.alternatives)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        from ruleengine.matching.near import attempts

        lattice = self._lattice(self.tester(batch))
        taken = {
            gap: self.spans[number]
            for number, (starts, ends) in enumerate([] if self.options.overlap else self._places(lattice))
            for start, end in zip(starts.tolist(), ends.tolist(), strict=True)
            for gap in range(start, end)
        }

        def word_at(gap: int) -> int:
            return gap - int(lattice.last_gaps.searchsorted(gap))

        def describe(slot: int) -> str:
            return "/".join(filter(None, (batch.column("form")[word_at(slot)], batch.attribute("tag")[word_at(slot)])))

        for start, end, closeness, reason in attempts(self.matchers[self.spans.index(rule)], lattice, describe):
            winner = None if reason or taken.get(start) == rule else taken.get(start)
            if (reason or winner) and word_at(start) < len(batch):
                sentence = int(batch.sentence_of[word_at(start)])
                first, last = batch.extent(sentence)
                place = word_at(start) - first, min(word_at(start) + end - start, last) - first
                yield NearMiss(sentence, *place, closeness, reason or "a longer or earlier match overlaps it", winner)


def _by_item(batch: Batch) -> Batch:
    """With each document as one sentence."""
    whole, old = Batch(batch.column("form"), batch.bounds[[*item_starts(batch), batch.sentence_count]]), batch.phrases
    old = old.take(old.end > old.start)
    whole.set_phrases(Phrases(whole.sentence_of[old.start], old.start, old.end, old.depth, old.label, old.feats))
    return whole
