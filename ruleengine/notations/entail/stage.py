"""Asks a method for the verdict on each pair."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from ruleengine.algorithms.polarity import HasPolarity, PolarityTable
from ruleengine.algorithms.subsumption import Subsumption
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.items import Pair, pairs_in
from ruleengine.model.stage import Stage
from ruleengine.model.thesaurus import HasThesaurus, Thesaurus, last_thesaurus
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.notations.entail.layers import PROOF, VERDICT
from ruleengine.notations.entail.method import NEUTRAL, Judgement, Method


@dataclass(frozen=True, eq=False)
class EntailStage(Stage):
    options: Mapping[str, str]  # with those that it inherits
    methods: tuple[Method, ...]  # the last is its own; the others are kept for the sections below
    lines: tuple[Span, ...]
    thesaurus: Thesaurus | None = None

    def linked(self, stages_above: Callable[[type], Sequence[Stage]]) -> Stage:
        return replace(self, thesaurus=last_thesaurus(stages_above(HasThesaurus)))

    @cached_property
    def subsumption(self) -> Subsumption | None:
        return Subsumption(self.thesaurus, int(self.options["senses"])) if self.thesaurus else None

    @property
    def polarity(self) -> PolarityTable:
        tables = (method.polarity for method in reversed(self.methods) if isinstance(method, HasPolarity))
        return next(tables, PolarityTable())

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        pairs = list(pairs_in(batch, "@entail"))
        judgements = list(self.methods[-1].judge(batch, pairs, self.subsumption, trace is not None))
        VERDICT.set_items(batch, [judgement.verdict for judgement in judgements])
        PROOF.set_items(batch, [judgement.steps for judgement in judgements])
        for pair, judgement in zip(pairs, judgements, strict=True) if trace else ():
            assert trace
            _record(batch, pair, judgement, trace)

    def rules(self) -> Iterable[Span]:
        return self.lines

    def borrows(self, lender: Stage) -> bool:
        return isinstance(lender, EntailStage)

    def why_not(self, rule: Span, batch: Batch) -> Iterable[NearMiss]:
        return self.methods[-1].why_not(rule, batch, list(pairs_in(batch, "@entail")), self.subsumption)


def _record(batch: Batch, pair: Pair, judgement: Judgement, trace: Trace) -> None:
    sentence, rules = pair.second[-1], [rule for step in judgement.steps for rule in step.rules]
    trace.uses.update([*rules, *judgement.used])
    note = "" if rules else "no proof was found" if judgement.verdict == NEUTRAL else "no rule was needed"
    for rule in dict.fromkeys(rules) or [None]:
        trace.changes.append(
            Change(rule, "verdict", sentence, 0, int(batch.lengths[sentence]), "", judgement.verdict, note)
        )
    if not trace.wants_figures:
        return
    trace.figures += judgement.figures
    if judgement.steps:
        rows = [Row((step.action, step.old, step.new, step.polarity), step.rules) for step in judgement.steps]
        columns = ("step", "from", "to", "polarity")[: 3 + any(step.polarity for step in judgement.steps)]
        rows = [row._replace(cells=row.cells[: len(columns)]) for row in rows]
        trace.figures.append(Figure("proof", sentence, f"Proof of {judgement.verdict}", columns, rows))
    if judgement.unmatched:
        rows = [Row((reason,)) for reason in judgement.unmatched]
        trace.figures.append(Figure("proof", sentence, "Why there is no proof", ("unmatched",), rows))
