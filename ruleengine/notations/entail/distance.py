"""`method=distance`: the `@distance` above turns the premise into the hypothesis at little cost."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ruleengine.algorithms.edit_distance import EditCosts, HasCosts, cost_text, last_costs
from ruleengine.algorithms.subsumption import Subsumption
from ruleengine.framework.notation import Context, Section
from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Diagnostic, RulesError
from ruleengine.model.items import Pair
from ruleengine.notations.entail.method import ENTAILMENT, NEUTRAL, Judgement, Method, Step, refuse_lines

_ROUNDING = 1e-9


@dataclass(frozen=True, eq=False)
class DistanceMethod(Method):
    costs: EditCosts
    within: float

    def judge(
        self, batch: Batch, pairs: Sequence[Pair], subsumption: Subsumption | None, explain: bool
    ) -> Iterator[Judgement]:
        comparison = self.costs.of_pairs(batch, pairs, subsumption)
        for pair, distance in enumerate(comparison.distances().tolist()):
            is_near = distance <= self.within + _ROUNDING
            edits = comparison.alignment(pair) if (is_near or explain) and comparison.can_align(pair) else []
            steps = tuple(
                Step(edit.edit, *comparison.texts(pair, edit), (edit.rule,) if edit.rule else ())
                for edit in edits
                if edit.edit != "keep" and (is_near or edit.cost)
            )
            if is_near:
                yield Judgement(ENTAILMENT, steps)
            else:
                total = f"the edits cost {cost_text(distance)}, which is more than {cost_text(self.within)}"
                costly = (" ".join(filter(None, step[:3])) for step in steps)
                yield Judgement(NEUTRAL, unmatched=(total, *costly))


def compile_method(
    section: Section[Any], options: Mapping[str, str], context: Context, above: Sequence[Method]
) -> DistanceMethod:
    refuse_lines(section, "distance")
    costs = last_costs(context.stages_above(HasCosts))
    if costs is None:
        message, hint = "method=distance needs a @distance section above it", "add one, with unit=words"
        raise RulesError(Diagnostic(section.span_of("method"), "bad-option", message, hint))
    return DistanceMethod(frozenset(), costs, float(options["within"]))
