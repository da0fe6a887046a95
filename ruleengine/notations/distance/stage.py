"""Measures each pair. Its alignment is only worked out if somebody asks for it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

from ruleengine.algorithms.edit_distance import Comparison, Edit, EditCosts, cost_text
from ruleengine.algorithms.subsumption import Subsumption
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.items import Pair, has_pairs, pairs_in
from ruleengine.model.stage import Stage
from ruleengine.model.thesaurus import HasThesaurus, Thesaurus, last_thesaurus
from ruleengine.model.trace import Change, Figure, NearMiss, Row, Trace
from ruleengine.notations.distance.layers import ALIGNMENT, DISTANCE, Alignment, visible

_WIDEST_GRID = 40


class _Alignments(Sequence[Alignment | None]):
    """By sentence, as the layer holds them."""

    def __init__(self, comparison: Comparison, pairs: Sequence[Pair]) -> None:
        self._comparison, self._pairs = comparison, pairs

    @cached_property
    def _all(self) -> list[Alignment | None]:
        comparison, found = self._comparison, list[Alignment | None]()
        for number, pair in enumerate(self._pairs):
            edits = comparison.alignment(number) if comparison.can_align(number) else None
            found += [(edits and tuple(comparison.texts(number, edit) for edit in edits)) or None] * len(pair.sentences)
        return found

    def __len__(self) -> int:
        return self._pairs[-1].second.stop

    def __getitem__(self, sentence: Any) -> Any:
        return self._all[sentence]


@dataclass(frozen=True, eq=False)
class DistanceStage(Stage):
    costs: EditCosts
    thesaurus: Thesaurus | None = None

    def linked(self, stages_above: Callable[[type], Sequence[Stage]]) -> Stage:
        generalises = any(rule.edit == "generalise" for rule in self.costs.rules)
        return replace(self, thesaurus=last_thesaurus(stages_above(HasThesaurus))) if generalises else self

    @cached_property
    def _subsumption(self) -> Subsumption | None:
        return Subsumption(self.thesaurus) if self.thesaurus else None

    def run(self, batch: Batch, trace: Trace | None = None) -> None:
        """On input that is no pairs, the section only holds costs for others."""
        if not has_pairs(batch):
            return
        pairs = list(pairs_in(batch, "@distance"))
        comparison = self.costs.of_pairs(batch, pairs, self._subsumption)
        distances = comparison.distances().tolist()
        measured = zip(pairs, distances, strict=True)
        DISTANCE.set(batch, [None if math.isinf(cost) else cost for pair, cost in measured for _ in pair.sentences])
        ALIGNMENT.set(batch, _Alignments(comparison, pairs))
        for number, pair in enumerate(pairs) if trace else ():
            if trace and comparison.can_align(number):
                _record(comparison, number, pair.second[-1], batch, trace)

    def rules(self) -> Iterable[Span]:
        return (rule.span for rule in self.costs.rules)

    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        pairs = list(pairs_in(batch, "@distance"))
        comparison = self.costs.of_pairs(batch, pairs, self._subsumption)
        for number, pair in enumerate(pairs):
            sentence = pair.second[-1]
            if comparison.can_align(number):
                closeness, reason, winner = self._obstacle(rule, comparison, number)
                yield NearMiss(sentence, 0, int(batch.lengths[sentence]), closeness, reason, winner)

    def _obstacle(self, rule: Span, comparison: Comparison, pair: int) -> tuple[float, str, Span | None]:
        [own] = (each for each in self.costs.rules if each.span == rule)
        possible = [edit for edit in comparison.possible_edits(pair) if edit.edit == own.edit]
        fitting = [edit for edit in possible if comparison.fits(own, pair, edit)]
        if not fitting:
            return 0.3 * bool(possible), f"there is nothing here to {own.edit} that passes its tests", None
        if all(edit.rule != rule for edit in fitting):
            return 1.0, "an earlier line fits every edit that it fits", fitting[0].rule
        least = cost_text(comparison.grid(pair)[-1, -1])
        return 0.8, f"it fits, but the cheapest edits cost {least} without it", None


def _record(comparison: Comparison, pair: int, sentence: int, batch: Batch, trace: Trace) -> None:
    edits = comparison.alignment(pair)
    rules = [edit.rule for edit in edits if edit.rule]
    trace.uses.update(rules)
    alignment = ALIGNMENT.text(tuple(comparison.texts(pair, edit) for edit in edits))
    for layer, text in (("distance", cost_text(sum(edit.cost for edit in edits))), ("alignment", alignment)):
        for rule in dict.fromkeys(rules) or [None]:
            note = "" if rule else "each edit costs 1"
            trace.changes.append(Change(rule, layer, sentence, 0, int(batch.lengths[sentence]), "", text, note))
    if trace.wants_figures:
        trace.figures += _figures(comparison, pair, sentence, edits)


def _figures(comparison: Comparison, pair: int, sentence: int, edits: Sequence[Edit]) -> Iterator[Figure]:
    old, new = comparison.sides(pair)
    if max(len(old), len(new)) <= _WIDEST_GRID:
        path, rows = {(0, 0), *((edit.old.stop, edit.new.stop) for edit in edits)}, []
        for i, costs in enumerate(comparison.grid(pair).tolist()):
            cells = (cost_text(cost) + "*" * ((i, j) in path) for j, cost in enumerate(costs))
            rows.append(Row((visible(old[i - 1] if i else ""), *cells)))
        yield Figure("grid", sentence, "Grid, with * on the cheapest path", ("", *map(visible, ["", *new])), rows)
    rows = [
        Row(
            (edit.edit, *map(visible, comparison.texts(pair, edit)), cost_text(edit.cost)),
            (edit.rule,) if edit.rule else (),
        )
        for edit in edits
    ]
    yield Figure("edits", sentence, "Alignment", ("edit", "from", "to", "cost"), rows)
