"""The views of what is found about a whole pair."""

from __future__ import annotations

from typing import Any, cast

from ruleengine.formats.views.base import LayerView
from ruleengine.model.layers import LAYERS, ItemLayer


class DistanceView(LayerView):
    layer = cast("ItemLayer[Any]", LAYERS["distance"])


class AlignmentView(LayerView):
    layer = cast("ItemLayer[Any]", LAYERS["alignment"])


class VerdictView(LayerView):
    layer = cast("ItemLayer[Any]", LAYERS["verdict"])
