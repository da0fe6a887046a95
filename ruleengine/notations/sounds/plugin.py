"""What comes with @sounds."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.layers.add("phones", "ruleengine.algorithms.speech.pronouncing:PHONES")
    registry.views.add("phones", "ruleengine.formats.views.phones:PhonesView")
    registry.learners.add("sounds", "ruleengine.cli.learn_sounds:command", "Letter-to-sound rules, from a dictionary.")
