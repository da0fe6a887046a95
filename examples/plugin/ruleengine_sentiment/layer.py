"""The result: a number for each sentence."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from ruleengine.plugin import Batch, Canvas, LayerView, Picture, SentenceLayer

_MIDDLE, _UNIT = 100, 20


class Sentiment(SentenceLayer[float]):
    def text(self, value: float) -> str:
        return f"{value:g}"

    def from_json(self, saved: Any) -> float:
        return float(saved)

    def draw(self, batch: Batch, sentence: int) -> Iterator[Picture]:
        """A mark on a scale."""
        value = self.get(batch)[sentence] or 0.0
        place = _MIDDLE + max(-_MIDDLE, min(_MIDDLE, _UNIT * value))
        canvas = Canvas(2 * _MIDDLE, mirrored=False)
        canvas.path("M", (0, 30), "L", (2 * _MIDDLE, 30), "M", (place, 22), "L", (place, 38))
        canvas.text(place, 16, self.text(value), "label")
        yield canvas.picture("Sentiment", 40)


SENTIMENT = Sentiment("sentiment", "sentiment scores", "add a @sentiment section")


class SentimentView(LayerView):
    layer = SENTIMENT
