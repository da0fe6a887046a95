"""The compiled file of two-level rules."""

from __future__ import annotations

from dataclasses import dataclass

from ruleengine.algorithms.xerox.filters import LayerStage
from ruleengine.algorithms.xerox.two_level import TwoLevelRules
from ruleengine.model.diagnostics import Span


@dataclass(frozen=True, eq=False)
class TwoLevelStage(LayerStage):
    layer: TwoLevelRules
    unused: tuple[tuple[str, Span], ...]  # sets and definitions that nothing names
    strangers: tuple[tuple[str, Span, str], ...]  # symbols in rules that the alphabet lacks, each with a hint
