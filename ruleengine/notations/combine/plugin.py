"""What comes with @combine."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.layers.add("open", "ruleengine.notations.combine.stage:OPEN")
    for name in ("decided", "right_where_decided", "right_tag_kept", "tags_a_word"):
        registry.scores.add(name, f"ruleengine.evaluation.open_tags:{name.upper()}")
