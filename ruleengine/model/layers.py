"""Layers: what stages and readers add to the words of a batch. Each knows how it is sliced, joined and saved."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, ClassVar, Generic, TypeVar

from ruleengine.model.arrays import Ints
from ruleengine.model.batch import Batch
from ruleengine.model.column import Column
from ruleengine.model.items import items_in
from ruleengine.model.memo import memoized
from ruleengine.registry import REGISTRY, Table

Value = TypeVar("Value")


@dataclass(frozen=True)
class Layer:
    """A name that signatures use. On its own it describes what a batch holds in its columns, such as lemmas."""

    name: str
    what: str  # as in "the view needs dependencies"
    supplier: str = ""  # how to get it

    scope: ClassVar[str] = "word"

    def select(self, held: Any, sentences: Ints, words: Ints) -> Any:
        """What a batch of only these sentences, which have these words, holds."""
        raise NotImplementedError

    def join(self, batches: Sequence[Batch]) -> Any:
        """What the batches hold together. Some may lack the layer."""
        raise NotImplementedError

    def portable(self, held: Any) -> Any:
        """The same with no tie to the stage that made it, for a pickle."""
        return held


@dataclass(frozen=True)
class ValueLayer(Layer, Generic[Value]):
    """Values that are saved in JSON Lines. Override `to_json` and `from_json` unless they are JSON as they stand."""

    def to_json(self, value: Value) -> Any:
        return value

    def from_json(self, saved: Any) -> Value:
        """Raises ValueError, TypeError or LookupError if it is malformed."""
        value: Value = saved
        return value

    def text(self, value: Value) -> str:
        """As `explain` and the views for people show it, and as a trace's changes name it; "" to show nothing."""
        return str(value)


@dataclass(frozen=True)
class WordLayer(ValueLayer[Value]):
    """A column with a hashable value for each word, or None. Strings in `Batch.columns` need only be registered."""

    def get(self, batch: Batch) -> Column[Any]:
        held = batch.layers.get(self.name, batch.columns.get(self.name))
        return Column.filled(len(batch), None) if held is None else held

    def set(self, batch: Batch, column: Column[Any]) -> None:
        """Strings go where token tests can see them."""
        if all(value is None or type(value) is str for value in column.values):
            batch.columns[self.name] = column.map(lambda value: value or "")
            batch.layers.pop(self.name, None)
        else:
            batch.layers[self.name] = column

    def select(self, held: Column[Any], sentences: Ints, words: Ints) -> Column[Any]:
        return held.take(words).compact()

    def join(self, batches: Sequence[Batch]) -> Column[Any]:
        return Column.concatenate([self.get(batch) for batch in batches])


@dataclass(frozen=True)
class SentenceLayer(ValueLayer[Value]):
    """A value for each sentence, or None."""

    scope: ClassVar[str] = "sentence"

    def get(self, batch: Batch) -> Sequence[Value | None]:
        held: Sequence[Value | None] | None = batch.layers.get(self.name)
        return [None] * batch.sentence_count if held is None else held

    def set(self, batch: Batch, values: Sequence[Value | None]) -> None:
        batch.layers[self.name] = values

    def select(self, held: Any, sentences: Ints, words: Ints) -> Any:
        return [held[sentence] for sentence in sentences.tolist()]

    def join(self, batches: Sequence[Batch]) -> Any:
        return [value for batch in batches for value in self.get(batch)]

    def save(self, batch: Batch, parses: int | None) -> Iterator[Mapping[str, Any]]:
        """For each sentence, its keys in JSON Lines. `parses` is as `--parses`."""
        return ({self.name: None if value is None else self.to_json(value)} for value in self.get(batch))

    def take_saved(self, record: dict[str, Any], words: int) -> Value | None:
        """Takes the keys that `save` wrote out of the record of a sentence of so many words."""
        saved = record.pop(self.name, None)
        return None if saved is None else self.from_json(saved)


@dataclass(frozen=True)
class ItemLayer(SentenceLayer[Value]):
    """A value for each document or pair. Every sentence of the item holds it, so it survives any slicing."""

    scope: ClassVar[str] = "item"

    def of_items(self, batch: Batch) -> list[Value | None]:
        held = self.get(batch)
        return [held[sentences.start] for sentences in items_in(batch)]

    def set_items(self, batch: Batch, values: Sequence[Value | None]) -> None:
        self.set(batch, [value for sentences, value in zip(items_in(batch), values, strict=True) for _ in sentences])


LAYERS: Table[Layer] = REGISTRY.layers


def value_layers(batch: Batch) -> list[ValueLayer[Any]]:
    """Those that the batch holds, by name, but for the columns that every batch may have."""
    return _value_layers(frozenset({*batch.layers, *(batch.columns.keys() & batch.given)}))


@memoized
def _value_layers(names: frozenset[str]) -> list[ValueLayer[Any]]:
    return [layer for name in sorted(names) if name in LAYERS and isinstance(layer := LAYERS[name], ValueLayer)]


def shown_values(batch: Batch, sentence: int) -> Iterator[tuple[str, int, int, str]]:
    """The name, the first word, the end and the text of each value that no view of its own has to show."""
    start, end = batch.extent(sentence)
    for layer in value_layers(batch):
        if isinstance(layer, WordLayer):
            placed = [
                (at, at + 1, value) for at, value in enumerate(layer.get(batch).tolist(start, end)) if value != ""
            ]
        else:
            placed = [(0, end - start, layer.get(batch)[sentence])] if isinstance(layer, SentenceLayer) else []
        for first, last, value in placed:
            if value is not None and (text := layer.text(value)):
                yield layer.name, first, last, text


def layer_notes(batch: Batch, sentence: int) -> dict[str, str]:
    """A line of text for each of those layers."""
    notes: dict[str, list[str]] = {}
    for name, start, _, text in shown_values(batch, sentence):
        word = f"{batch.words_of(sentence)[start]}/" if LAYERS[name].scope == "word" else ""
        notes.setdefault(name, []).append(word + text)
    return {name: " ".join(texts) for name, texts in notes.items()}
