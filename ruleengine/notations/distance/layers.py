"""The distance and the alignment of a pair."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from ruleengine.algorithms.edit_distance import cost_text
from ruleengine.model.layers import ItemLayer

Alignment = tuple[tuple[str, str], ...]  # what each edit takes from the first side, and gives to the second


def visible(text: str) -> str:
    return "␣" * len(text) if text.isspace() else text or "ε"


@dataclass(frozen=True)
class _DistanceLayer(ItemLayer[float]):
    def from_json(self, saved: Any) -> float:
        return float(saved)

    def text(self, value: float) -> str:
        return cost_text(value)


@dataclass(frozen=True)
class _AlignmentLayer(ItemLayer[Alignment]):
    def from_json(self, saved: Any) -> Alignment:
        return tuple((str(old), str(new)) for old, new in saved)

    def text(self, value: Alignment) -> str:
        sides = (dict.fromkeys(visible(side).replace(" ", "␣") for side in edit) for edit in value)
        return " ".join(map(":".join, sides))

    def portable(self, held: Sequence[Alignment | None]) -> list[Alignment | None]:
        return list(held)


DISTANCE = _DistanceLayer(
    "distance", "distances", "add a @distance section, and give it FIRST || SECOND with --from pairs"
)
ALIGNMENT = _AlignmentLayer(
    "alignment", "alignments", "add a @distance section, and give it FIRST || SECOND with --from pairs"
)
