"""Items: the documents and pairs that sentences belong to."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from ruleengine.model.batch import Batch, Item, Origin
from ruleengine.model.diagnostics import Diagnostic, InputError, Span

BETWEEN_SIDES = "||"


class Pair(NamedTuple):
    """The sentences of each side."""

    item: Item
    first: range
    second: range

    @property
    def sentences(self) -> range:
        return range(self.first.start, self.second.stop)


def item_of(origin: Origin) -> Item:
    return origin.item or Item(origin.file)


def item_starts(batch: Batch) -> list[int]:
    """The first sentence of each item, or of the part of it that this batch holds."""
    keys = [(origin.item or origin.file, origin.opens == "item") for origin in batch.origins]
    return [at for at, (key, opens) in enumerate(keys) if not at or opens or key != keys[at - 1][0]]


def items_in(batch: Batch) -> list[range]:
    """The sentences of each item. They are all there if a stage's signature asks for `whole_items`, or it is a pair."""
    return [range(*ends) for ends in pairwise([*item_starts(batch), batch.sentence_count])]


def has_pairs(batch: Batch) -> bool:
    return bool(batch.sentence_count) and item_of(batch.origins[0]).is_pair


def pairs_in(batch: Batch, who: str = "this section") -> Iterator[Pair]:
    """Raises an InputError at an item that is no pair."""
    origins = batch.origins
    for sentences in items_in(batch):
        middle, item = sentences.start, item_of(origins[sentences.start])
        while middle < sentences.stop and not origins[middle].side:
            middle += 1
        if not item.is_pair:
            hint = f"write FIRST {BETWEEN_SIDES} SECOND, with --from pairs (in a @test, from=pairs)"
            raise InputError(Diagnostic(Span(""), "not-a-pair", f"{who} needs pairs of texts", hint))
        yield Pair(item, range(sentences.start, middle), range(middle, sentences.stop))


def as_one_line(batch: Batch, sentences: range, lines: Sequence[str]) -> str:
    """What a view prints for an item's sentences, with the two sides of a pair set apart."""
    sides = [[lines[at] for at in sentences if batch.origins[at].side == side] for side in (0, 1)]
    return f" {BETWEEN_SIDES} ".join(" ".join(side) for side in sides if side)
