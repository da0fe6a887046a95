"""The stage of @combine.

Van Halteren, Zavrel and Daelemans (1998), "Improving data driven wordclass tagging by system combination".
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.diagnostics import Span
from ruleengine.model.layers import WordLayer
from ruleengine.model.readings import Cohort, Reading, tags_of
from ruleengine.model.stage import Stage
from ruleengine.model.tagging import opinion_of, set_tags, trace_shown
from ruleengine.model.trace import Figure, NearMiss, Row, Trace

ANY = ""
OPEN = WordLayer[str]("open", "the tags among which a word was left open", "add @combine sure=0.9")

_NO_LINE = "no line names this tagger's tag"


class Line(NamedTuple):
    precision: float
    span: Span | None


class Proposal(NamedTuple):
    tagger: str
    tag: str
    line: Line


class Decision(NamedTuple):
    proposals: tuple[Proposal, ...]  # the winner first
    confidence: float
    is_open: bool

    @property
    def kept(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(each.tag for each in self.proposals[: None if self.is_open else 1]))


@dataclass(frozen=True, eq=False)
class CombineStage(Stage):
    column: str
    taggers: dict[str, dict[str, Line]]
    spans: tuple[Span, ...]
    by_vote: bool
    sure: float
    own_word: bool

    def _decide(self, tags: tuple[str, ...]) -> Decision:
        proposals = [
            Proposal(name, tag, lines.get(tag, lines.get(ANY, Line(0, None))))
            for (name, lines), tag in zip(self.taggers.items(), tags, strict=True)
            if tag
        ]

        def support(tag: str) -> float:
            figures = [each.line.precision for each in proposals if each.tag == tag]
            return round(sum(figures), 9) if self.by_vote else max(figures)

        ranked = sorted(proposals, key=lambda each: (-support(each.tag), -each.line.precision))
        total = sum(each.line.precision for each in proposals) if self.by_vote else 1
        confidence = round(support(ranked[0].tag) / total, 9) if ranked and total else 0
        is_open = confidence < self.sure and len({each.tag for each in ranked}) > (0 if self.own_word else 1)
        return Decision(tuple(ranked), confidence, is_open)

    def _decisions(self, batch: Batch) -> Column[Decision]:
        tags: Column[tuple[str, ...]] = Column.filled(len(batch), ())
        for name in self.taggers:
            tags = tags.combine(opinion_of(batch, name, self.column), lambda earlier, tag: (*earlier, tag))
        return tags.map(self._decide)

    def _narrowed(self, cohort: Cohort, kept: tuple[str, ...]) -> Cohort:
        own = ([each for each in cohort if each.tag(self.column) == tag] for tag in kept)
        readings = (found or [Reading.tagged(self.column, tag)] for tag, found in zip(kept, own, strict=True))
        return tuple(reading for found in readings for reading in found) or cohort

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        before, decisions = batch.copy(), self._decisions(batch)
        kept, is_open = decisions.map(lambda each: each.kept), decisions.test(lambda each: each.is_open)
        set_tags(batch, self.column, kept.map(lambda tags: "".join(tags[:1])).otherwise(batch.column(self.column)))
        if self.sure:
            batch.cohorts["word"] = batch.candidates().combine(kept, self._narrowed)
            OPEN.set(batch, kept.map("|".join).where(is_open, Column.filled(len(batch), "")))
        if self.own_word:
            batch.columns[self.column] = batch.attribute("lower").where(is_open, batch.column(self.column))
        if trace:
            self._record(before, batch, decisions, trace)

    def _listed(self, batch: Batch) -> Column[str]:
        return batch.candidates().map(lambda cohort: "|".join(tags_of(cohort, self.column)))

    def _record(self, before: Batch, batch: Batch, decisions: Column[Decision], trace: Trace) -> None:
        rules = decisions.map(lambda each: each.proposals[0].line.span if each.proposals else None)
        trace.uses.update(each.line.span for one in decisions.tolist() for each in one.proposals if each.line.span)
        trace_shown(trace, before, batch, rules, default=_NO_LINE)
        for layer in ("candidates", OPEN.name) if self.sure else ():
            old, new = (one.column(layer) if layer == OPEN.name else self._listed(one) for one in (before, batch))
            words = np.flatnonzero(new.differs(old))
            was, now = old.take(words).tolist(), new.take(words).tolist()
            trace.change_words(batch, layer, words, rules.take(words).tolist(), was, now, _NO_LINE)
        for sentence in range(batch.sentence_count) if trace.wants_figures else ():
            if rows := list(_rows(batch.words_of(sentence), decisions.tolist(*batch.extent(sentence)))):
                columns = ("word", "tagger", "tag", "precision", "confidence")
                trace.figures.append(Figure("steps", sentence, "Where the taggers differ", columns, rows))

    def rules(self) -> Iterable[Span]:
        return self.spans

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        own = {name for name, lines in self.taggers.items() if any(line.span == rule for line in lines.values())}
        for word, decision in enumerate(self._decisions(batch).tolist()):
            site = int(batch.sentence_of[word]), int(batch.position[word]), int(batch.position[word]) + 1
            for tagger, tag, line in decision.proposals:
                winner = decision.proposals[0]
                if line.span == rule and tag != winner.tag:
                    reason = f"{tagger} gives {tag}, but {winner.tag} from {winner.tagger} is trusted more"
                    yield NearMiss(*site, 1.0, reason, winner.line.span)
                elif tagger in own and line.span != rule:
                    yield NearMiss(*site, 0.3, f"{tagger} gives {tag} here")


def _rows(words: list[str], decisions: list[Decision]) -> Iterator[Row]:
    for place, (word, decision) in enumerate(zip(words, decisions, strict=True)):
        if decision.is_open or len({each.tag for each in decision.proposals}) > 1:
            for rank, (tagger, tag, (precision, span)) in enumerate(decision.proposals):
                cells = (
                    "" if rank else word,
                    tagger,
                    tag,
                    f"{precision:g}",
                    "" if rank else f"{decision.confidence:.3g}",
                )
                yield Row(cells, (span,) if span else (), (place,), tag in decision.kept)
