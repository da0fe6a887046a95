"""What a language model says of a sentence."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import TYPE_CHECKING, Any, NamedTuple

from ruleengine.model.layers import SentenceLayer
from ruleengine.model.results import probability_text

if TYPE_CHECKING:
    from ruleengine.algorithms.ngrams.model import LanguageModel


class Prediction(NamedTuple):
    log_probability: float
    units: int  # those that were predicted, with </s>
    unknown: int
    model: LanguageModel | None = None
    state: int = 0  # after the last word
    log_penalty: float = 0.0  # stupid back-off's, for the longer histories that the state stands in for

    @property
    def log_perplexity(self) -> float:
        return -self.log_probability / max(self.units, 1)

    def log_best(self) -> float:
        return self.log_probability

    def log_total(self) -> float:
        return self.log_probability

    def next(self, most: int = 5) -> list[tuple[str, float]]:
        """The likeliest units to follow, if the sentence were to go on."""
        likeliest = self.model.likeliest(self.state, most) if self.model else []
        return [(unit, probability * math.exp(self.log_penalty)) for unit, probability in likeliest]


class _Layer(SentenceLayer[Prediction]):
    def to_json(self, value: Prediction) -> Any:
        log = value.log_probability if math.isfinite(value.log_probability) else None
        return {"log_probability": log, "units": value.units, "unknown": value.unknown}

    def from_json(self, saved: Any) -> Prediction:
        log = saved["log_probability"]
        return Prediction(-math.inf if log is None else float(log), int(saved["units"]), int(saved["unknown"]))

    def portable(self, held: Iterable[Prediction | None]) -> Any:
        return [value and value._replace(model=None) for value in held]

    def text(self, value: Prediction) -> str:
        return f"perplexity {probability_text(value.log_perplexity)}"


PREDICTION = _Layer("prediction", "a language model's predictions", "add an @ngrams section")
