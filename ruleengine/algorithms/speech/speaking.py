"""What a voice makes of a sentence. The samples are bulky, so they are made only when a view asks."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from ruleengine.model.arrays import Floats
from ruleengine.model.layers import SentenceLayer


class Speech(NamedTuple):
    prosody: str  # the words, with what the rules set
    rate: int = 0
    samples: Callable[[], Floats] | None = None  # None in a saved run


class _SpeechLayer(SentenceLayer[Speech]):
    def text(self, value: Speech) -> str:
        return value.prosody

    def to_json(self, value: Speech) -> Any:
        return value.prosody

    def from_json(self, saved: Any) -> Speech:
        return Speech(str(saved))

    def portable(self, held: Any) -> Any:
        return [each and Speech(each.prosody) for each in held]


SPEECH = _SpeechLayer("speech", "speech", "add a @voice section, or @include en/voice")
