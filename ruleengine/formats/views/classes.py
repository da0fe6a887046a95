"""The label of each whole document or pair, and its view."""

from __future__ import annotations

from ruleengine.formats.views.base import LayerView
from ruleengine.model.classes import CLASS


class ClassView(LayerView):
    layer = CLASS
