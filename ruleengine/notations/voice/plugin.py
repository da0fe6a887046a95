"""What comes with @voice."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.layers.add("speech", "ruleengine.algorithms.speech.speaking:SPEECH")
    registry.views.add("prosody", "ruleengine.formats.views.sound:ProsodyView")
    for name in ("wav", "flac", "ogg"):
        registry.views.add(name, f"ruleengine.formats.views.sound:{name.capitalize()}View", extensions=name)
    registry.learners.add("voice", "ruleengine.cli.learn_voice:command", "A voice, from one speaker's recordings.")
