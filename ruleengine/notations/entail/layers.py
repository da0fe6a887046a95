"""The verdict on a pair and the steps of its proof."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

from ruleengine.model.diagnostics import Span
from ruleengine.model.layers import ItemLayer
from ruleengine.notations.entail.method import Step


@dataclass(frozen=True)
class _ProofLayer(ItemLayer[tuple[Step, ...]]):
    def to_json(self, value: tuple[Step, ...]) -> Any:
        return [step._asdict() | {"rules": [f"{rule.file}:{rule.line}" for rule in step.rules]} for step in value]

    def from_json(self, saved: Any) -> tuple[Step, ...]:
        def span(place: str) -> Span:
            file, _, line = str(place).rpartition(":")
            return Span(file, int(line))

        return tuple(Step(**step | {"rules": tuple(map(span, step["rules"]))}) for step in saved)

    def text(self, value: tuple[Step, ...]) -> str:
        """`explain` has a figure for the steps."""
        return ""


VERDICT = ItemLayer[str]("verdict", "verdicts", "add an @entail section")
PROOF = _ProofLayer("proof", "proofs", "add an @entail section")
