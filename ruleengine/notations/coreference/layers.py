"""The layers `mentions` and `antecedent`, and the view `chains`."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from ruleengine.formats.layers import typed
from ruleengine.formats.views.base import LineView
from ruleengine.formats.views.interleaving import one_line
from ruleengine.model.batch import Batch
from ruleengine.model.layers import SentenceLayer, WordLayer

_SUPPLIER = "add @coreference, or @include en/coreference"


class Linked(NamedTuple):
    """A mention that has company. Words count from 0 in its sentence, and entities from 1 in its document."""

    start: int
    end: int
    entity: int


class _Mentions(SentenceLayer[Sequence[Linked]]):
    def to_json(self, value: Sequence[Linked]) -> Any:
        return [{"first": start + 1, "last": end, "entity": entity} for start, end, entity in value]

    def from_json(self, saved: Any) -> Sequence[Linked]:
        numbers = ([typed(each[key], int) for key in ("first", "last", "entity")] for each in typed(saved, list))
        return tuple(Linked(first - 1, last, entity) for first, last, entity in numbers)

    def text(self, value: Sequence[Linked]) -> str:
        return " ".join(f"{start + 1}-{end}:{entity}" for start, end, entity in value)


MENTIONS = _Mentions("mentions", "linked mentions", _SUPPLIER)
ANTECEDENT = WordLayer[str]("antecedent", "antecedents", _SUPPLIER)


class ChainsView(LineView):
    requires = frozenset({MENTIONS.name})

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        for sentence, mentions in enumerate(MENTIONS.get(batch)):
            opening, closing = Counter(mention.start for mention in mentions or ()), dict[int, str]()
            for _, end, entity in reversed(mentions or ()):
                closing[end - 1] = f"{closing.get(end - 1, '')}]{entity}"
            words = (
                f"{'[' * opening[at]}{word}{closing.get(at, '')}" for at, word in enumerate(batch.words_of(sentence))
            )
            yield one_line(" ".join(words)) + "\n"
