"""The files of lexc."""

from ruleengine.registry import Registry


def register(registry: Registry) -> None:
    registry.importers.add("lexc", "ruleengine.syntax.sections:whole_file", extensions="lexc")
