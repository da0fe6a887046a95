"""Documents and pairs, as lists of sentences."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Any

from ruleengine.api.sentence import Sentence, format_together, place_of
from ruleengine.model import batch as model
from ruleengine.model.items import item_of


class Item(list[Sentence]):
    """The sentences of one document or pair. An empty text has none."""

    def __init__(self, sentences: Any = (), number: int = 0) -> None:
        super().__init__(sentences)
        self.number = number

    @property
    def _source(self) -> model.Item:
        batch, sentence = place_of(self[0]) if self else (None, 0)
        return model.Item() if batch is None else item_of(batch.origins[sentence])

    @property
    def id(self) -> str | None:
        return self._source.id or None

    @property
    def label(self) -> str | None:
        """A pair's gold label."""
        return self._source.label or None

    @property
    def fields(self) -> Mapping[str, Any]:
        return self[0].fields if self else {}

    @property
    def sides(self) -> tuple[list[Sentence], list[Sentence]]:
        """A document has nothing on its second side."""
        return [each for each in self if not each.side], [each for each in self if each.side]

    def layer(self, name: str) -> Any:
        return self[0].layer(name) if self else None

    def format(self, view: str | None = None) -> str:
        """As `run` prints it."""
        return format_together(self, view) if self else ""

    def __str__(self) -> str:
        return self.format()
