"""What comes with @coreference."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    for name in ("mentions", "antecedent"):
        registry.layers.add(name, f"{__package__}.layers:{name.upper()}")
    registry.views.add("chains", f"{__package__}.layers:ChainsView")
    for name in ("conll", "muc", "b_cubed", "ceaf"):
        registry.scores.add(name, f"ruleengine.evaluation.entities:{name.upper()}")
