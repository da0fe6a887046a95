"""The label that a classifier gives a whole document or pair."""

from __future__ import annotations

from ruleengine.model.layers import ItemLayer

CLASS: ItemLayer[str] = ItemLayer("class", "a label for each item", "add @weights scope=item")
