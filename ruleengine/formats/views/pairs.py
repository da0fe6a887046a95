"""The views of what is found about a whole pair."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Any, cast

from ruleengine.formats.views.base import LayerView
from ruleengine.formats.views.numbers import NumberView
from ruleengine.model.batch import Batch
from ruleengine.model.items import has_pairs, pairs_in
from ruleengine.model.layers import LAYERS, ItemLayer


class DistanceView(NumberView, LayerView):
    layer = cast("ItemLayer[Any]", LAYERS["distance"])

    def render(self, batch: Batch, first: int) -> Iterable[str]:
        """`@distance` lets other input pass, but then there is nothing to print."""
        if not has_pairs(batch):
            list(pairs_in(batch, f"the view {self.layer.name}"))
        return super().render(batch, first)


class AlignmentView(DistanceView):
    layer = cast("ItemLayer[Any]", LAYERS["alignment"])


class VerdictView(LayerView):
    layer = cast("ItemLayer[Any]", LAYERS["verdict"])
