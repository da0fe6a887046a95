"""What comes with @senses."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.layers.add("sense", "ruleengine.formats.views.senses:SENSE")
    registry.views.add("senses", "ruleengine.formats.views.senses:SensesView")
    registry.scores.add("sense_f1", "ruleengine.evaluation.senses:SENSE_F1")
    registry.scores.add("first_sense_f1", "ruleengine.evaluation.senses:FIRST_SENSE_F1")
