"""@sentiment: scores a sentence by its words. This module imports nothing, so that it slows no other command."""

from __future__ import annotations

from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from ruleengine.plugin import Registry


def register(registry: Registry) -> None:
    registry.notations.add("sentiment", "ruleengine_sentiment.notation:NOTATION")
    registry.layers.add("sentiment", "ruleengine_sentiment.layer:SENTIMENT")
    registry.views.add("sentiment", "ruleengine_sentiment.layer:SentimentView")
