"""What comes with @logic."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.layers.add("answers", f"{__package__}.answers:ANSWERS")
    registry.views.add("answers", f"{__package__}.answers:AnswersView")
