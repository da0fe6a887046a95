"""Patterns over a sentence's tokens and its phrases at every depth."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass

from ruleengine.matching.lattice import Lattice
from ruleengine.matching.patterns import Matcher
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.results import Capture, Match
from ruleengine.model.trace import NearMiss, Trace
from ruleengine.notations.extract.reporting import ExtractStage


@dataclass(frozen=True, eq=False)
class SequenceExtractStage(ExtractStage):
    matchers: list[Matcher]

    def find(self, batch: Batch, trace: Trace | None) -> Iterator[tuple[int, Match]]:
        lattice = Lattice.of_words(batch, phrases=True)
        for name, span, matcher in zip(self.names, self.spans, self.matchers, strict=True):
            starts, ends = matcher.find(lattice)
            sentences, capture_names = lattice.sentence_at(starts), matcher.capture_names
            places = sentences.tolist(), lattice.first_gaps[sentences].tolist(), starts.tolist(), ends.tolist()
            for sentence, first, start, end in zip(*places, strict=True):
                captures: tuple[Capture, ...] = ()
                if capture_names or trace:
                    gaps, options = matcher.path(lattice, start, end)
                    captures = tuple(
                        Capture(at, range(gaps[at][0] - first, gaps[at][1] - first))
                        for at in capture_names
                        if at in gaps
                    )
                    if trace:
                        trace.uses.update(options)
                yield sentence, Match(name, range(start - first, end - first), captures, span)

    def alternatives(self) -> Iterable[Span]:
        return dict.fromkeys(span for matcher in self.matchers for span in matcher.alternatives)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        from ruleengine.matching.near import attempts

        lattice = Lattice.of_words(batch, phrases=True)

        def sentence_at(gap: int) -> int:
            return int(lattice.last_gaps.searchsorted(gap))

        def describe(slot: int) -> str:
            word = slot - sentence_at(slot)
            return "/".join(filter(None, (batch.column("form")[word], batch.attribute("tag")[word])))

        for start, end, closeness, reason in attempts(self.matchers[self.spans.index(rule)], lattice, describe):
            if reason:
                first = int(lattice.first_gaps[sentence_at(start)])
                yield NearMiss(sentence_at(start), start - first, end - first, closeness, reason)
