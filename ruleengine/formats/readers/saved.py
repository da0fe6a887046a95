"""The layers that the `jsonl` view saved with a sentence, read back."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

from ruleengine.formats.layers import typed
from ruleengine.model.batch import Batch, Item, Origin
from ruleengine.model.column import Column
from ruleengine.model.layers import LAYERS, SentenceLayer, WordLayer
from ruleengine.model.readings import NO_READING, Cohort, Reading

_COHORTS = {"readings": "word", "chunk_readings": "chunk"}
_UNDERLYING = {"underlying_lemma": "lemma", "underlying_feats": "feats"}
READING_KEYS = frozenset({*_COHORTS, *_UNDERLYING, "selected"})


class Saved(NamedTuple):
    """By layer, the value of the sentence, or those of its words."""

    names: Sequence[str] = ()
    values: Mapping[str, Any] = {}


def reading_record(reading: Reading) -> dict[str, Any]:
    record = {name: own for name, own, usual in zip(Reading._fields, reading, NO_READING, strict=True) if own != usual}
    return record | {"subreadings": list(map(reading_record, reading.subreadings))} if reading.subreadings else record


def _reading(record: Any) -> Reading:
    fields: dict[str, Any] = {}
    for name, value in typed(record, dict).items():
        usual = getattr(NO_READING, name) if name in Reading._fields else None
        if isinstance(usual, tuple):
            fields[name] = tuple(
                _reading(part) if name == "subreadings" else typed(part, str) for part in typed(value, list)
            )
        else:
            fields[name] = float(value) if isinstance(usual, float) else typed(value, type(usual))
    return Reading(**fields)


def _selected(saved: Any, cohort: Cohort) -> Reading:
    return NO_READING if saved is None else cohort[saved - 1] if type(saved) is int else _reading(saved)


def _of_words(tokens: Sequence[dict[str, Any]], key: str, read: Callable[[Any], Any], usual: Any) -> list[Any]:
    return [usual if (saved := token.pop(key, None)) is None else read(saved) for token in tokens]


def take_saved(record: dict[str, Any], cohorts: dict[str, Cohort]) -> Saved:
    """Takes the layers out of a record. Without the list `layers`, such keys are a user's own fields.

    `cohorts` remembers those that were read before. Raises ValueError, TypeError or LookupError.
    """

    def cohort(saved: Any) -> Cohort:
        if (key := repr(saved)) not in cohorts:
            cohorts[key] = tuple(map(_reading, typed(saved, list)))
        return cohorts[key]

    names, tokens, values = record.get("layers"), record["tokens"], dict[str, Any]()
    if isinstance(names, list) and any(name in LAYERS for name in names):
        del record["layers"]
        for name in names:
            layer = LAYERS[name] if typed(name, str) in LAYERS else None
            if isinstance(layer, SentenceLayer):
                values[name] = layer.take_saved(record, len(tokens))
            elif isinstance(layer, WordLayer):
                values[name] = _of_words(tokens, name, layer.from_json, None)
                hash(tuple(values[name]))
    else:
        names = ()
    if any("readings" in token or "chunk_readings" in token or "selected" in token for token in tokens):
        values |= {key: _of_words(tokens, key, cohort, ()) for key in _COHORTS}
        values |= {key: _of_words(tokens, key, lambda text: typed(text, str), "") for key in _UNDERLYING}
        values["selected"] = list(map(_selected, (token.pop("selected", None) for token in tokens), values["readings"]))
    return Saved(names, values)


def item_record(origin: Origin) -> dict[str, Any]:
    item = origin.item._asdict() if origin.item else {}
    return {key: value for key, value in {**item, "side": origin.side, "opens": origin.opens}.items() if value}


def with_item(origin: Origin, record: dict[str, Any]) -> Origin:
    """Takes `part_of` out of the record, unless it is a user's own field."""
    saved = record.get("part_of")
    if not isinstance(saved, dict) or not saved or saved.keys() - {*Item._fields, "side", "opens"}:
        return origin
    del record["part_of"]
    item = Item(*(typed(saved.get(name, usual), type(usual)) for name, usual in Item()._asdict().items()))
    return origin._replace(
        item=item if item != Item() else None,
        side=int(bool(saved.get("side"))),
        opens=typed(saved.get("opens", ""), str),
    )


def restore(batch: Batch, sentences: Sequence[Saved]) -> None:
    def column(key: str, usual: Any) -> Column[Any]:
        own = (
            saved.values.get(key) or [usual] * size
            for saved, size in zip(sentences, batch.lengths.tolist(), strict=True)
        )
        return Column.of(value for values in own for value in values)

    keys = {key for saved in sentences for key in saved.values}
    for name in sorted(keys - READING_KEYS):
        if isinstance(layer := LAYERS[name], SentenceLayer):
            layer.set(batch, [saved.values.get(name) for saved in sentences])
        elif isinstance(layer, WordLayer):
            layer.set(batch, column(name, None))
    if "selected" in keys:
        for key, name in _COHORTS.items():
            if any((cohorts := column(key, ())).values):
                batch.cohorts[name] = cohorts.otherwise(batch.cohorts.get(name, cohorts))
        batch.layers["underlying"] = {name: column(key, "") for key, name in _UNDERLYING.items()}
        batch.selected_reading = column("selected", NO_READING)
    batch.given |= {name for saved in sentences for name in saved.names if name in LAYERS and name != "shows_parse"}
