"""The translations that a search ranked, for the views that list more than the best."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, Protocol

from ruleengine.model.batch import Batch
from ruleengine.model.layers import SentenceLayer


class Alternatives(Protocol):
    def best(self, most: int | None) -> Batch:
        """A copy of the sentence for each, with that translation and its score."""


class _Layer(SentenceLayer[Alternatives]):
    """They are worked out on request, and are neither saved nor shown by the other views."""

    def text(self, value: Alternatives) -> str:
        return ""

    def portable(self, held: Sequence[Alternatives | None]) -> list[None]:
        return [None] * len(held)

    def save(self, batch: Batch, parses: int | None) -> Iterator[Mapping[str, Any]]:
        return ({} for _ in range(batch.sentence_count))


ALTERNATIVES = _Layer("alternatives", "ranked translations", "add a @phrases section")
