"""AT&T files."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.importers.add("transducer", "ruleengine.syntax.sections:whole_file", extensions="att")
