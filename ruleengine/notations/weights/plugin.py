"""What comes with @weights."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.layers.add("class", "ruleengine.model.classes:CLASS")
    registry.views.add("class", "ruleengine.formats.views.classes:ClassView", "The label of each item.")
