"""What comes with @distance."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    for name in ("distance", "alignment"):
        registry.layers.add(name, f"{__package__}.layers:{name.upper()}")
        registry.views.add(name, f"ruleengine.formats.views.pairs:{name.capitalize()}View")
    registry.learners.add("costs", "ruleengine.cli.learn_costs:command", "The costs of edits, from pairs.")
