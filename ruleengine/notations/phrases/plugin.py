"""What comes with @phrases."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.layers.add("alternatives", "ruleengine.formats.alternatives:ALTERNATIVES")
    registry.learners.add(
        "translator", "ruleengine.cli.learn_translator:command", "A pack that translates, from parallel text."
    )
