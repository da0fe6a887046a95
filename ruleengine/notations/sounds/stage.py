"""The stage of @sounds."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from ruleengine.model.batch import Batch
from ruleengine.model.diagnostics import Span
from ruleengine.model.trace import NearMiss
from ruleengine.notations.sounds.saying import Pronouncing
from ruleengine.notations.sounds.why_not import near_misses


@dataclass(frozen=True, eq=False)
class SoundsStage(Pronouncing):
    def why_not(self, rule: Span, batch: Batch) -> Iterator[NearMiss]:
        return near_misses(self, rule, batch)
