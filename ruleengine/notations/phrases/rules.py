"""The compiled phrases of a section, and their decoder."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from typing import cast

from ruleengine.algorithms.ngrams.model import Fluency
from ruleengine.algorithms.phrases.decoding import Decoder, Settings
from ruleengine.algorithms.phrases.table import PhraseTable
from ruleengine.matching.trees.translating import TranslationStage
from ruleengine.model.batch import Batch
from ruleengine.model.spans import SpanTable
from ruleengine.model.stage import Stage
from ruleengine.model.text import nfc


def words_of(layer: Batch) -> list[str]:
    return layer.column("form").map(lambda form: nfc(form.strip() or form)).tolist()


@dataclass(frozen=True, eq=False)
class PhraseRules(TranslationStage):
    table: PhraseTable
    spans: SpanTable
    settings: Settings
    spacing: dict[str, tuple[str, str]]
    fluency_name: str
    fluency: Stage | None = None  # linked, so that the cache holds no copy

    @cached_property
    def decoder(self) -> Decoder:
        if not self.fluency:
            return Decoder(self.table, self.settings)
        fluency, typography = cast("Fluency", self.fluency), self.fluency.signature.typography
        return Decoder(self.table, self.settings, fluency.model, fluency.units.ignore_case, typography)
